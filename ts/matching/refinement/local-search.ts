/** A search for a second body, such as a ribosome's small subunit, beside particles that were found already. */
import { range } from 'd3-array';
import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Vector3 } from '../../math/grid';
import { angleBetweenRad, fromRotationVector, IDENTITY, multiply, rotate, type Rotation } from '../../math/rotation';
import { ALL_ROTATIONS } from '../plan/orientations';
import type { SearchInputs } from '../plan/prepare';
import type { RefineLimits, ScoredPose } from './climb';
import { levelOfMaxima, searchExtents } from './significance';
import type { Workbench } from './workbench';
import type { Pose } from '../result';
import { withWorkbench, type ScorerSettings } from './scorer';

const MAX_TURNS = 100_000;
const QUARTER_TURN = fromRotationVector([0, 0, Math.PI / 2]);
/** The second body lies in the first one's ice, so its defocus is nearly the same. */
const DEFOCUS_RANGE_ANGSTROM = 300;
const SHIFT_PIXELS = 1.5;
/** The first body's density can raise a wrong peak above the right one, until refinement flat-fields them. */
const REFINED_PEAKS = 3;

export interface LocalSearchSettings extends ScorerSettings {
  /** The second model's centre, from the first's and in its frame. */
  offsetAngstrom: Vector3;
  /** Each is tried as R·turn, so it acts in the model's frame. */
  turns: readonly Rotation[];
  /** How far from the predicted position to look, along x and y. */
  reachPixels: number;
  /** How far refinement may turn the best of the turns. */
  refineAngleRad: number;
}

export interface LocalMatch extends ScoredPose {
  /** What the same search scores with the template turned a quarter in the image's plane. */
  controlScore: number;
  /** The angle between the two bodies' orientations. */
  turnRad: number;
}

export interface LocalSearchResult {
  /** One for each particle, in their order. */
  matches: LocalMatch[];
  /** The level that noise passes about once in ten such searches. */
  threshold: number;
}

/** A cubic grid of the rotations of at most `rangeRad`. */
export function turnsWithin(rangeRad: number, stepRad: number): Rotation[] {
  const reach = rangeRad / stepRad + 1e-6;
  if (!((4 / 3) * Math.PI * reach ** 3 <= MAX_TURNS)) {
    throw new InputError(`That range and step give over ${MAX_TURNS} rotations. Take a larger step.`);
  }
  const steps = range(-Math.floor(reach), reach);
  const points = steps.flatMap((x) => steps.flatMap((y) => steps.map((z): Vector3 => [x, y, z])));
  const inside = points.filter((point) => Math.hypot(...point) <= reach);
  return inside.map((point) => fromRotationVector(point.map((step) => step * stepRad) as Vector3));
}

/** Where a body lies whose centre is `offsetAngstrom` from the particle's. */
export function displaced(pose: Pose, offsetAngstrom: Vector3, pixelAngstrom: number): Pose {
  const [x, y] = rotate(pose.rotation, offsetAngstrom);
  return { ...pose, x: pose.x + x / pixelAngstrom, y: pose.y + y / pixelAngstrom };
}

/** The best turn at each of the few best positions, which lie apart. */
async function peaksOnGrid(
  bench: Workbench,
  start: Pose,
  settings: LocalSearchSettings,
  signal?: AbortSignal,
): Promise<Pose[]> {
  const cutting = bench.cut(start);
  const reach = Math.ceil(settings.reachPixels);
  const side = 2 * reach + 1;
  const best = range(side * side).map((at) => ({
    ...start,
    x: start.x + (at % side) - reach,
    y: start.y + Math.floor(at / side) - reach,
    score: -Infinity,
  }));
  for (const turn of settings.turns) {
    const rotation = multiply(start.rotation, turn);
    bench.refiner.correlationMap(cutting, { ...start, rotation }, reach).values.forEach((score, at) => {
      if (score > best[at].score) Object.assign(best[at], { rotation, score });
    });
    await breathe(signal);
  }
  const peaks: Pose[] = [];
  for (const pose of best.sort((a, b) => b.score - a.score)) {
    if (peaks.every(({ x, y }) => Math.hypot(pose.x - x, pose.y - y) > 2 * SHIFT_PIXELS)) peaks.push(pose);
    if (peaks.length === REFINED_PEAKS) break;
  }
  return peaks;
}

function thresholdOf(
  bench: Workbench,
  { turns, reachPixels }: LocalSearchSettings,
  limits: RefineLimits,
  particles: number,
): number {
  const ball = (radius: number): number => (4 / 3) * Math.PI * radius ** 3;
  const widest = turns.reduce((angle, turn) => Math.max(angle, angleBetweenRad(turn, IDENTITY)), 0);
  const turnVolume = Math.min(ALL_ROTATIONS, ball(widest + limits.angleRad), turns.length * ball(limits.angleRad));
  const width = 2 * (Math.ceil(reachPixels) + limits.shiftPixels);
  return levelOfMaxima(
    searchExtents({ size: [width * particles, width] }, turnVolume, 2 * limits.defocusAngstrom),
    bench.refiner.fine.widths,
  );
}

/**
 * Tries every turn at every pixel near the position that each particle predicts, and refines the best.
 * `particleCount` is the number that the threshold allows for, where `particles` are only some of a list.
 */
export async function searchLocal(
  inputs: SearchInputs,
  particles: readonly Pose[],
  settings: LocalSearchSettings & { particleCount?: number; liveShare?: number },
  options: RunOptions = {},
): Promise<LocalSearchResult> {
  const { offsetAngstrom, turns, reachPixels, refineAngleRad, particleCount = particles.length } = settings;
  if (turns.length === 0 || turns.length > MAX_TURNS) {
    throw new InputError(`A local search takes 1 to ${MAX_TURNS} rotations, not ${turns.length}.`);
  }
  const limits = { angleRad: refineAngleRad, shiftPixels: SHIFT_PIXELS, defocusAngstrom: DEFOCUS_RANGE_ANGSTROM };
  const starts = particles.flatMap((particle) => {
    const start = displaced(particle, offsetAngstrom, inputs.image.pixelAngstrom);
    return [start, { ...start, rotation: multiply(QUARTER_TURN, start.rotation) }];
  });
  return withWorkbench(inputs, { ...settings, slackPixels: Math.ceil(reachPixels) }, options, async (bench) => {
    const peaks: Pose[][] = [];
    for (const start of starts) {
      peaks.push(await peaksOnGrid(bench, start, settings, options.signal));
      const done = peaks.length * turns.length;
      const total = starts.length * turns.length;
      options.onProgress?.({ stage: 'local search', done, total, unit: 'correlations' });
    }
    const all = await bench.refineAll(peaks.flat(), limits, options);
    const refined = peaks.map(({ length }) => all.splice(0, length).reduce((a, b) => (b.score > a.score ? b : a)));
    const matches = particles.map((particle, index) => {
      const { x, y, rotation, defocus, score } = refined[2 * index];
      const turnRad = angleBetweenRad(rotation, particle.rotation);
      return { x, y, rotation, defocus, score, controlScore: refined[2 * index + 1].score, turnRad };
    });
    return { matches, threshold: thresholdOf(bench, settings, limits, particleCount) };
  });
}
