// How far the automatic Dmax is off on noisy ellipsoids of 50 to 200 Å, and how far rounding to three digits moves it.
import { saxs } from '../../dist/library.js';

const SHAPES = {
  sphere: [1, 1],
  'oblate 3:1': [1, 1 / 3],
  'prolate 2:1': [0.5, 1],
  'prolate 3:1': [1 / 3, 1],
  'prolate 5:1': [0.2, 1],
};
const q = Float64Array.from({ length: 400 }, (_, point) => 0.005 + (0.295 * point) / 399);
let state = 1;
const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
const round = (column) => column.map((value) => Number(value.toPrecision(3)));
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function spheroid(across, along) {
  const heights = Array.from({ length: 120 }, (_, step) => (step + 0.5) / 120);
  const curves = heights.map(
    (z) => saxs.sphereCurve(Math.hypot(across * Math.sqrt(1 - z * z), along * z), q).intensity,
  );
  return q.map((_, point) => curves.reduce((sum, curve) => sum + curve[point], 0) / curves.length);
}

for (const noise of [0.01, 0.04]) {
  console.log(`σ = ${noise}·√(I + 0.005), for I(0) = 1`);
  for (const [name, axes] of Object.entries(SHAPES)) {
    const errors = [];
    const moves = [];
    for (let size = 50; size <= 200; size += 15) {
      const exact = spheroid(...axes.map((axis) => (axis * size) / 2));
      const sigma = exact.map((value) => noise * Math.sqrt(value + 0.005));
      const intensity = exact.map((value, point) => value + sigma[point] * normal());
      const { dmaxAngstrom } = saxs.estimateDmax({ q, intensity, sigma });
      errors.push(dmaxAngstrom / size - 1);
      moves.push(
        Math.abs(
          saxs.estimateDmax({ q, intensity: round(intensity), sigma: round(sigma) }).dmaxAngstrom / dmaxAngstrom - 1,
        ),
      );
    }
    console.log(
      `  ${name}: ${percent(Math.min(...errors))} to ${percent(Math.max(...errors))}; rounding ${percent(Math.max(...moves))}`,
    );
  }
}
