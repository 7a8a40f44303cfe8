/** What a search returns. */
import type { Grid } from '../math/grid';
import type { Rotation } from '../math/rotation';
import type { Hits } from './scan/record';
import type { Defocus, Effort, SearchSettings } from './settings';

/** Where a particle lies. The model's atom at p lands at (R p).x, (R p).y from the position. */
export interface Pose {
  /** Pixels of the input image, from 0. */
  x: number;
  y: number;
  rotation: Rotation;
  defocus: Defocus;
}

/** A maximum of the scan over the grid of positions, orientations and planes. */
export interface Peak {
  /** Pixels of the search image, from 0. */
  x: number;
  y: number;
  orientation: number;
  plane: number;
  value: number;
  /** The value, flat-fielded. */
  z: number;
}

/** The pose and score are the final ones, at the input image's pixel. */
export interface Particle extends Pose {
  /** In SDs of the noise. */
  score: number;
  /** Whether the score passes `refinedThreshold`, and the pick is not rejected. */
  significant: boolean;
  /** Why a pick that scores high enough does not look like the model. */
  rejected?: string;
  /** The share of noise to expect among the picks that score at least this much. */
  falseDiscoveryRate?: number;
  /** The score less that of the best different orientation on the same spot. */
  orientationMargin?: number;
  /** The template's fitted strength in the image, as a multiple of the other particles'. */
  contrast?: number;
  /** −ln of the 2DTM p-value of its peak. It ranks particles, and is no calibrated false-positive rate. */
  minusLogP: number;
  /** After refinement at the search pixel, before optimisation. */
  refined: Pose & { score: number };
  peak: Peak;
}

/** The orientations of a search, made as they are needed. */
export interface Orientations {
  count: number;
  at(index: number): Rotation;
}

/** One defocus plane's maps, each of the search image's size. */
export interface PlaneMaps {
  mean: Float32Array;
  sd: Float32Array;
  /** The highest z among recorded values, or 0. */
  bestZ: Float32Array;
  /** The orientation that gave it, or −1. */
  bestOrientation: Int32Array;
}

export interface SurvivalPoint {
  z: number;
  /** How many of the scan's hits noise alone puts above z. */
  expected: number;
  found: number;
}

/** How well the significant particles agree with the model in one ring of frequencies. */
export interface AgreementRing {
  resolutionAngstrom: number;
  /** The particles' mean signal along the template, as a share of what the template predicts: 1 is full agreement. */
  agreement: number;
  standardError: number;
}

/** What a cascade chose to do, and what it expects to find. */
export interface CascadePlan {
  effort: Effort;
  /** The screen uses resolutions coarser than this. */
  bandAngstrom: number;
  pixelAngstrom: number;
  tiltStepRad: number;
  psiStepRad: number;
  orientations: number;
  planes: number;
  /** Positions times orientations times planes. */
  values: number;
  /** Local maxima above this are candidates, and noise gives about so many. */
  threshold: number;
  noiseCandidates: number;
  /** The bands of narrowing, each with the score that a candidate must reach there. */
  stages: { bandAngstrom: number; cut: number }[];
  /** About what `refinedThreshold` will be. */
  significantFrom: number;
  /** The share of the particles of each final score that the search is expected to find. */
  recall: { score: number; recall: number }[];
}

/** What the found particles tell of the template and the image. */
export interface ParticleFit {
  /** How many particles the values were fitted to. */
  particles: number;
  /** What was added to the template's B-factor, in Å². */
  addedBFactor: number;
  /** The share of the whitened image's variance that was the particles' own, and is no longer counted as noise. */
  particleVariance: number;
  /** The pixel at which the particles match best, where they can tell. */
  pixel?: { angstrom: number; standardErrorAngstrom: number };
}

export interface SearchResult {
  settings: SearchSettings;
  /** Best first. */
  particles: Particle[];
  /** The input image's width and height. */
  imageSize: [number, number];
  imagePixelAngstrom: number;
  /** Resampled and whitened. Its pixel (x, y) lies at (x·imageSize[0]/size[0], y·imageSize[1]/size[1]) in the input. */
  searchImage: Grid;
  orientations: Orientations;
  /** Each plane's offset from the image's defocus, ascending. */
  planeOffsetsAngstrom: number[];
  /** The level that noise passes once among all values of the scan. */
  threshold: number;
  /** The level that noise passes at most about once among refined scores. */
  refinedThreshold: number;
  /** Empty for a cascade. */
  survival: SurvivalPoint[];
  /** Of a cascade. */
  plan?: CascadePlan;
  /** Of a second look. */
  fit?: ParticleFit;
  /** Coarsest first; left out if no particle is significant. */
  agreement?: AgreementRing[];
  /** The best score of the scan at each position, or 0 where none was recorded. It spans the whole image. */
  scoreMap?: Grid;
  /** Each orientation's template SD before it was normalised. */
  templateSds: Float32Array;
  /** Every recorded value, at pixels of the search image. Streamed, since a long search records gigabytes. */
  hits(): AsyncIterable<Hits>;
  /** Made on each call, since all planes of a whole micrograph fill gigabytes. */
  planeMaps(plane: number): Promise<PlaneMaps>;
  /** A square of the unfiltered image centred on the particle, and its template with the CTF, at the input's pixel. */
  cutOut(particle: Pose): { particle: Grid; template: Grid };
  run: RunSummary;
}

export interface RunSummary {
  backend: 'cpu' | 'gpu';
  threads: number;
  scanSeconds: number;
  refineSeconds: number;
}
