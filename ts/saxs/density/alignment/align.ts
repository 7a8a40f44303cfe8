/** Aligns one map to another: scans orientations in both hands, then refines the best. */
import type { RunOptions } from '../../../compute/runtime';
import { withScratch } from '../../../compute/wasm/heap';
import type { Grid, Vector3 } from '../../../math/grid';
import { angleBetweenRad, IDENTITY, multiply, rotate, transpose, type Rotation } from '../../../math/rotation';
import { medianInPlace } from '../../../math/statistics';
import { checkMap, checkSameBox, wholeWithin } from '../maps/checks';
import { largestMagnitude, momentsOf, sampleOf, unwrap, type Moments } from '../maps/moments';
import { Overlap, spreadRotations, type Detail, type Placement } from './overlap';
import { invertMotion, moveMap } from '../maps/spline';

/** They leave no orientation more than about 18° from one that is tried. */
const SCAN_ORIENTATIONS = 1500;
export const MAX_CANDIDATES = 500;
const MIRROR_Z: Rotation = [1, 0, 0, 0, 1, 0, 0, 0, -1];
const HALF_TURNS: Rotation[] = [
  IDENTITY,
  [1, 0, 0, 0, -1, 0, 0, 0, -1],
  [-1, 0, 0, 0, 1, 0, 0, 0, -1],
  [-1, 0, 0, 0, -1, 0, 0, 0, 1],
];

/** Coarse to fine. Each stage climbs from the best `candidates` of the last that lie `apartRad` apart. */
const STAGES = [
  { blurPerRg: 0.14, maxPoints: 800, level: 0.1, candidates: 48, apartRad: 0.45 },
  { blurPerRg: 0.07, maxPoints: 4000, level: 0.03, candidates: 16, apartRad: 0.1 },
  { blurPerRg: 0, maxPoints: 40_000, level: 0.01, candidates: 6, apartRad: 0.1 },
];

export interface AlignmentSettings {
  /** Whether the mirror image is tried too. True by default: a SAXS profile does not tell the hands apart. */
  mirror?: boolean;
  /** `axes` only lays the principal axes on each other. `full` by default. */
  method?: 'full' | 'axes';
  /** How many of the scan's best orientations are refined: 48 by default. DENSS calls it `topn`. */
  candidates?: number;
}

/** A point r of the moving map goes to rotation·r + shift, after z → −z if `mirrored`; both from the box's centre. */
export interface Alignment {
  /** On the reference's grid. */
  map: Grid;
  correlation: number;
  mirrored: boolean;
  rotation: Rotation;
  shiftAngstrom: Vector3;
}

/** Pearson's correlation over all voxels of two maps on one grid. */
export function correlateMaps(a: Grid, b: Grid): number {
  checkSameBox(a, b);
  const count = a.values.length;
  let meanA = 0;
  let meanB = 0;
  let aa = 0;
  let bb = 0;
  let ab = 0;
  for (let index = 0; index < count; index++) {
    meanA += a.values[index] / count;
    meanB += b.values[index] / count;
  }
  for (let index = 0; index < count; index++) {
    const fromA = a.values[index] - meanA;
    const fromB = b.values[index] - meanB;
    aa += fromA * fromA;
    bb += fromB * fromB;
    ab += fromA * fromB;
  }
  return aa * bb > 0 ? Math.min(1, ab / Math.sqrt(aa * bb)) : 0;
}

function isMirror(m: Rotation): boolean {
  return (
    m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) + m[2] * (m[3] * m[7] - m[4] * m[6]) < 0
  );
}

function bestApart(placements: Placement[], count: number, apartRad: number): Placement[] {
  const kept: Placement[] = [];
  for (const placement of placements.toSorted((a, b) => b.score - a.score)) {
    if (kept.every(({ matrix }) => angleBetweenRad(matrix, placement.matrix) > apartRad)) kept.push(placement);
    if (kept.length === count) break;
  }
  return kept;
}

/** The map less its median, which is the solvent's level, with a peak of 1. */
function particleOf(map: Grid): Grid {
  const solvent = medianInPlace(sampleOf(map.values));
  const values = new Float32Array(map.values.length);
  for (let index = 0; index < values.length; index++) values[index] = map.values[index] - solvent;
  const peak = largestMagnitude(values);
  for (let index = 0; index < values.length; index++) values[index] /= peak;
  return { size: map.size, pixelAngstrom: map.pixelAngstrom, values };
}

