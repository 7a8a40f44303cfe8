/** Particles made of Gaussian blobs, whose maps and profiles both have closed forms. */
import { emptyGrid } from '../../../ts/math/grid';
import { rotate } from '../../../ts/math/rotation';
import { evenlySpaced } from '../../../ts/saxs/compare';

const blob = (at, electrons, sigma) => ({ at, electrons, sigma });

/** Four unlike blobs, off one plane: it has a hand and no symmetry. */
export const CHIRAL = [
  blob([-14, 0, 0], 400, 6),
  blob([4, -5, 0], 300, 5),
  blob([12, 9, -2], 200, 4.5),
  blob([9, -3, 13], 100, 4),
];
export const ROD = [-24, -12, 0, 12, 24].map((x) => blob([x, 0, 0], 200, 6));
export const ringOf = (order) =>
  Array.from({ length: order }, (_, index) => (2 * Math.PI * index) / order).map((angle) =>
    blob([20 * Math.cos(angle), 20 * Math.sin(angle), 0], 100, 6.5),
  );

export function moved(blobs, matrix, shift = [0, 0, 0]) {
  return blobs.map((each) => ({ ...each, at: rotate(matrix, each.at).map((at, axis) => at + shift[axis]) }));
}

export function mapOf(blobs, size = [32, 32, 32], pixelAngstrom = 3) {
  const map = emptyGrid(size, pixelAngstrom);
  for (const { at, electrons, sigma } of blobs) {
    const [xs, ys, zs] = size.map((edge, axis) =>
      Array.from({ length: edge }, (_, index) => {
        const offset = ((index - (edge >> 1)) * pixelAngstrom - at[axis]) / sigma;
        return Math.exp(-(offset ** 2) / 2) / (sigma * Math.sqrt(2 * Math.PI));
      }),
    );
    let index = 0;
    for (const z of zs) for (const y of ys) for (const x of xs) map.values[index++] += electrons * x * y * z;
  }
  return map;
}

/** Debye's formula. */
export function intensityOf(blobs, q) {
  const amplitude = ({ electrons, sigma }) => electrons * Math.exp(-((q * sigma) ** 2) / 2);
  const pair = (a, b) => {
    const phase = q * Math.hypot(...a.at.map((at, axis) => at - b.at[axis]));
    return amplitude(a) * amplitude(b) * (phase === 0 ? 1 : Math.sin(phase) / phase);
  };
  return blobs.reduce((sum, a) => blobs.reduce((inner, b) => inner + pair(a, b), sum), 0);
}

export function rgOf(blobs) {
  return Math.sqrt(3 * Math.log(intensityOf(blobs, 0) / intensityOf(blobs, 1e-4))) / 1e-4;
}

/** Its errors are 3% of the intensity and 0.03% of I(0). */
export function targetOf(blobs, dmaxAngstrom, qMax = 0.3) {
  const q = evenlySpaced(0, qMax, 151);
  const intensity = q.map((at) => intensityOf(blobs, at));
  const sigma = intensity.map((value) => 0.03 * value + 3e-4 * intensity[0]);
  return {
    dmaxAngstrom,
    smooth: { q, intensity },
    measured: { q: q.slice(3), intensity: intensity.slice(3), sigma: sigma.slice(3) },
  };
}

export function largestDifference(a, b) {
  return a.reduce((most, value, index) => Math.max(most, Math.abs(value - b[index])), 0);
}

export const peakOf = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export function solidEllipsoid(semiAxes) {
  const map = emptyGrid([40, 40, 40], 2.5);
  const offsets = (index) =>
    [1, 40, 1600].map((stride, axis) => (((Math.floor(index / stride) % 40) - 20) * 2.5) / semiAxes[axis]);
  return { ...map, values: map.values.map((_, index) => Number(Math.hypot(...offsets(index)) < 1)) };
}
