/**
 * Signs of aggregation, repulsion and a wrong buffer in a profile. The thresholds were set on simulated measurements
 * (test/bench/saxs-simulated.bench.mjs, seed 1).
 */
import { sum } from 'd3-array';
import type { Profile } from '../formats/profile/profile';
import { solveLower } from '../math/cholesky';
import { dot } from '../math/vector';
import type { GuinierFit } from './guinier';
import { SHAPE_Q } from './mass/estimate';
import { integralFromZero, integralOfPoints } from './mass/integrals';
import { pairBasis, sinc } from './sasrec/basis';
import type { Estimate } from './sasrec/quantities';
import type { SizeFit } from './sasrec/size-scan';

export interface Fault {
  kind: 'aggregation' | 'repulsion' | 'too much buffer' | 'too little buffer';
  /** What was seen, what it does to the results, and what to do. */
  text: string;
}

/** What was found of the particle in a profile. */
export interface Particle {
  law: GuinierFit;
  scan: SizeFit[];
  dmaxAngstrom: number;
}

/** The first points span this much q·Rg. */
const OPENING_QRG = 0.15;
const FEWEST_OPENING_POINTS = 3;
const LEAST_EXCESS = 0.03;
const EXCESS_ERRORS = 2;
const DISTANCES = 60;

/** The share by which the first points lie above the particle's own curve, which is that of P(r) up to Dmax. */
function openingExcess({ q, intensity, sigma }: Profile, { law, scan, dmaxAngstrom }: Particle): Estimate {
  const opening = [...q.keys()].filter(
    (point) => point < FEWEST_OPENING_POINTS || (q[point] - q[0]) * law.rgAngstrom < OPENING_QRG,
  );
  const total = sum(opening, (point) => sigma[point] ** -2);
  const openingMean = (valueAt: (point: number) => number): number =>
    sum(opening, (point) => valueAt(point) / sigma[point] ** 2) / total;
  const step = dmaxAngstrom / DISTANCES;
  const distances = Array.from({ length: DISTANCES }, (_, index) => (index + 0.5) * step);
  const transform = distances.map((r) => 4 * Math.PI * step * openingMean((point) => sinc(q[point] * r)));
  const expectedBy = scan.map(({ shannon, sizeAngstrom, offset, lower, variance, weight }) => {
    const gradient = new Float64Array(lower.length);
    distances.forEach((r, index) => {
      pairBasis(shannon.length, sizeAngstrom, r).forEach(
        (term, channel) => (gradient[channel] += term * transform[index]),
      );
    });
    const whitened = solveLower(lower, gradient);
    return {
      weight,
      value: dot(shannon, gradient) + offset,
      variance: variance * (dot(whitened, whitened) / 2 + 1 / total),
    };
  });
  const expected = sum(expectedBy, ({ weight, value }) => weight * value);
  const variance = sum(expectedBy, ({ weight, value, variance: own }) => weight * (own + (value - expected) ** 2));
  return { value: openingMean((point) => intensity[point]) / expected - 1, error: Math.sqrt(variance) / expected };
}

function faultAtLowQ(profile: Profile, particle: Particle): Fault | undefined {
  const { value, error } = openingExcess(profile, particle);
  if (!(Math.abs(value) > Math.max(LEAST_EXCESS, EXCESS_ERRORS * error))) return undefined;
  const seen = `The first points lie ${Math.abs(100 * value).toFixed(0)}% ${value > 0 ? 'above' : 'below'} the particle’s own curve`;
  if (value > 0) {
    const text = `${seen}, which shows aggregation, or stray light at the beamstop. Rg, Dmax and the mass may be too large. Spin or filter the sample, or use SEC-SAXS.`;
    return { kind: 'aggregation', text };
  }
  const text = `${seen}, which shows repulsion between particles, or the beamstop’s shadow. Rg, Dmax and the mass may be too small. Measure at a lower concentration, or with more salt.`;
  return { kind: 'repulsion', text };
}

/** The last fifth of the range stands for high q. */
const TAIL_START = 0.8;
/** A shorter profile has not come down to the buffer's level. */
const SHORTEST_Q = 0.2;
const SHORTEST_QRG = 3;
const MOST_FLATNESS = 0.6;
const BUFFER_ERRORS = 3;
const STRETCHES = 10;

/** The intensity at high q over its mean up to there, weighted by q². It is 1 for a constant, and 0.4 for a chain. */
function flatness(profile: Profile, law: GuinierFit): Estimate | undefined {
  const lastQ = Math.min(SHAPE_Q, profile.q.at(-1)!);
  if (lastQ < 0.98 * SHORTEST_Q || lastQ * law.rgAngstrom < SHORTEST_QRG) return undefined;
  const tail = integralOfPoints(profile, law.first, 2, TAIL_START * lastQ, lastQ);
  const whole = (1 - TAIL_START ** 3) * integralFromZero(profile, law, 2, lastQ).value;
  return whole > 0 ? { value: tail.value / whole, error: tail.error / whole } : undefined;
}

function faultOfBuffer(profile: Profile, law: GuinierFit): Fault | undefined {
  const { q } = profile;
  const width = (q.at(-1)! - q[law.last]) / STRETCHES;
  for (let stretch = 0; stretch < STRETCHES; stretch++) {
    const from = q[law.last] + stretch * width;
    const { value, error } = integralOfPoints(profile, law.first, 0, from, from + width);
    if (value < -BUFFER_ERRORS * error) {
      const text = `The intensity is below zero from q = ${from.toPrecision(2)} 1/Å, so too much buffer was subtracted. The volume and the mass may be too large. Check the buffer and its scale.`;
      return { kind: 'too much buffer', text };
    }
  }
  const level = flatness(profile, law);
  if (!level || level.value - BUFFER_ERRORS * level.error < MOST_FLATNESS) return undefined;
  const text =
    'The intensity levels off higher than a protein’s or an RNA’s does, so too little buffer may have been subtracted. The volume and the mass would be too small. Check the buffer and its scale.';
  return { kind: 'too little buffer', text };
}

export function findFaults(profile: Profile, particle: Particle): Fault[] {
  return [faultAtLowQ(profile, particle), faultOfBuffer(profile, particle.law)].filter((fault) => fault !== undefined);
}
