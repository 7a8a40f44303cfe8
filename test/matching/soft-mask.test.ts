import { expect, test } from 'vitest';
import { softlyMasked } from '../../ts/matching/template/soft-mask';
import { emptyGrid } from '../../ts/math/grid';

test('the mask follows the distance to the nearest dense voxel', () => {
  const volume = emptyGrid([17, 14, 20], 1);
  const place = (index) => [index % 17, Math.floor(index / 17) % 14, Math.floor(index / (17 * 14))];
  const dense = [1200, 1203, 2500, 2517, 3333];
  volume.values.fill(5).fill(5.01, 17 * 14, -17 * 14);
  for (const index of dense) volume.values[index] = 100;
  const { values } = softlyMasked(volume, 2, 3);
  const errors = Array.from(values, (value, index) => {
    const distance = Math.min(
      ...dense.map((other) => Math.hypot(...place(other).map((at, axis) => at - place(index)[axis]))),
    );
    const weight = (1 + Math.cos(Math.PI * Math.min(1, Math.max(0, (distance - 2) / 3)))) / 2;
    return Math.abs(value - (5 + weight * (volume.values[index] - 5)));
  });
  expect(Math.max(...errors)).toBeLessThan(1e-5);
});
