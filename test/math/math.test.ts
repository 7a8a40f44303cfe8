import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cholesky, choleskyInverse, halfLogDeterminant } from '../../ts/math/cholesky';
import { resizeAboutCentre } from '../../ts/math/grid';
import { nelderMead } from '../../ts/math/nelder-mead';
import { Random } from '../../ts/math/random';
import * as rotation from '../../ts/math/rotation';
import { erfc, meanAndSd, normalTail, normalTailInverse } from '../../ts/math/statistics';

test('a quaternion that SMAP publishes gives the Euler angles that it lists for that particle', () => {
  const angles = rotation.toEuler(rotation.fromQuaternion([0.437354, 0.732569, -0.507308, 0.121254]));
  expect(angles.psiRad / rotation.RAD_PER_DEGREE).toBeCloseTo(-70.79, 1);
  expect(angles.thetaRad / rotation.RAD_PER_DEGREE).toBeCloseTo(126.01, 1);
  expect(angles.phiRad / rotation.RAD_PER_DEGREE).toBeCloseTo(39.8, 1);
});

test('rotations survive the trip through quaternions and Euler angles, at the poles too', () => {
  const angle = fc.oneof(fc.double({ min: -7, max: 7, noNaN: true }), fc.constantFrom(0, Math.PI));
  fc.assert(
    fc.property(angle, angle, angle, (phiRad, thetaRad, psiRad) => {
      const start = rotation.fromEuler({ phiRad, thetaRad, psiRad });
      const end = rotation.fromEuler(rotation.toEuler(rotation.orthonormalise(start)));
      expect(rotation.angleBetweenRad(start, end)).toBeLessThan(1e-6);
    }),
  );
});

test('the normal tail matches tabulated values, and its inverse undoes it', () => {
  expect(erfc(0.5)).toBeCloseTo(0.4795001221869535, 13);
  expect(normalTail(6) / 9.865876450377e-10).toBeCloseTo(1, 9);
  for (const z of [-3, -0.2, 0, 1, 2.9, 7, 20]) expect(normalTailInverse(normalTail(z))).toBeCloseTo(z, 9);
});

test('normal values have mean 0 and SD 1', () => {
  const random = new Random(1);
  const { mean, sd } = meanAndSd(Float64Array.from({ length: 200_000 }, () => random.normal()));
  expect(Math.abs(mean)).toBeLessThan(0.01);
  expect(Math.abs(sd - 1)).toBeLessThan(0.01);
});

test("the simplex finds the bottom of Rosenbrock's valley", () => {
  const valley = ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
  const { point } = nelderMead(valley, [-1.2, 1], { steps: [0.5, 0.5], tolerance: 1e-14, maxEvaluations: 2000 });
  expect(point).toEqual([expect.closeTo(1, 4), expect.closeTo(1, 4)]);
});

test('padding keeps floor(n/2) as the centre', () => {
  const row = { size: [3, 1, 1], pixelAngstrom: 1, values: Float32Array.of(1, 2, 3) };
  expect([...resizeAboutCentre(row, [6, 1, 1], 9).values]).toEqual([9, 9, 1, 2, 3, 9]);
});

test('the Cholesky factor gives the inverse and the determinant, and there is none of a singular matrix', () => {
  const lower = cholesky([
    [4, 2],
    [2, 3],
  ]);
  expect(choleskyInverse(lower).flat()).toEqual([3, -2, -2, 4].map((entry) => expect.closeTo(entry / 8, 12)));
  expect(halfLogDeterminant(lower)).toBeCloseTo(Math.log(8) / 2, 12);
  expect(
    cholesky([
      [4, 2],
      [2, 1],
    ]),
  ).toBeUndefined();
});
