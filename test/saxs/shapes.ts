/** Profiles of bodies whose scattering is known in closed form, and public ones. */
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { Profile } from '../../ts/formats/profile/profile';
import { readProfile } from '../../ts/formats/profile/read';
import { Random } from '../../ts/math/random';
import { cleanProfile } from '../../ts/saxs/clean';
import { evenlySpaced } from '../../ts/saxs/compare';
import { sharedData } from '../support/environment';

function sphereAmplitude(x: number): number {
  return x < 1e-3 ? 1 - (x * x) / 10 : (3 * (Math.sin(x) - x * Math.cos(x))) / x ** 3;
}

/** A uniform ellipsoid with these semi-axes, with I(0) = 1. */
export function ellipsoid([a, b, c]: number[]): (q: number) => number {
  const heights = 120;
  const turns = a === b ? 1 : 24;
  const radii = Array.from({ length: heights * turns }, (_, index) => {
    const z = ((index % heights) + 0.5) / heights;
    const angle = ((Math.floor(index / heights) + 0.5) * Math.PI) / (2 * turns);
    return Math.sqrt((1 - z * z) * ((a * Math.cos(angle)) ** 2 + (b * Math.sin(angle)) ** 2) + (c * z) ** 2);
  });
  return (q) => radii.reduce((sum, radius) => sum + sphereAmplitude(q * radius) ** 2, 0) / radii.length;
}

/** Errors as a counter gives them: `noise` of I(0) at q = 0, and falling only as far as the buffer's. No seed, no scatter. */
export function measure(
  intensityAt: (q: number) => number,
  { from = 0.005, to = 0.3, points = 400, noise = 0.01, seed = undefined as number | undefined } = {},
): Profile {
  const random = new Random(seed ?? 0);
  const q = evenlySpaced(from, to, points);
  const exact = q.map(intensityAt);
  const sigma = exact.map((value) => noise * Math.sqrt(Math.abs(value) + 0.005));
  return { q, sigma, intensity: exact.map((value, point) => value + (seed ? random.normal() * sigma[point] : 0)) };
}

export function rounded({ q, intensity, sigma }: Profile, digits: number): Profile {
  const round = (column: Float64Array, kept: number) => column.map((value) => Number(value.toPrecision(kept)));
  return { q: round(q, Math.max(4, digits)), intensity: round(intensity, digits), sigma: round(sigma, digits) };
}

export function publicProfile(context, path: string, units?: 'nm'): Profile {
  return cleanProfile(readProfile(readFileSync(sharedData(context, `saxs/${path}`)), { file: path, units }));
}

export function expectWithin(actual: number, expected: number, share: number, label = ''): void {
  expect(Math.abs(actual / expected - 1), `${label} ${actual} against ${expected}`).toBeLessThan(share);
}
