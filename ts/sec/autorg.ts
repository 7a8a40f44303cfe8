/** The Rg curve by the `autorg` of ATSAS, where the user has it. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { parseNumber, splitFields } from '../formats/numbers';
import { writeProfile } from '../formats/profile/write';
import { quoted } from '../formats/text';
import { rgCurveOf, type FrameFit, type RgCurve } from './rg-curve';
import { frameProfile, type Series } from './series';

/** Runs `autorg --format csv` on a file with this text, and returns what it printed. Undefined if it is not installed. */
export type ProgramRunner = (profileText: string) => Promise<string | undefined>;

export const NO_AUTORG = 'autorg is not on the PATH. It is part of ATSAS: install that, or use Ewald’s own Rg curve.';

/** Undefined where autorg found no Guinier region, which leaves no row under the heading. */
function readFit(output: string): FrameFit | undefined {
  const lines = output.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  if (lines.length < 2) return undefined;
  const [names, fields] = lines.slice(-2).map((line) => splitFields(line, ','));
  const value = (name: string): number => {
    // Counted from the right, since the file's name comes first and may hold commas.
    const column = names.findIndex((heading) => heading.toLowerCase() === name);
    const number = column < 0 ? undefined : parseNumber(fields.at(column - names.length) ?? '');
    if (number === undefined) throw new InputError(`autorg printed no "${name}" in ${quoted(output)}.`);
    return number;
  };
  return { rgAngstrom: value('rg'), rgErrorAngstrom: value('rg stdev'), i0: value('i(0)'), quality: value('quality') };
}

export async function autorgCurve(
  series: Series,
  runAutorg: ProgramRunner,
  options: RunOptions = {},
): Promise<RgCurve> {
  const fits: (FrameFit | undefined)[] = [];
  for (const frame of series.frames) {
    options.signal?.throwIfAborted();
    const output = await runAutorg(writeProfile(frameProfile(series, frame)));
    if (output === undefined) throw new InputError(NO_AUTORG);
    fits.push(readFit(output));
    options.onProgress?.({ stage: 'autorg', done: fits.length, total: series.frames.length, unit: 'frames' });
  }
  if (!fits.some(Boolean)) {
    options.onNotice?.({
      level: 'warning',
      text: 'autorg gave no Rg for any frame. Check that it runs, and its licence.',
    });
  }
  return rgCurveOf(series.frames, fits);
}
