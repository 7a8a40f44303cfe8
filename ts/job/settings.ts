/** Turns the parameter file's keys into the engine's settings, with its units. */
import { InputError } from '../errors';
import { withDefaults, type SearchParameters } from '../formats/parameters/index';
import type { Defocus, Optics, OrientationGrid, SettingsInput } from '../matching/settings';
import { RAD_PER_DEGREE } from '../math/rotation';
import { ANGSTROM_PER_NM } from '../math/units';
import type { Warn } from './context';

const ANGSTROM_PER_METRE = 1e10;
/** No image is taken this close to focus, so such a defocus is in µm. */
const LEAST_DEFOCUS_ANGSTROM = 30;
const LEAST_USUAL_DEFOCUS_ANGSTROM = 1000;

/** All but the MTF, which is a file. */
export function opticsOf(parameters: SearchParameters): Optics {
  const { V_acc, Cs, Cc, deltaE, a_i, F_abs, phase_shift, dose } = withDefaults(parameters);
  return {
    voltageVolts: V_acc,
    sphericalAberrationAngstrom: Cs * ANGSTROM_PER_METRE,
    chromaticAberrationAngstrom: Cc * ANGSTROM_PER_METRE,
    energySpreadEv: deltaE,
    illuminationApertureRad: a_i,
    amplitudeContrast: F_abs,
    phaseShiftRad: phase_shift * RAD_PER_DEGREE,
    doseElectronsPerAngstrom2: dose,
  };
}

export function defocusOf(parameters: SearchParameters, warn: Warn): Defocus {
  const { defocus, defocus_format, phase_shift } = withDefaults(parameters);
  if (!defocus) throw new InputError('defocus is missing. Give "defocus df1 df2 angle" (Å, Å, °), or a ctfFile.');
  const isCtffind = /^ctffind\d?$/i.test(defocus_format);
  const [firstAngstrom, secondAngstrom] = defocus.map((value) => value * (isCtffind ? 1 : ANGSTROM_PER_NM));
  const angleRad = isCtffind ? defocus[2] * RAD_PER_DEGREE : -defocus[2];
  const written = `defocus ${defocus.join(' ')}`;
  const units = isCtffind ? 'Å, Å and degrees' : `nm, nm and radians, since defocus_format is ${defocus_format}`;

  const largest = Math.max(Math.abs(firstAngstrom), Math.abs(secondAngstrom));
  if (Math.abs(angleRad) > 2.001 * Math.PI) {
    throw new InputError(`${written}: the angle is over a full turn. The three are in ${units}.`);
  }
  if (largest > 0 && largest < LEAST_DEFOCUS_ANGSTROM) {
    throw new InputError(`${written} seems to be in µm, but the three must be in ${units}.`);
  }
  if (firstAngstrom + secondAngstrom < 0) warn(`${written} is overfocus. Underfocus, the usual case, is positive.`);
  else if (largest < LEAST_USUAL_DEFOCUS_ANGSTROM && phase_shift === 0) {
    warn(`${written} is very close to focus. The three are read as ${units}.`);
  }
  return { firstAngstrom, secondAngstrom, angleRad };
}

/** Undefined for a cascade, which plans its own. */
export function gridOf({ angle_inc, psi_inc, strategy = 'cascade' }: SearchParameters): OrientationGrid | undefined {
  if (angle_inc === undefined) {
    if (strategy === 'cascade' && psi_inc === undefined) return undefined;
    const asker = strategy === 'cascade' ? 'psi_inc' : `strategy ${strategy}`;
    throw new InputError(
      `${asker} needs angle_inc, such as 3.8. Leave it out for a cascade, which plans its own grid.`,
    );
  }
  return { stepRad: angle_inc * RAD_PER_DEGREE, psiStepRad: (psi_inc ?? angle_inc) * RAD_PER_DEGREE };
}

/** The settings that the parameters give with no more than a change of units. */
export function plainSettingsOf(
  parameters: SearchParameters,
): Required<Pick<SettingsInput, 'symmetry' | 'angleLimits'>> &
  Omit<SettingsInput, 'optics' | 'defocus' | 'orientations'> {
  const all = withDefaults(parameters);
  const radians = (range?: number[]): [number, number] | undefined =>
    range && [range[0] * RAD_PER_DEGREE, range[1] * RAD_PER_DEGREE];
  if (all.theta_range && all.theta_range[0] > all.theta_range[1]) {
    throw new InputError(`theta_range ${all.theta_range.join(' ')} runs backwards. Give the lower angle first.`);
  }
  return {
    searchPixelAngstrom: all.aPerPix_search,
    symmetry: all.symmetry.toUpperCase(),
    angleLimits: { phiRad: radians(all.phi_range), thetaRad: radians(all.theta_range), psiRad: radians(all.psi_range) },
    thicknessAngstrom: all.T_sample * ANGSTROM_PER_NM,
    defocusStepAngstrom: all.df_inc * ANGSTROM_PER_NM,
    strategy: all.strategy,
    effort: all.effort,
    resolutionLimitAngstrom: all.resolution_limit,
    whiten: all.psdFilterFlag,
    maskCross: all.maskCrossFlag,
    hotPixelSds: all.hot_pixel_sd,
    recordThreshold: all.arbThr,
    pickThreshold: all.optThr,
    highThreshold: all.highThr,
    clusterDistanceAngstrom: all.dThr,
    clusterAngleRad: all.qThr * RAD_PER_DEGREE,
    refineRangeRad: all.range_degrees * RAD_PER_DEGREE,
    refineStepRad: all.inc_degrees * RAD_PER_DEGREE,
    optimise: all.optimizeFlag,
    marginPixels: all.margin_pix,
    secondLook: all.second_look === 'auto' ? undefined : all.second_look === 'on',
    keepOverlaps: all.keep_overlaps_flag,
    maxFalseDiscoveryRate: all.max_fdr,
  };
}
