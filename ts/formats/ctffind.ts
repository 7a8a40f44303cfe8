import { InputError } from '../errors';
import { RAD_PER_DEGREE } from '../math/rotation';
import { opticsInInnerUnits, type Imaging } from './imaging';
import { parseNumber, readNumberRows } from './numbers';
import { textLines, type TextInput } from './text';

/** One row of CTFFIND's output, with the optics of its header. */
export interface CtffindFit extends Imaging {
  score: number;
  /** How far the rings were fitted. */
  resolutionAngstrom?: number;
  /** From version 5, if it was asked to fit this. */
  thicknessAngstrom?: number;
}

/** The text output of CTFFIND 4 or 5: one fit for each micrograph of its input, which is nearly always one. */
export function readCtffind(input: TextInput, file?: string): CtffindFit[] {
  const lines = textLines(input, file);
  const header = lines
    .filter((line) => /[a-z]{3}/i.test(line))
    .join(' ')
    .replace(/\s+/g, ' ');
  const stated = (name: string): number | undefined => {
    const value = new RegExp(
      `${name.replace(' ', '\\s')}\\s?[:=][\\s,;"]{0,9}([-+]?[\\d.,]{1,30}(?:[ed][-+]?\\d+)?)`,
      'i',
    );
    return parseNumber(value.exec(header)?.[1].replace(/,+$/, '') ?? '');
  };
  const optics = opticsInInnerUnits({
    pixelAngstrom: stated('pixel size'),
    kilovolts: stated('acceleration voltage'),
    csMillimetres: stated('spherical aberration'),
    amplitudeContrast: stated('amplitude contrast'),
  });
  if (/Lines per micrograph/i.test(header)) {
    throw new InputError('it is the _avrot.txt file of radial profiles. Give the .txt file beside it.', { file });
  }
  const rows = readNumberRows(lines, file, 6);
  if (rows.length === 0) {
    throw new InputError(
      "it has no row of CTFFIND's results: number, defocus 1, defocus 2, angle, phase shift, score.",
      { file },
    );
  }
  return rows.map(({ values, line }) => {
    const [number, firstAngstrom, secondAngstrom, angle, phaseShiftRad, score, resolutionAngstrom] = values;
    if (!Number.isInteger(number) || ![6, 7, 9, 10].includes(values.length)) {
      throw new InputError(`these ${values.length} numbers are not a whole row of CTFFIND 4 or 5.`, { file, line });
    }
    if (Math.abs(phaseShiftRad) > 2.001 * Math.PI) {
      throw new InputError(`the phase shift, ${phaseShiftRad}, must be in radians, as CTFFIND writes it.`, {
        file,
        line,
      });
    }
    const defocus = { firstAngstrom, secondAngstrom, angleRad: angle * RAD_PER_DEGREE };
    return { ...optics, defocus, phaseShiftRad, score, resolutionAngstrom, thicknessAngstrom: values[9] || undefined };
  });
}
