/** The settings of a reconstruction, with DENSS's defaults for each mode. */
import { stagesOf } from '../../../compute/wasm/radices';
import { InputError } from '../../../errors';
import type { Grid } from '../../../math/grid';
import { wholeWithin, within, type GridShape } from '../maps/checks';

/** `fast` has 32³ voxels, `slow` 64³; `membrane` is `slow` with negative contrast allowed. */
export type DensityMode = 'fast' | 'slow' | 'membrane';

export interface Symmetry {
  kind: 'cyclic' | 'dihedral' | 'icosahedral';
  /** The n of Cn or Dn. */
  order?: number;
  /** The principal axis that is the n-fold one: 1 (the longest, and the default), 2 or 3. It ends up along x, y or z. */
  axis?: number;
  /** The steps at which it is imposed: 3000, 5000, 7000 and 9000 by default. */
  steps?: number[];
}

export interface ShrinkWrapSettings {
  /** The blur's SD at first and at last: 9/64 and 4.5/64 of Dmax by default, and twice that in membrane mode. */
  startAngstrom?: number;
  endAngstrom?: number;
  /** What the blur is multiplied by at each update: 0.99. */
  decay?: number;
  /** The share of the blurred peak above which a voxel is in the support: 0.2. */
  threshold?: number;
  /** The steps between updates: 20. */
  interval?: number;
  firstStep?: number;
  /** Whether the support first shrinks by volume, from half the box. True unless there is a starting map. */
  byVolume?: boolean;
}

export interface DensitySettings {
  /** `slow` by default. */
  mode?: DensityMode;
  /** Random by default. */
  seed?: number;
  /** Voxels along an edge, rounded up to an even number with no prime factor above 7. */
  samples?: number;
  /** Sets `samples`. The voxel then shrinks to fit the box. */
  voxelAngstrom?: number;
  /** The box's side over Dmax: 3. */
  oversampling?: number;
  /** 10,000 by default. */
  maxSteps?: number;
  /** The map's integral: 10,000. With `false` it is √I(0), on the scale of the data. */
  electrons?: number | false;
  positivity?: boolean;
  /** Removes negative density only at these steps, in place of `positivity`. */
  positivitySteps?: number[];
  /** What is kept in the middle of the box: the centre of mass by default. */
  recentre?: 'mass' | 'peak' | false;
  /** Steps at which to recentre besides those that update the support. */
  recentreSteps?: number[];
  shrinkWrap?: ShrinkWrapSettings | false;
  /** Steps at which all but the `pieces` fullest connected pieces are removed. */
  connectivitySteps?: number[];
  pieces?: number;
  symmetry?: Symmetry;
  /** The run ends when the SD of the last 100 χ² is under this share of their mean: 0.001. */
  tolerance?: number;
  /** A map to refine, in place of random density, and the height of uniform noise to add to it, in its units. */
  start?: Grid;
  startNoise?: number;
  /** The first support: where this map is positive. */
  startSupport?: Grid;
}

/** The settings with every default filled in. */
export interface Plan
  extends
    Required<
      Omit<DensitySettings, 'voxelAngstrom' | 'shrinkWrap' | 'symmetry' | 'start' | 'startSupport' | 'positivitySteps'>
    >,
    Pick<DensitySettings, 'start' | 'startSupport' | 'positivitySteps'> {
  dmaxAngstrom: number;
  sideAngstrom: number;
  shrinkWrap: Required<ShrinkWrapSettings> | false;
  symmetry?: Required<Symmetry>;
}

export const MAX_SAMPLES = 256;
export const MAX_STEPS = 1_000_000;
export const MAX_SEED = 2 ** 32 - 1;
const MIN_SAMPLES = 8;

const every500 = (last: number): number[] => Array.from({ length: (last - 1) / 500 }, (_, index) => 501 + 500 * index);

const MODES = {
  fast: { samples: 32, positivity: true, blur: 1, connectivitySteps: [1000], recentreSteps: every500(2501) },
  slow: { samples: 64, positivity: true, blur: 1, connectivitySteps: [1000], recentreSteps: every500(8001) },
  membrane: {
    samples: 64,
    positivity: false,
    blur: 2,
    connectivitySteps: [300, 500, 1000],
    recentreSteps: every500(8001),
  },
};

function oneOf<Choice>(name: string, value: Choice, choices: Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new InputError(`${name} is ${value}, but must be one of ${choices.join(', ')}.`);
}

function stepList(name: string, steps: number[]): number[] {
  return steps.map((step) => wholeWithin(name, step, 0, MAX_STEPS));
}

