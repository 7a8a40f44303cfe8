/** Fits the defocus, the astigmatism and, if asked, a phase shift to a micrograph's Thon rings. */
import { greatest, range } from 'd3-array';
import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { modulo, type Grid } from '../../math/grid';
import { checkPixels, flattenImage } from '../image/flatten';
import { completeOptics } from '../plan/check';
import { DEFAULT_SETTINGS, type Optics } from '../settings';
import { excessOf, smoothingBetween, wideSmoothing } from './background';
import { correlationOf, pictureOf, profileOf } from './display';
import { evidenceOf, LEAST_SIGNIFICANCE, type Evidence } from './evidence';
import { searchGrid } from './grid-search';
import { defocusOf, RingModel } from './model';
import { refineRings, type RingData } from './refine';
import type { CtfFit } from './result';
import { polarSpectrumOf, SHELL_WIDTH, shellOf } from './spectrum';

export interface CtfSettings {
  optics?: Partial<Optics>;
  /** Fits a phase plate's shift, in place of that of the optics. */
  fitPhaseShift?: boolean;
  /** The frequencies to fit. */
  rangeAngstrom?: readonly [coarsest: number, finest: number];
  /** Where the mean defocus is looked for. */
  defocusRangeAngstrom?: readonly [least: number, most: number];
  /** Of the image's size. Where it is below one half, the image is left out. */
  mask?: Grid;
  hotPixelSds?: number;
}

const CTF_RANGE_ANGSTROM = [30, 3] as const;
/** Closer to focus, the water's bump at 3.7 Å passes for the first ring. */
const DEFOCUS_RANGE_ANGSTROM = [2000, 70_000] as const;
export const MOST_DEFOCUS_ANGSTROM = 300_000;
/** A smaller image, or one that ends at a coarser resolution, cannot show rings. */
const LEAST_EDGE_PIXELS = 128;
const COARSEST_LIMIT_ANGSTROM = 20;
/** The spectrum starts a little before the fit does, so that the background is known there. */
const BACKGROUND_MARGIN = 1.2;
/** The rings repeat after a shift of half a turn. */
const PHASE_SHIFTS_RAD = range(6).map((index) => (index * Math.PI) / 6);
/** A fitted shift is given from this on, so that none at all does not come out as almost half a turn. */
const LEAST_PHASE_SHIFT_RAD = -Math.PI / 18;
/** The picture reaches this much further in k² than the rings do. */
const PICTURE_MARGIN = 1.7;
const COARSEST_PICTURE_ANGSTROM = 6;

interface Candidate extends Evidence {
  model: RingModel;
  data: RingData;
}

export function isLargeEnoughForRings({ size: [width, height], pixelAngstrom }: Grid): boolean {
  return Math.min(width, height) >= LEAST_EDGE_PIXELS && 2 * pixelAngstrom < COARSEST_LIMIT_ANGSTROM;
}

export async function fitCtf(image: Grid, settings: CtfSettings = {}, { signal }: RunOptions = {}): Promise<CtfFit> {
  const { fitPhaseShift = false, mask, hotPixelSds = DEFAULT_SETTINGS.hotPixelSds } = settings;
  const { rangeAngstrom = CTF_RANGE_ANGSTROM, defocusRangeAngstrom = DEFOCUS_RANGE_ANGSTROM } = settings;
  const optics = completeOptics(settings.optics);
  checkInput(image, mask, rangeAngstrom, defocusRangeAngstrom);
  const flat = flattenImage(image, { hotPixelSds, mask, maskCross: false });
  const spectrum = polarSpectrumOf(flat, BACKGROUND_MARGIN * rangeAngstrom[0]);
  const endShell = Math.min(spectrum.shells, shellOf(rangeAngstrom[1]));
  await breathe(signal);

  const excess = excessOf(spectrum, wideSmoothing);
  const phaseShiftsRad = fitPhaseShift ? PHASE_SHIFTS_RAD : [optics.phaseShiftRad];
  const { starts, noiseScale } = searchGrid(spectrum, excess, {
    optics,
    phaseShiftsRad,
    defocusRangeAngstrom,
    endShell,
  });
  const candidates: Candidate[] = [];
  for (const start of starts) {
    await breathe(signal);
    const rough = new RingModel(optics, start.parameters);
    const smoothing = smoothingBetween((shell) => rough.ringShells(shell));
    const data = { spectrum, noiseScale, excess: excessOf(spectrum, smoothing) };
    const near = refineRings(data, rough, start.endShell, fitPhaseShift);
    const model = start.endShell < endShell ? refineRings(data, near, endShell, fitPhaseShift) : near;
    if (model.parameters.meanAngstrom < defocusRangeAngstrom[0]) continue;
    candidates.push({ model, data, ...evidenceOf(data, model) });
  }
  const best = greatest(candidates, ({ significance }) => significance);
  if (best) return describeFit(best, endShell, rangeAngstrom[0], fitPhaseShift);

  const parameters = { meanAngstrom: defocusRangeAngstrom[1], cosineAngstrom: 0, sineAngstrom: 0, phaseShiftRad: 0 };
  const none = { model: new RingModel(optics, parameters), data: { spectrum, excess, noiseScale } };
  return describeFit({ ...none, significance: 0, resolutionAngstrom: Infinity }, endShell, rangeAngstrom[0], false);
}

