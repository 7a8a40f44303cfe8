import { InputError } from '../../errors';
import { readNumberRows } from '../numbers';
import { defocusOfDegrees, rotationOfDegrees, type ListedParticle } from './listed';

/** Frealign 9 and SMAP write 16 columns. FrealignX and cisTEM put the phase shift, in radians, after the defocus. */
const COLUMNS = { least: 15, withPhaseShift: 17 };
const LIST_FINAL_COLUMNS = 10;

/** Its shifts are in Å. Its magnification gives no pixel size, since the detector's pixel is not stated. */
export function readFrealign(lines: readonly string[], file?: string): ListedParticle[] {
  const rows = readNumberRows(
    lines.map((line) => (/^\s*"?C\b/i.test(line) ? '' : line)),
    file,
    LIST_FINAL_COLUMNS,
  );
  if (rows.length === 0 && !lines.some((line) => /\bPSI\W+THETA\W+PHI\b/i.test(line))) {
    const kinds = "result.json, a RELION or cisTEM STAR file, Ewald's CSV or Frealign's particles.par";
    throw new InputError(`it is no list of particles. Give ${kinds}.`, { file });
  }
  return rows.map(({ values, line }) => {
    const [number, psi, theta, phi, shiftX, shiftY, , , first, second, angle, phaseShiftRad] = values;
    if (values.length === LIST_FINAL_COLUMNS) {
      throw new InputError(
        "it looks like list_final.txt, whose positions are in the search's frame. Give result.json, or particles.par.",
        { file },
      );
    }
    if (
      values.length < COLUMNS.least ||
      values.length > COLUMNS.withPhaseShift ||
      !Number.isInteger(number) ||
      number < 1
    ) {
      throw new InputError("this is not a row of Frealign 9 or FrealignX: a particle's number and 14 to 16 values.", {
        file,
        line,
      });
    }
    return {
      rotation: rotationOfDegrees(phi, theta, psi),
      offsetAngstrom: [shiftX, shiftY],
      section: number - 1,
      defocus: defocusOfDegrees(first, second, angle),
      phaseShiftRad: values.length === COLUMNS.withPhaseShift ? phaseShiftRad : undefined,
    };
  });
}