function planShrinkWrap(
  given: ShrinkWrapSettings,
  blurAngstrom: number,
  isRefining: boolean,
): Required<ShrinkWrapSettings> {
  return {
    startAngstrom: within('The first blur', given.startAngstrom ?? blurAngstrom, 0, 1e6),
    endAngstrom: within('The last blur', given.endAngstrom ?? blurAngstrom / 2, 0, 1e6),
    decay: within('The blur’s decay', given.decay ?? 0.99, 0, 1),
    threshold: within('The support’s threshold', given.threshold ?? 0.2, 0.001, 0.9),
    interval: wholeWithin('The shrink-wrap interval', given.interval ?? 20, 1, MAX_STEPS),
    firstStep: wholeWithin('The first shrink-wrap step', given.firstStep ?? 0, 0, MAX_STEPS),
    byVolume: given.byVolume ?? !isRefining,
  };
}

function planSymmetry(
  { kind, order, axis = 1, steps = [3000, 5000, 7000, 9000] }: Symmetry,
  maxSteps: number,
): Required<Symmetry> {
  const reached = stepList('A symmetry step', steps).filter((step) => step < maxSteps - 1);
  if (reached.length === 0) {
    throw new InputError(`The symmetry would never be imposed: none of its steps comes before the last, ${maxSteps}.`);
  }
  return {
    kind: oneOf('The symmetry', kind, ['cyclic', 'dihedral', 'icosahedral']),
    order: kind === 'icosahedral' ? 5 : wholeWithin('The symmetry’s order', order ?? 0, 2, 100),
    axis: wholeWithin('The symmetry’s axis', axis, 1, 3),
    steps: reached,
  };
}

function countSamples({ voxelAngstrom, samples, start }: DensitySettings, sideAngstrom: number, usual: number): number {
  const startFits = start && Math.abs((start.size[0] * start.pixelAngstrom) / sideAngstrom - 1) < 0.01;
  const wanted =
    voxelAngstrom === undefined ? (samples ?? (startFits ? start.size[0] : usual)) : sideAngstrom / voxelAngstrom;
  const name = `The number of voxels along the box of ${sideAngstrom.toPrecision(4)} Å`;
  let edge = within(name, 2 * Math.ceil(wanted / 2 - 1e-6), MIN_SAMPLES, MAX_SAMPLES);
  while (stagesOf(edge).cost === Infinity) edge += 2;
  return edge;
}

export function boxOf({ samples, sideAngstrom }: Plan): GridShape {
  return { size: [samples, samples, samples], pixelAngstrom: sideAngstrom / samples };
}

/** Fills in the defaults, and refuses what is out of range. */
export function planDensity(dmaxAngstrom: number, settings: DensitySettings): Plan {
  const mode = oneOf('The mode', settings.mode ?? 'slow', Object.keys(MODES) as DensityMode[]);
  const { samples, positivity, blur, connectivitySteps, recentreSteps } = MODES[mode];
  const { shrinkWrap = {}, electrons = 10_000, symmetry, start, startSupport, positivitySteps } = settings;
  const oversampling = within('The oversampling', settings.oversampling ?? 3, 1, 20);
  const sideAngstrom = oversampling * within('Dmax', dmaxAngstrom, 1, 1e6);
  const maxSteps = wholeWithin('The number of steps', settings.maxSteps ?? 10_000, 2, MAX_STEPS);
  return {
    mode,
    dmaxAngstrom,
    sideAngstrom,
    oversampling,
    maxSteps,
    samples: countSamples(settings, sideAngstrom, samples),
    seed: wholeWithin('The seed', settings.seed ?? Math.floor(Math.random() * 2 ** 31), 0, MAX_SEED),
    electrons: electrons === false ? false : within('The number of electrons', electrons, 1e-6, 1e12),
    positivity: !positivitySteps && (settings.positivity ?? positivity),
    ...(positivitySteps && { positivitySteps: stepList('A positivity step', positivitySteps) }),
    recentre: oneOf('The centre', settings.recentre ?? 'mass', ['mass', 'peak', false]),
    recentreSteps: stepList('A recentring step', settings.recentreSteps ?? recentreSteps),
    shrinkWrap: shrinkWrap && planShrinkWrap(shrinkWrap, (blur * 9 * dmaxAngstrom) / 64, start !== undefined),
    connectivitySteps: stepList('A connectivity step', settings.connectivitySteps ?? connectivitySteps),
    pieces: wholeWithin('The number of pieces', settings.pieces ?? 1, 1, 1000),
    symmetry: symmetry && planSymmetry(symmetry, maxSteps),
    tolerance: within('The tolerance', settings.tolerance ?? 0.001, 0, 1),
    start,
    startNoise: within('The noise', settings.startNoise ?? 0, 0, 1e12),
    startSupport,
  };
}
