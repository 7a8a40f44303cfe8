/** Reads curves along a run that another program made: Rg, or absorbance, against the frame number. */
import { InputError } from '../../errors';
import { parseNumberRow } from '../../formats/numbers';
import { numberRows, refuseGaps } from '../../formats/profile/table';
import { textLines, type TextInput } from '../../formats/text';
import { rgCurveOf, type RgCurve } from '../rg-curve';
import type { ElutionCurve } from '../series';

/** Stands in for an error that the file does not give. */
const USUAL_RG_ERROR = 0.02;

/** Rows that begin with a rising frame number. NaN and empty cells stand for no value. */
function rowsByFrame(input: TextInput, file?: string): number[][] {
  // A spreadsheet leaves a frame with no value as its number alone.
  const lines = textLines(input, file).map((line) => (parseNumberRow(line)?.length === 1 ? '' : line));
  if (!lines.some((line) => parseNumberRow(line))) {
    throw new InputError('it holds no rows of a frame number and a value.', { file });
  }
  const rows = numberRows(lines, file);
  refuseGaps(lines, rows, file);
  return rows.map(({ line, values }, row) => {
    if (values[0] > (rows[row - 1]?.values[0] ?? -Infinity)) return values;
    throw new InputError('the frame numbers in the first column must rise.', { file, line });
  });
}

export function readElutionCurve(input: TextInput, file?: string): ElutionCurve {
  const rows = rowsByFrame(input, file);
  return { frames: Float64Array.from(rows, ([frame]) => frame), values: Float64Array.from(rows, ([, value]) => value) };
}

/** The columns are those of rg_curve.txt: frame and Rg, then if known its error, I(0) and a score from 0 to 1. */
export function readRgCurve(input: TextInput, file?: string): RgCurve {
  const rows = rowsByFrame(input, file);
  return rgCurveOf(
    Float64Array.from(rows, ([frame]) => frame),
    rows.map(([, rg, error, i0 = NaN, score = 1]) =>
      rg > 0
        ? { rgAngstrom: rg, rgErrorAngstrom: error > 0 ? error : USUAL_RG_ERROR * rg, i0, quality: Math.min(1, score) }
        : undefined,
    ),
  );
}
