/** Fits a micrograph's CTF: for its defocus if none is given, and otherwise to check the one that is. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { withDefaults, type SearchParameters } from '../formats/parameters/index';
import { disagreementOf } from '../matching/ctf/compare';
import { fitCtf, isLargeEnoughForRings, MOST_DEFOCUS_ANGSTROM } from '../matching/ctf/fit';
import type { CtfFit } from '../matching/ctf/result';
import { meanDefocusAngstrom } from '../matching/image/optics';
import type { Defocus } from '../matching/settings';
import type { Grid } from '../math/grid';
import { RAD_PER_DEGREE } from '../math/rotation';
import { ANGSTROM_PER_NM } from '../math/units';
import { inform, warnerOf } from './context';
import { opticsOf } from './settings';

/** SMAP's default is 0, which a given defocus keeps. This is what CTFFIND takes for protein in ice. */
const FITTED_AMPLITUDE_CONTRAST = 0.07;
/** A smaller piece of a good micrograph may show no rings. */
const LEAST_TELLING_PIXELS = 512 ** 2;
/** A given defocus is looked for up to this multiple of itself, also beyond the usual range. */
const GIVEN_REACH = 1.5;

export interface Micrograph {
  image: Grid;
  mask?: Grid;
}

/** The parameters with the defaults of a job that fits its own defocus. */
export function withFitDefaults(parameters: SearchParameters): SearchParameters {
  return { ...parameters, F_abs: parameters.F_abs ?? FITTED_AMPLITUDE_CONTRAST };
}

export function fitMicrograph(
  parameters: SearchParameters,
  { image, mask }: Micrograph,
  options: RunOptions,
): Promise<CtfFit> {
  const all = withDefaults(parameters);
  return fitCtf(
    image,
    {
      optics: opticsOf(parameters),
      fitPhaseShift: all.ctf_phase_flag,
      rangeAngstrom: [all.ctf_low_resolution, all.ctf_high_resolution],
      defocusRangeAngstrom: [all.ctf_min_defocus, all.ctf_max_defocus],
      hotPixelSds: all.hot_pixel_sd,
      mask,
    },
    options,
  );
}

/** Rounded well inside the fit's error, so that shards on different machines search with the same numbers. */
function parametersOfFit({ defocus, phaseShiftRad }: CtfFit): { defocus: number[]; phase_shift: number } {
  const degrees = (angleRad: number): number => Number((angleRad / RAD_PER_DEGREE).toFixed(1));
  return {
    defocus: [Math.round(defocus.firstAngstrom), Math.round(defocus.secondAngstrom), degrees(defocus.angleRad)],
    phase_shift: degrees(phaseShiftRad),
  };
}

/** The parameters with a fit's defocus, and with its phase shift if that was fitted. */
export function withFit(parameters: SearchParameters, fit: CtfFit): SearchParameters {
  const { defocus, phase_shift } = parametersOfFit(fit);
  return { ...parameters, defocus, defocus_format: undefined, ...(parameters.ctf_phase_flag && { phase_shift }) };
}

export function describeNoRings(parameters: SearchParameters): string {
  const { ctf_min_defocus, ctf_max_defocus } = withDefaults(parameters);
  return `no Thon rings of a defocus from ${ctf_min_defocus} to ${ctf_max_defocus} Å`;
}

function describeFit(fit: CtfFit): string {
  return `${parametersOfFit(fit).defocus.join(' ')} (Å, Å, °), with rings to ${fit.resolutionAngstrom?.toFixed(1)} Å`;
}

/** The parameters with the defocus, and if asked the phase shift, of the image's own rings. */
export async function withFittedCtf(
  parameters: SearchParameters,
  micrograph: Micrograph,
  options: RunOptions,
): Promise<{ parameters: SearchParameters; fit: CtfFit }> {
  const fail = (cause: string): InputError =>
    new InputError(`defocus is missing, and ${cause} Give the defocus, or a ctfFile.`, { file: parameters.imageFile });
  if (!isLargeEnoughForRings(micrograph.image)) throw fail('the image is too small or too coarse to fit it to.');
  const fit = await fitMicrograph(parameters, micrograph, options);
  if (fit.resolutionAngstrom === null) {
    const causes = 'It may be smeared, empty or close to focus, or the pixel or the optics may be wrong.';
    throw fail(`the image shows ${describeNoRings(parameters)}. ${causes}`);
  }
  const fitted = withFit(parameters, fit);
  inform(options, `The defocus was fitted: ${describeFit(fit)}.`);
  if (parameters.ctf_phase_flag) inform(options, `The phase shift was fitted: ${fitted.phase_shift}°.`);
  return { parameters: fitted, fit };
}

/** Warns if the image's rings contradict the given defocus, or if it has none. Gives the fit, if one was made. */
export async function checkGivenCtf(
  parameters: SearchParameters,
  given: Defocus,
  micrograph: Micrograph,
  options: RunOptions,
): Promise<CtfFit | undefined> {
  const { image } = micrograph;
  const { ctf_check_flag, ctf_phase_flag, ctf_min_defocus, ctf_max_defocus, T_sample } = withDefaults(parameters);
  const warn = warnerOf(options);
  if (ctf_phase_flag) warn('ctf_phase_flag is ignored, since a defocus is given.');
  if (!ctf_check_flag || !isLargeEnoughForRings(image)) return undefined;
  const mean = meanDefocusAngstrom(given);
  const reach = Math.min(MOST_DEFOCUS_ANGSTROM, Math.max(ctf_max_defocus, GIVEN_REACH * mean));
  const fit = await fitMicrograph(
    { ...parameters, ctf_phase_flag: false, ctf_max_defocus: reach },
    micrograph,
    options,
  );
  if (fit.resolutionAngstrom === null) {
    // Close to focus, and in a small image, none are expected.
    if (mean < ctf_min_defocus || image.values.length < LEAST_TELLING_PIXELS) return undefined;
    warn(
      'The image shows no Thon rings, so the given defocus cannot be checked. If it is smeared, it holds no fine detail, and picks in it are doubtful.',
    );
    return fit;
  }
  const disagreement = disagreementOf(given, fit.defocus, T_sample * ANGSTROM_PER_NM);
  if (!disagreement) inform(options, `The given defocus agrees with the image's, ${describeFit(fit)}.`);
  else {
    const off = Math.abs(mean - meanDefocusAngstrom(fit.defocus)).toFixed(0);
    const fault = disagreement === 'mean' ? `The given defocus is ${off} Å off` : 'The given astigmatism is off';
    warn(
      `${fault}: the image's Thon rings give ${describeFit(fit)}. That loses particles and misorients others. Check the pixel and the optics, or leave the defocus out to have it fitted.`,
    );
  }
  return fit;
}
