/**
 * One thread of narrowing. The candidates of a cell go through ever finer bands together, sharing one patch of each.
 * In each band a candidate takes a Gauss-Newton step, and goes on only if its score passes that band's cut.
 */
import { copyInnerBins, volumeFloats } from '../../compute/fourier-shells';
import { Patch, type HeldVolume } from '../../compute/wasm/band';
import type { Heap } from '../../compute/wasm/heap';
import { PoseFit, type PoseAxes } from '../../compute/wasm/pose-fit';
import type { Grid } from '../../math/grid';
import type { Rotation } from '../../math/rotation';
import { cutWrapped } from '../image/band-images';
import { Ctf } from '../image/optics';
import { gainAt, shareOutsideCross } from '../image/whitening';
import { transferOf } from '../template/project';
import type { Imaging } from './pose-band';
import { stepFrom, turned } from './step';

export interface NarrowerBand {
  bandAngstrom: number;
  cut: number;
  /** The most candidates of a cell that go on. */
  beam: number;
  /** Of a peak, with shifts in pixels of the input image. */
  widths: PoseAxes;
  /** The patch's edge, and the image times the CTF's sine and cosine. */
  edge: number;
  sine: Grid;
  cosine: Grid;
}

/** Plain data. Its images are shared between the threads where the host allows that. */
export interface NarrowerSetup extends Imaging {
  bands: NarrowerBand[];
  /** How far from the image's defocus a candidate may go. */
  defocusRangeAngstrom: number;
  /** A candidate that fails a cut is still returned if it scored this much in any band. */
  nearMiss: number;
}

/** In pixels of the input image. */
export interface CandidateCell {
  centreX: number;
  centreY: number;
  /** What the caller knows each candidate by. */
  sources: Uint32Array;
  /** For each: x, y, the offset of its defocus, and the nine entries of its rotation. */
  poses: Float32Array;
}

export const POSE_FLOATS = 12;

/** A candidate, at the pose of the finest band that did not lose it. */
export interface Survivor extends CandidatePose {
  source: number;
  score: number;
  /** Whether it passed every cut. */
  passed: boolean;
}

export interface CandidatePose {
  x: number;
  y: number;
  defocusOffsetAngstrom: number;
  rotation: Rotation;
}

interface Candidate extends CandidatePose {
  source: number;
  score: number;
  best?: Survivor;
}

/** A copy of the volume's inner part stays in the cache. Larger ones gain nothing. */
const LARGEST_COPIED_REACH = 72;
/** A step that leaves a candidate's fate open is followed by another, up to this many. */
const MOST_STEPS = 3;
/** After a longer step than this, in widths of a peak, a pose is not yet near enough for the next band. */
const SETTLED_WIDTHS = 0.75;
/**
 * Candidates this close, in widths of a peak, are merged. Before the last band they must be much closer, since one peak of
 * a coarse band can hold several of a finer one.
 */
const SAME_PEAK_WIDTHS = { between: 0.25, atLast: 0.8 };
const NEAR_MISSES_PER_CELL = 4;
/** Off its top a peak is flatter than the Gaussian that a step assumes, so steps are lengthened by this. */
const STEP_SHARE = 1.2;
/**
 * Noise in a coarse band can lead a particle's pose off the narrower peak of the next. So a candidate this far above its
 * cut also starts from turns about each axis, of so many of the next band's widths.
 */
const BRANCHES = { aboveCut: 1.4, widths: 1.2 };
const MOST_BRANCHING = 3;
/** A finer band's pose is the better one, unless its score is this much lower, as where the model lacks a B-factor. */
const LOST_SCORE = 0.7;
const NO_MOVE: PoseAxes = { turnX: 0, turnY: 0, turnZ: 0, shiftX: 0, shiftY: 0, defocus: 0 };

