/** Simulated runs with known answers, for the demonstration and the tests. */
import { range } from 'd3-array';
import { Random } from '../math/random';
import { sphereAmplitude } from '../saxs/direct';
import type { Run } from './loading/load';
import { eghCurve } from './models/egh';
import { errorsBetweenFrames } from './scatter';
import { checkSize, DEFAULT_Q } from './series';

export interface SimulatedSpecies {
  rgAngstrom: number;
  /** Its intensity at q = 0.02/Å, at any frame numbers. */
  curve(frames: Float64Array): Float64Array;
  /** The part of I(0) that repulsion takes away where the curve is 1. */
  repulsion?: number;
}

export interface Simulation {
  species: SimulatedSpecies[];
  frames?: number;
  points?: number;
  /** The error of one point of a buffer frame at q = 0.02/Å. It falls with q, and rises with the intensity. */
  noise?: number;
  /** How far the baseline moves over the run at q = 0.02/Å. */
  drift?: number;
  /** The level of a buffer that is left in the frames. */
  buffer?: number;
  /** Adds a UV record with this many frames to each X-ray frame, after this many of its own. */
  uv?: { slope: number; intercept: number };
  seed?: number;
}

const Q_RANGE = [0.008, 0.3];
const AXIS_RATIO = 1.6;
const ORIENTATIONS = 24;

/** The intensity of a prolate ellipsoid, 1 at q = 0. */
function ellipsoid(q: number, rgAngstrom: number): number {
  const radius = rgAngstrom * Math.sqrt(5 / (2 + AXIS_RATIO ** 2));
  const at = (cosine: number): number =>
    sphereAmplitude(q * radius * Math.sqrt(1 + (AXIS_RATIO ** 2 - 1) * cosine ** 2)) ** 2;
  return range(ORIENTATIONS).reduce((mean, step) => mean + at((step + 0.5) / ORIENTATIONS) / ORIENTATIONS, 0);
}

function simulateUv(
  { species, frames = 200 }: Simulation,
  { slope, intercept }: NonNullable<Simulation['uv']>,
  random: Random,
): Run['uv'] {
  const uvFrames = Float64Array.from(range(Math.ceil(slope * frames + intercept)));
  const wavelengthsNm = Float64Array.from(range(240, 340, 2));
  const curves = species.map(({ curve }) => curve(uvFrames.map((frame) => (frame - intercept) / slope)));
  // A larger species scatters more for the same mass.
  const absorbance = (row: number, nm: number): number =>
    species.reduce(
      (total, { rgAngstrom }, which) =>
        total + curves[which][row] * (25 / rgAngstrom) * Math.exp(-(((nm - 278 + 3 * which) / 16) ** 2)),
      0,
    );
  const values = Array.from(uvFrames, (row) =>
    wavelengthsNm.map((nm) => absorbance(row, nm) + 0.001 * random.normal()),
  );
  return { wavelengthsNm, frames: uvFrames, values, sigma: errorsBetweenFrames(values) };
}

/** A run of ellipsoids with known curves, for trying the analysis. */
export function simulateRun(simulation: Simulation): Run {
  const { species, frames: count = 200, points = 300, noise = 0.01, drift = 0, buffer = 0, seed = 1 } = simulation;
  checkSize(count, points);
  const random = new Random(seed);
  const frames = Float64Array.from(range(count));
  const q = Float64Array.from(
    range(points),
    (point) => Q_RANGE[0] + ((Q_RANGE[1] - Q_RANGE[0]) * point) / (points - 1),
  );
  const parts = species.map(({ rgAngstrom, curve, repulsion = 0 }) => ({
    curve: curve(frames),
    profile: q.map((at) => ellipsoid(at, rgAngstrom) / ellipsoid(DEFAULT_Q, rgAngstrom)),
    loss: q.map((at) => repulsion * sphereAmplitude(2 * Math.sqrt(5 / 3) * rgAngstrom * at)),
  }));
  const values = [] as Float64Array[];
  const sigma = [] as Float64Array[];
  for (const row of frames) {
    const signal = q.map((_, point) =>
      parts.reduce(
        (total, { curve, profile, loss }) => total + curve[row] * profile[point] * (1 - curve[row] * loss[point]),
        0,
      ),
    );
    const errors = q.map((at, point) => noise * Math.sqrt((DEFAULT_Q / at) * (1 + Math.abs(signal[point]))));
    const background = (at: number): number => ((drift * row) / count + buffer) * (0.3 + (0.7 * DEFAULT_Q) / at);
    values.push(q.map((at, point) => signal[point] + background(at) + errors[point] * random.normal()));
    sigma.push(errors);
  }
  return { xray: { q, frames, values, sigma }, uv: simulation.uv && simulateUv(simulation, simulation.uv, random) };
}

/** A monomer of 28 Å, and its dimer as a shoulder before it. */
export function demonstrationRun(): Run {
  const species = [
    { rgAngstrom: 38, curve: (frames: Float64Array) => eghCurve(frames, { height: 0.3, top: 56, sigma: 6, tau: 1.5 }) },
    { rgAngstrom: 28, curve: (frames: Float64Array) => eghCurve(frames, { height: 1, top: 74, sigma: 6.5, tau: 2 }) },
  ];
  return simulateRun({ species, frames: 140, points: 200, drift: 0.03, uv: { slope: 1.5, intercept: 8 } });
}