function checkInput(
  image: Grid,
  mask: Grid | undefined,
  [coarsest, finest]: readonly number[],
  [least, most]: readonly number[],
): void {
  const [width, height, sections] = image.size;
  if (sections !== 1 || image.values.length !== width * height || !(image.pixelAngstrom > 0))
    throw new InputError('The CTF is fitted to one micrograph, whose pixel is above 0 Å.');
  if (!isLargeEnoughForRings(image)) {
    const has = `The image has ${width} × ${height} pixels of ${image.pixelAngstrom} Å`;
    const needs = `${LEAST_EDGE_PIXELS} pixels a side, of under ${COARSEST_LIMIT_ANGSTROM / 2} Å`;
    throw new InputError(`${has}, and a fit of the CTF needs ${needs}. Give the defocus.`);
  }
  if (mask && String(mask.size) !== String(image.size)) throw new InputError("The mask must have the image's size.");
  if (!(finest > 0 && coarsest >= 1.5 * Math.max(finest, 2 * image.pixelAngstrom))) {
    const remedy = 'Give the coarser end first, and at least 1.5 times the finer one and the Nyquist limit.';
    throw new InputError(`The CTF cannot be fitted from ${coarsest} to ${finest} Å. ${remedy}`);
  }
  if (!(least >= 0 && least < most && most <= MOST_DEFOCUS_ANGSTROM)) {
    throw new InputError(
      `The range of defocus must rise, from 0 to ${MOST_DEFOCUS_ANGSTROM} Å, not ${least} to ${most}.`,
    );
  }
  checkPixels(image);
}

function describeFit(best: Candidate, endShell: number, coarsestAngstrom: number, isShiftFitted: boolean): CtfFit {
  const { model, data, significance } = best;
  const hasRings = significance >= LEAST_SIGNIFICANCE && best.resolutionAngstrom < Infinity;
  const finestAngstrom = (endShell * SHELL_WIDTH) ** -0.5;
  const profile = profileOf(data, model);
  const inRange = (values: number[]): number[] =>
    values.filter((_, index) => profile.frequencies[index] * finestAngstrom <= 1);
  const shown = Math.max(
    shellOf(COARSEST_PICTURE_ANGSTROM),
    hasRings ? Math.round(PICTURE_MARGIN * shellOf(best.resolutionAngstrom)) : 0,
  );
  const fittedShift = modulo(model.parameters.phaseShiftRad - LEAST_PHASE_SHIFT_RAD, Math.PI) + LEAST_PHASE_SHIFT_RAD;
  return {
    defocus: defocusOf(model.parameters),
    phaseShiftRad: isShiftFitted ? fittedShift : model.optics.phaseShiftRad,
    score: correlationOf(inRange(profile.observed), inRange(profile.fitted)),
    significance,
    resolutionAngstrom: hasRings ? best.resolutionAngstrom : null,
    rangeAngstrom: [coarsestAngstrom, finestAngstrom],
    profile,
    picture: pictureOf(data, model, Math.min(data.spectrum.shells, shown)),
  };
}