const copiedReach = ({ widthAngstrom, reach }: HeldVolume, bandAngstrom: number): number | undefined => {
  const needed = Math.ceil(widthAngstrom / bandAngstrom) + 2;
  return needed <= LARGEST_COPIED_REACH && needed < reach ? needed : undefined;
};

export class Narrower {
  private readonly stages: { band: NarrowerBand; patch: Patch; fit: PoseFit }[];

  /** An upper bound on the heap that one needs. */
  static bytes(volume: HeldVolume, bands: Pick<NarrowerBand, 'bandAngstrom' | 'edge'>[]): number {
    return bands.reduce(
      (sum, { bandAngstrom, edge }) =>
        sum + Patch.bytes(edge, 0) + PoseFit.bytes(edge / 2) + 4 * volumeFloats(copiedReach(volume, bandAngstrom) ?? 0),
      0,
    );
  }

  constructor(
    heap: Heap,
    volume: HeldVolume,
    private readonly setup: NarrowerSetup,
  ) {
    const { optics, defocus, whitening, imagePixelAngstrom } = setup;
    const ctf = new Ctf(optics, defocus, imagePixelAngstrom);
    const whole = { reach: volume.reach, values: heap.view(Float32Array, volume.address, volumeFloats(volume.reach)) };
    this.stages = setup.bands.map((band) => {
      const reach = copiedReach(volume, band.bandAngstrom);
      let held = volume;
      if (reach) {
        const values = heap.array(Float32Array, volumeFloats(reach));
        copyInnerBins(whole, reach, values);
        held = { ...volume, reach, address: values.byteOffset };
      }
      const patch = new Patch(heap, band.edge, band.sine.pixelAngstrom);
      const widthAngstrom = band.edge * patch.pixelAngstrom;
      const fit = new PoseFit(heap, held, patch, widthAngstrom / band.bandAngstrom);
      fit.setTransfer(
        transferOf(ctf, widthAngstrom, (kx, ky) => gainAt(whitening, kx, ky)),
        (kx, ky) => (kx || ky ? shareOutsideCross(whitening, widthAngstrom, kx, ky) : 0),
      );
      return { band, patch, fit };
    });
  }

  narrow({ centreX, centreY, sources, poses }: CandidateCell): Survivor[] {
    const all = Array.from(sources, (source, index): Candidate => {
      const at = POSE_FLOATS * index;
      const rotation = Array.from(poses.subarray(at + 3, at + POSE_FLOATS));
      return { source, x: poses[at], y: poses[at + 1], defocusOffsetAngstrom: poses[at + 2], rotation, score: 0 };
    });
    let left = [...all];
    let promising: Candidate[] = [];
    for (const { band, patch, fit } of this.stages) {
      if (left.length === 0) break;
      const scale = this.setup.imagePixelAngstrom / patch.pixelAngstrom;
      const cornerX = Math.round(scale * centreX) - band.edge / 2;
      const cornerY = Math.round(scale * centreY) - band.edge / 2;
      for (const quadrature of ['sine', 'cosine'] as const) {
        cutWrapped(band[quadrature], cornerX, cornerY, band.edge, patch.pixels);
        patch.forward();
        fit.loadFilteredImage(quadrature);
      }
      const branches = promising.flatMap((candidate) => branchesOf(candidate, band.widths));
      all.push(...branches);
      left.push(...branches);
      for (const candidate of left) this.climb(candidate, band, fit, scale, cornerX, cornerY);
      left = distinctBest(
        left.filter(({ score }) => score >= band.cut),
        band,
        band === this.setup.bands.at(-1) ? SAME_PEAK_WIDTHS.atLast : SAME_PEAK_WIDTHS.between,
      );
      promising = left.filter(({ score }) => score >= band.cut + BRANCHES.aboveCut).slice(0, MOST_BRANCHING);
    }
    const passed = new Set(left);
    const nearMisses = all
      .flatMap((candidate) => (candidate.best && !passed.has(candidate) ? [candidate.best] : []))
      .sort((a, b) => b.score - a.score);
    const survivors = left.map((candidate) => ({ ...(candidate.best ?? survivorOf(candidate)), passed: true }));
    const { widths } = this.stages[0].band;
    const isNew = (missed: Survivor): boolean => !survivors.some((other) => isSamePeak(missed, other, widths));
    return [...survivors, ...distinctBest(nearMisses.filter(isNew), { widths, beam: NEAR_MISSES_PER_CELL })];
  }

