import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orientationsOf } from '../../ts/matching/plan/orientations';
import { sweepsOf } from '../../ts/matching/plan/sweeps';
import { tile } from '../../ts/matching/plan/tiles';
import { angleBetweenRad, fromEuler, multiply, RAD_PER_DEGREE, toEuler } from '../../ts/math/rotation';

const grid = (degrees, psiDegrees = degrees, rest = {}) =>
  orientationsOf({
    orientations: { stepRad: degrees * RAD_PER_DEGREE, psiStepRad: psiDegrees * RAD_PER_DEGREE },
    angleLimits: {},
    symmetry: 'C1',
    ...rest,
  });
const turn = (x, y) => [x, 0, 0, 0, y, 0, 0, 0, x * y];

test("the grid has SMAP's count and order", () => {
  const { count, at } = grid(3.8);
  expect(count).toBe(288_990);
  const angles = { phiRad: 60 * RAD_PER_DEGREE, thetaRad: 3.75 * RAD_PER_DEGREE, psiRad: 7.6 * RAD_PER_DEGREE };
  expect(angleBetweenRad(at(3 * 95 + 2), fromEuler(angles))).toBeLessThan(1e-9);
  expect(angleBetweenRad(at(count / 2 + 777), multiply(at(777), turn(1, -1)))).toBeLessThan(1e-9);
});

test.for([
  [15, 15],
  [20, 7.5],
  [30, 1.5],
  [17, 17],
  [22.5, 36],
])('sweeps at %d° and %d° hold each orientation once, as a flip of another', ([step, psiStep]) => {
  const orientations = grid(step, psiStep);
  for (const maxFlips of [1, 2, 4]) {
    const seen = new Uint8Array(orientations.count);
    const sweeps = sweepsOf(orientations, maxFlips);
    let worstRad = 0;
    for (const { flips, templateCount, orientationsOf } of sweeps) {
      for (let template = 0; template < templateCount; template++) {
        orientationsOf(template).forEach((index, flip, [own]) => {
          seen[index]++;
          const flipped = multiply(turn(flips[flip].x ? -1 : 1, flips[flip].y ? -1 : 1), orientations.at(own));
          worstRad = Math.max(worstRad, angleBetweenRad(flipped, orientations.at(index)));
        });
      }
    }
    expect(seen.every((times) => times === 1)).toBe(true);
    expect(worstRad).toBeLessThan(1e-6);
    expect(Math.max(...sweeps.map(({ flips }) => flips.length))).toBe(180 % psiStep === 0 ? maxFlips : 1);
  }
});

test('limits keep exactly the orientations whose Euler angles they hold', () => {
  const degrees = (...range) => range.map((angle) => angle * RAD_PER_DEGREE);
  const angleLimits = { phiRad: degrees(301, 41), thetaRad: degrees(61, 131), psiRad: degrees(11, 101) };
  const all = grid(10);
  const limited = grid(10, 10, { angleLimits });
  const inside = Array.from({ length: all.count }, (_, index) => all.at(index)).filter((rotation) => {
    const [phi, theta, psi] = Object.values(toEuler(rotation)).map((angle) => angle / RAD_PER_DEGREE);
    return phi > -59 && phi < 41 && theta > 61 && theta < 131 && psi > 11 && psi < 101;
  });
  expect(Array.from({ length: limited.count }, (_, index) => limited.at(index))).toEqual(inside);
});

test('tiles answer for each pixel once, with half a box around it', () => {
  const size = fc.integer({ min: 300, max: 9000 });
  fc.assert(
    fc.property(size, size, fc.constantFrom(20, 96, 288), (width, height, box) => {
      const tiling = tile(width, height, box);
      const windows = tiling.tiles.map(({ originX, originY, window }) => ({
        ...window,
        x: originX + window.x,
        y: originY + window.y,
      }));
      expect(windows.reduce((area, window) => area + window.width * window.height, 0)).toBe(width * height);
      expect(new Set(windows.map(({ x, y }) => `${x} ${y}`)).size).toBe(windows.length);
      expect(windows.every((window) => window.x + window.width <= width && window.y + window.height <= height)).toBe(
        true,
      );
      const spare = tiling.tiles.flatMap(({ window: w }) => [
        w.x,
        w.y,
        tiling.width - w.x - w.width,
        tiling.height - w.y - w.height,
      ]);
      expect(Math.min(...spare)).toBeGreaterThanOrEqual(tiling.wraps ? 0 : box / 2);
    }),
  );
});
