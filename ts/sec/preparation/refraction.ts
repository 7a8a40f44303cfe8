/** A gradient of concentration in a UV cell bends the light, which shows at every wavelength as the peak's derivative. */
import { bisectLeft } from 'd3-array';
import { combineRows } from '../../compute/wasm/rows';
import { InputError } from '../../errors';
import { dot } from '../../math/vector';
import { plus, unmixing } from '../fitting/regression';
import { bandCurve, type ElutionCurve, type Slice, type UvSeries } from '../series';
import { smoothed } from './peaks';

/** Proteins and nucleic acids absorb nothing from here on. */
const CLEAR_NM = 320;
/** The curve whose derivative is taken holds the artefact too, so it is found again from the corrected one. */
const ROUNDS = 4;

function derivativeOf({ frames, values }: ElutionCurve): Float64Array {
  const curve = smoothed(values);
  return curve.map((_, row) => {
    const before = Math.max(0, row - 1);
    const after = Math.min(curve.length - 1, row + 1);
    return (curve[after] - curve[before]) / (frames[after] - frames[before]);
  });
}

/**
 * Takes a multiple of the derivative of the elution curve at `band` off every wavelength. The multiple is measured
 * where nothing absorbs: elsewhere two overlapping species would pass for it.
 */
export function subtractRefraction(uv: UvSeries, band: Slice): UvSeries {
  const { wavelengthsNm, frames } = uv;
  const firstClear = Math.max(bisectLeft(wavelengthsNm, CLEAR_NM), band[1]);
  if (firstClear === wavelengthsNm.length) {
    throw new InputError(
      `The derivative baseline needs wavelengths of ${CLEAR_NM} nm or more, beyond that of the elution curve. ` +
        `The UV data end at ${wavelengthsNm.at(-1)} nm.`,
    );
  }
  const clear = bandCurve(uv, [firstClear, wavelengthsNm.length]).values;
  const measured = bandCurve(uv, band).values;
  let artefact: Float64Array = new Float64Array(frames.length);
  for (let round = 0; round < ROUNDS; round++) {
    const values = plus(measured, artefact, -1);
    const derivative = derivativeOf({ frames, values });
    // The curve itself is fitted too, since large particles scatter light at any wavelength.
    const rows = unmixing(
      [derivative, values],
      frames.map(() => 1),
    );
    if (!rows) return uv;
    [artefact] = combineRows([[dot(rows[0], clear)]], [derivative]);
  }
  return { ...uv, values: uv.values.map((row, frame) => row.map((value) => value - artefact[frame])) };
}
