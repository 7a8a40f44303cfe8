/** What the library refuses, before any long work. The command line checks the same in the parameter file's own terms. */
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { SEARCH_LIMITS } from './limits';
import {
  DEFAULT_OPTICS,
  DEFAULT_SETTINGS,
  NO_ORIENTATIONS,
  type Defocus,
  type Optics,
  type SearchSettings,
  type SettingsInput,
} from '../settings';
import type { Template } from '../template/template';

type Ranges<Values> = Partial<Record<keyof Values, [low: number, high: number]>>;

const STRATEGIES = ['cascade', 'exhaustive', 'fast'];
const EFFORTS = ['quick', 'normal', 'thorough'];

const OPTICS_RANGES: Ranges<Optics> = {
  voltageVolts: [10_000, 3e6],
  sphericalAberrationAngstrom: [-5e8, 5e8],
  chromaticAberrationAngstrom: [0, 5e8],
  energySpreadEv: [0, 100],
  illuminationApertureRad: [0, 0.02],
  amplitudeContrast: [0, 1],
  phaseShiftRad: [-2 * Math.PI, 2 * Math.PI],
  doseElectronsPerAngstrom2: [0, 10_000],
};
const DEFOCUS_RANGES: Ranges<Defocus> = { firstAngstrom: [-5e5, 5e5], secondAngstrom: [-5e5, 5e5], angleRad: [-7, 7] };
const SETTINGS_RANGES: Ranges<SearchSettings> = {
  thicknessAngstrom: [0, 1e5],
  defocusStepAngstrom: [0, 1e5],
  hotPixelSds: [0, Infinity],
  recordThreshold: [0, Infinity],
  pickThreshold: [0, Infinity],
  clusterDistanceAngstrom: [0, 1e4],
  clusterAngleRad: [0, 2 * Math.PI],
  refineRangeRad: [0, Math.PI],
  refineStepRad: [0, Math.PI],
  marginPixels: [0, Infinity],
};

function checkRanges<Values extends object>(values: Values, ranges: Ranges<Values>): void {
  for (const [name, [low, high]] of Object.entries(ranges) as [keyof Values & string, [number, number]][]) {
    const value = values?.[name];
    if (typeof value === 'number' && value >= low && value <= high) continue;
    throw new InputError(
      `${name} must lie between ${Number(low.toPrecision(3))} and ${Number(high.toPrecision(3))}, not ${String(value)}. Check its unit.`,
    );
  }
}

function checkOrientations(orientations: SearchSettings['orientations']): void {
  if (!orientations || !('matrices' in orientations)) {
    return checkRanges(orientations, { stepRad: [1e-3, Math.PI], psiStepRad: [1e-3, 2 * Math.PI] });
  }
  const { matrices } = orientations;
  if (matrices.length === 0 || matrices.length % 9)
    throw new InputError('The list of rotations must hold nine numbers for each of at least one.');
  for (let at = 0; at < matrices.length; at += 9) {
    const dot = (first: number, second: number): number =>
      matrices[at + first] * matrices[at + second] +
      matrices[at + first + 1] * matrices[at + second + 1] +
      matrices[at + first + 2] * matrices[at + second + 2];
    if (Math.abs(dot(0, 0) - 1) + Math.abs(dot(3, 3) - 1) + Math.abs(dot(0, 3)) < 2e-3) continue;
    throw new InputError(`Matrix ${at / 9 + 1} of the list is not a rotation.`);
  }
}

const withoutBlanks = <Values extends object>(values: Values): Values =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;

export function completeOptics(given: Partial<Optics> = {}): Optics {
  const optics = { ...DEFAULT_OPTICS, ...withoutBlanks(given) };
  checkRanges(optics, OPTICS_RANGES);
  return optics;
}

export function checkDefocus(defocus: Defocus): void {
  checkRanges(defocus, DEFOCUS_RANGES);
}

/** The given settings with the defaults filled in. */
export function completeSettings(given: SettingsInput): SearchSettings {
  const strategy = given.strategy ?? (given.orientations ? 'exhaustive' : 'cascade');
  if (!STRATEGIES.includes(strategy))
    throw new InputError(`The strategy is cascade, exhaustive or fast, not ${strategy}.`);
  if (strategy !== 'cascade' && !given.orientations)
    throw new InputError(`The ${strategy} strategy needs orientations to search. A cascade plans its own.`);
  if (given.effort !== undefined && !EFFORTS.includes(given.effort))
    throw new InputError(`The effort is quick, normal or thorough, not ${given.effort}.`);
  const rate = given.maxFalseDiscoveryRate;
  if (rate !== undefined && !(rate > 0 && rate <= SEARCH_LIMITS.falseDiscoveryRate)) {
    throw new InputError(
      `The false discovery rate must be above 0 and at most ${SEARCH_LIMITS.falseDiscoveryRate}, not ${rate}.`,
    );
  }
  const settings = {
    ...DEFAULT_SETTINGS,
    ...withoutBlanks(given),
    strategy,
    orientations: given.orientations ?? NO_ORIENTATIONS,
    optics: completeOptics(given.optics),
  };
  checkDefocus(settings.defocus);
  checkRanges(settings, SETTINGS_RANGES);
  checkOrientations(settings.orientations);
  return settings;
}

export function checkImage({ size: [width, height, sections], pixelAngstrom, values }: Grid, template: Template): void {
  if (sections !== 1)
    throw new InputError(
      `The image has ${sections} sections: it is a movie, a stack or a volume. Give one motion-corrected micrograph.`,
    );
  if (values.length !== width * height)
    throw new InputError(`The image is ${width} × ${height} pixels but holds ${values.length} values.`);
  if (!(pixelAngstrom > 0 && pixelAngstrom < Infinity))
    throw new InputError(`The image's pixel must be above 0 Å, not ${pixelAngstrom}.`);
  if (Math.max(width, height) > SEARCH_LIMITS.imageEdge || width * height > SEARCH_LIMITS.imagePixels) {
    throw new InputError(
      `The image is ${width} × ${height} pixels; the limits are ${SEARCH_LIMITS.imageEdge} a side and ${SEARCH_LIMITS.imagePixels} in all. Bin it.`,
    );
  }
  const diameter = Math.round((2 * template.radiusAngstrom) / pixelAngstrom);
  if (diameter > Math.min(width, height)) {
    throw new InputError(
      `The particle is ${diameter} pixels across, larger than the image of ${width} × ${height}. Check the pixel size, or give a larger image.`,
    );
  }
}
