/** What a search can be asked, in Å and radians, and the defaults. */
import { IDENTITY, RAD_PER_DEGREE } from '../math/rotation';

/** CTFFIND's convention: underfocus is positive, and the angle runs from the x axis to the first value's direction. */
export interface Defocus {
  firstAngstrom: number;
  secondAngstrom: number;
  angleRad: number;
}

export interface Optics {
  voltageVolts: number;
  sphericalAberrationAngstrom: number;
  chromaticAberrationAngstrom: number;
  energySpreadEv: number;
  illuminationApertureRad: number;
  amplitudeContrast: number;
  phaseShiftRad: number;
  /** The exposure in e/Å² that the micrograph was dose-weighted over; 0 for no dose filter. */
  doseElectronsPerAngstrom2: number;
  /** The detector's MTF, at rising frequencies in cycles per input pixel. */
  mtf?: { cyclesPerPixel: number[]; values: number[] };
}

/** SMAP's grid of Euler angles. */
export interface OrientationGrid {
  stepRad: number;
  psiStepRad: number;
}

/** A list of rotations, nine numbers each, row by row. */
export interface OrientationList {
  matrices: Float32Array;
}

/** Inclusive ranges of the Euler angles that are searched. A range of phi or psi may pass through zero. */
export interface AngleLimits {
  phiRad?: [number, number];
  thetaRad?: [number, number];
  psiRad?: [number, number];
}

/** How much of the weakest particles a cascade sets out to find. */
export type Effort = 'quick' | 'normal' | 'thorough';

export interface SearchSettings {
  optics: Optics;
  defocus: Defocus;
  /** The image's own pixel if left out. */
  searchPixelAngstrom?: number;
  /** A cascade plans its own, and puts its steps here. */
  orientations: OrientationGrid | OrientationList;
  /** The model's point group: Cn, Dn, T, O or I. */
  symmetry: string;
  angleLimits: AngleLimits;
  thicknessAngstrom: number;
  defocusStepAngstrom: number;
  /** By default a cascade, unless orientations are given. */
  strategy: 'exhaustive' | 'fast' | 'cascade';
  /** Of a cascade; normal by default. */
  effort?: Effort;
  /** `local`, the default, measures the noise where each particle lies. `global` is what checkpoints of version 1 hold. */
  imagePreparation?: 'local' | 'global';
  /** Nothing finer than this is used. */
  resolutionLimitAngstrom?: number;
  whiten: boolean;
  /** Zeroes the image's kx = 0 and ky = 0 lines, where cameras leave their marks. */
  maskCross: boolean;
  /** Pixels further than this many SDs from the mean are clipped; 0 clips none. */
  hotPixelSds: number;
  /** Every correlation above this is recorded (SMAP's arbThr). */
  recordThreshold: number;
  /** Peaks above this are listed (optThr); those a little below it only if refinement makes them significant. */
  pickThreshold: number;
  /** Values above this go to highVals.txt (highThr). By default, the level that noise passes once in the search. */
  highThreshold?: number;
  clusterDistanceAngstrom: number;
  clusterAngleRad: number;
  /** With a grid of orientations, the mean of its two steps takes this one's place. */
  refineRangeRad: number;
  refineStepRad: number;
  /** Whether particles are optimised at the image's own pixel. */
  optimise: boolean;
  /** Peaks within this many input pixels of an edge are not picked. */
  marginPixels: number;
  /** Whether the found particles improve the template's B-factor and the noise spectrum. By default, in a cascade. */
  secondLook?: boolean;
  /** Keeps picks that owe their score to overlapping neighbours, as a filament's segments do. */
  keepOverlaps?: boolean;
  /** If given, picks are significant up to this false discovery rate, in place of the threshold. */
  maxFalseDiscoveryRate?: number;
}

export const DEFAULT_OPTICS: Readonly<Optics> = {
  voltageVolts: 300_000,
  sphericalAberrationAngstrom: 2.7e7,
  chromaticAberrationAngstrom: 2.7e7,
  energySpreadEv: 0.7,
  illuminationApertureRad: 5e-5,
  amplitudeContrast: 0,
  phaseShiftRad: 0,
  doseElectronsPerAngstrom2: 0,
};

export const DEFAULT_SETTINGS: Readonly<Omit<SearchSettings, 'defocus' | 'orientations'>> = {
  optics: DEFAULT_OPTICS,
  symmetry: 'C1',
  angleLimits: {},
  thicknessAngstrom: 1000,
  defocusStepAngstrom: 500,
  strategy: 'exhaustive',
  whiten: true,
  maskCross: true,
  hotPixelSds: 8,
  recordThreshold: 5,
  pickThreshold: 7,
  clusterDistanceAngstrom: 10,
  clusterAngleRad: 10 * RAD_PER_DEGREE,
  refineRangeRad: 2 * RAD_PER_DEGREE,
  refineStepRad: 0.5 * RAD_PER_DEGREE,
  optimise: true,
  marginPixels: 0,
};

/** What a caller gives: the defocus, and whatever differs from the defaults. */
export type SettingsInput = Pick<SearchSettings, 'defocus'> &
  Partial<Omit<SearchSettings, 'optics'>> & { optics?: Partial<Optics> };

/** For work that scans no grid. */
export const NO_ORIENTATIONS: Readonly<OrientationList> = { matrices: Float32Array.from(IDENTITY) };