  /** `scale` takes pixels of the input image to those of the patch, whose first is at the corner. */
  private climb(
    candidate: Candidate,
    { cut }: NarrowerBand,
    fit: PoseFit,
    scale: number,
    cornerX: number,
    cornerY: number,
  ): void {
    const { defocusRangeAngstrom, nearMiss } = this.setup;
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const { x, y, rotation, defocusOffsetAngstrom } = candidate;
      const shape = fit.shapeAt(rotation, scale * x - cornerX, scale * y - cornerY, defocusOffsetAngstrom);
      const { move, predictedScore, hopedScore } = stepFrom(shape);
      candidate.score = predictedScore;
      if (hopedScore < cut && predictedScore < nearMiss) return;
      candidate.x += (STEP_SHARE * move.shiftX) / scale;
      candidate.y += (STEP_SHARE * move.shiftY) / scale;
      candidate.rotation = turned(rotation, move, STEP_SHARE);
      candidate.defocusOffsetAngstrom = Math.max(
        -defocusRangeAngstrom,
        Math.min(defocusRangeAngstrom, defocusOffsetAngstrom + STEP_SHARE * move.defocus),
      );
      const isSettled = predictedScore ** 2 <= (1 + SETTLED_WIDTHS ** 2) * shape.score ** 2;
      if (isSettled && predictedScore >= cut) break;
    }
    const { best } = candidate;
    if (candidate.score >= (best ? best.score - LOST_SCORE : nearMiss)) candidate.best = survivorOf(candidate);
  }
}

function branchesOf(candidate: Candidate, widths: PoseAxes): Candidate[] {
  return (['turnX', 'turnY', 'turnZ'] as const).flatMap((axis) =>
    [-BRANCHES.widths, BRANCHES.widths].map((share) => ({
      ...candidate,
      rotation: turned(candidate.rotation, { ...NO_MOVE, [axis]: widths[axis] }, share),
    })),
  );
}

function survivorOf({ source, x, y, defocusOffsetAngstrom, rotation, score }: Candidate): Survivor {
  return { source, x, y, defocusOffsetAngstrom, rotation, score, passed: false };
}

function isSamePeak(a: CandidatePose, b: CandidatePose, widths: PoseAxes, within = SAME_PEAK_WIDTHS.atLast): boolean {
  let squares = ((a.x - b.x) ** 2 + (a.y - b.y) ** 2) / widths.shiftX ** 2;
  if (squares > within ** 2) return false;
  // For a small turn, the squared differences of the entries add up to twice the squared angle.
  for (let entry = 0; entry < 9; entry++)
    squares += (a.rotation[entry] - b.rotation[entry]) ** 2 / (2 * widths.turnX ** 2);
  return squares + ((a.defocusOffsetAngstrom - b.defocusOffsetAngstrom) / widths.defocus) ** 2 <= within ** 2;
}

/** The best candidate of each peak, for as many peaks as the beam takes. */
function distinctBest<Scored extends CandidatePose & { score: number }>(
  candidates: Scored[],
  { widths, beam }: Pick<NarrowerBand, 'widths' | 'beam'>,
  withinWidths = SAME_PEAK_WIDTHS.atLast,
): Scored[] {
  const kept: Scored[] = [];
  for (const candidate of candidates.sort((a, b) => b.score - a.score)) {
    if (kept.length === beam) break;
    if (!kept.some((other) => isSamePeak(candidate, other, widths, withinWidths))) kept.push(candidate);
  }
  return kept;
}