function findPlacement(
  reference: Grid,
  fixed: Moments,
  moving: Grid,
  settings: AlignmentSettings,
  signal?: AbortSignal,
): Placement {
  const loose = momentsOf(moving);
  const hands = settings.mirror === false ? [IDENTITY] : [IDENTITY, MIRROR_Z];
  const inBothHands = (turns: Rotation[]): Rotation[] =>
    hands.flatMap((hand) => turns.map((turn) => multiply(hand, turn)));
  const byAxes = inBothHands(HALF_TURNS).map((turn) => multiply(transpose(loose.axes), multiply(turn, fixed.axes)));
  const particle = { ...fixed, rgAngstrom: Math.max(fixed.rgAngstrom, reference.pixelAngstrom) };
  const onlyAxes = settings.method === 'axes';

  const candidates = wholeWithin(
    'The number of candidates',
    settings.candidates ?? STAGES[0].candidates,
    1,
    MAX_CANDIDATES,
  );

  let placements: Placement[] = [];
  for (const stage of onlyAxes ? STAGES.slice(-1) : STAGES) {
    signal?.throwIfAborted();
    const detail: Detail = { ...stage, blurAngstrom: stage.blurPerRg * particle.rgAngstrom };
    placements = withScratch((heap) => {
      const overlap = new Overlap(heap, reference, moving, particle, detail);
      const centred = (matrices: Rotation[]): Placement[] =>
        matrices.map((matrix) => overlap.at(matrix, loose.centreAngstrom));
      if (onlyAxes) return centred(byAxes);
      const starts =
        placements.length > 0
          ? placements
          : centred([IDENTITY, ...byAxes, ...inBothHands(spreadRotations(SCAN_ORIENTATIONS))]);
      const stepAngstrom = Math.max(detail.blurAngstrom, reference.pixelAngstrom / 2);
      return bestApart(starts, stage === STAGES[0] ? candidates : stage.candidates, stage.apartRad).map((start) =>
        overlap.climb(start, stepAngstrom),
      );
    });
  }
  // Of placements that tie, as those of a symmetric map do, prefer the hand that the map has.
  const merit = ({ score, matrix }: Placement): number => score - (isMirror(matrix) ? 1e-5 * Math.abs(score) : 0);
  return placements.reduce((best, placement) => (merit(placement) > merit(best) ? placement : best));
}

/** Turns and shifts `map` to match `reference`, whatever their grids. */
export function alignMap(
  map: Grid,
  reference: Grid,
  settings: AlignmentSettings = {},
  { signal }: RunOptions = {},
): Alignment {
  checkMap(map);
  checkMap(reference);
  const { map: moving, rollVoxels } = unwrap(map);
  const target = particleOf(reference);
  const fixed = momentsOf(target);
  const { matrix, shiftAngstrom } = findPlacement(target, fixed, particleOf(moving), settings, signal);
  const pivot = rotate(matrix, fixed.centreAngstrom);
  const motion = invertMotion({
    matrix,
    shiftAngstrom: shiftAngstrom.map((shift, axis) => shift - pivot[axis]) as Vector3,
  });
  const aligned = moveMap(moving, motion, reference);
  const rolled = rotate(motion.matrix, rollVoxels.map((voxels) => voxels * map.pixelAngstrom) as Vector3);
  const mirrored = isMirror(matrix);
  return {
    map: aligned,
    correlation: correlateMaps(aligned, reference),
    mirrored,
    rotation: mirrored ? multiply(motion.matrix, MIRROR_Z) : motion.matrix,
    shiftAngstrom: motion.shiftAngstrom.map((shift, axis) => shift + rolled[axis]) as Vector3,
  };
}

/** The map centred, with its long, middle and short axes along x, y and z. */
export function alignToAxes(map: Grid): Grid {
  checkMap(map);
  const whole = unwrap(map).map;
  const { axes, centreAngstrom } = momentsOf(particleOf(whole));
  return moveMap(whole, invertMotion({ matrix: transpose(axes), shiftAngstrom: centreAngstrom }));
}
