/** From a job's parameters and the bytes of its files to the engine's input. Every way to search starts here. */
import type { RunOptions } from '../compute/runtime';
import { readMtf } from '../formats/mtf';
import type { SearchParameters } from '../formats/parameters/index';
import { readRotations } from '../formats/rotations';
import type { CtfFit } from '../matching/ctf/result';
import type { Defocus, Optics, SettingsInput } from '../matching/settings';
import { pointGroup } from '../matching/template/symmetry';
import type { Template } from '../matching/template/template';
import type { Grid } from '../math/grid';
import { tellOptics, tellSample } from './assumptions';
import { inform, warnerOf, type ReadFile } from './context';
import { checkGivenCtf, fitMicrograph, withFit, withFitDefaults, withFittedCtf, type Micrograph } from './ctf';
import { loadImage, loadMask } from './image';
import { withCtfFile } from './imaging';
import { Model } from './model';
import { defocusOf, gridOf, opticsOf, plainSettingsOf } from './settings';

/** A search, ready for the engine. */
export interface Job {
  /** With what the ctfFile, the image's header and the fit of its CTF supplied. */
  parameters: SearchParameters;
  model: Model;
  inputs: { image: Grid; template: Template; mask?: Grid };
  settings: SettingsInput;
  /** The fit of the image's Thon rings. Unless `isUsed`, it only checked a defocus that was given. */
  ctf?: CtfFit & { isUsed: boolean };
}

/** Reads and checks the files that the parameters name, and makes the template. `opened` saves reading the model again. */
export async function loadJob(
  given: SearchParameters,
  read: ReadFile,
  options: RunOptions,
  opened?: Model,
): Promise<Job> {
  const stated = await withCtfFile(given, read, warnerOf(options));
  const givenDefocus = stated.defocus && defocusOf(stated, warnerOf(options));
  const settings = await loadSettings(stated, read, options);
  const image = await loadImage(stated, read, options);
  const mask = await loadMask(stated, image, read);
  const model = opened ?? (await Model.open(stated, read, options));
  const { parameters, defocus, ctf } = await settleCtf(stated, givenDefocus, { image, mask }, options);
  tellSample(stated, options);
  if (!settings.orientations && stated.effort === undefined)
    inform(options, 'No orientations are given, so a cascade plans its own, with effort normal.');
  const template = await model.templateAt(image.pixelAngstrom, options);
  return {
    parameters: { ...parameters, aPerPix: image.pixelAngstrom },
    model,
    inputs: { image, template, mask },
    settings: { ...settings, optics: { ...settings.optics, ...opticsOf(parameters) }, defocus },
    ctf,
  };
}

async function settleCtf(
  stated: SearchParameters,
  given: Defocus | undefined,
  micrograph: Micrograph,
  options: RunOptions,
): Promise<Pick<Job, 'parameters' | 'ctf'> & { defocus: Defocus }> {
  const assumed = given ? stated : withFitDefaults(stated);
  tellOptics(stated, assumed, options);
  if (given) {
    const fit = await checkGivenCtf(stated, given, micrograph, options);
    return { parameters: stated, defocus: given, ctf: fit && { ...fit, isUsed: false } };
  }
  const { parameters, fit } = await withFittedCtf(assumed, micrograph, options);
  return { parameters, defocus: defocusOf(parameters, warnerOf(options)), ctf: { ...fit, isUsed: true } };
}

/**
 * Fits the CTF of the image alone, whatever defocus is given. The parameters come back with the pixel, the amplitude
 * contrast, and the fitted defocus if there are rings.
 */
export async function loadCtf(
  given: SearchParameters,
  read: ReadFile,
  options: RunOptions,
): Promise<{ parameters: SearchParameters; fit: CtfFit }> {
  const stated = await withCtfFile(given, read, warnerOf(options));
  const image = await loadImage(stated, read, options);
  const mask = await loadMask(stated, image, read);
  const assumed = { ...withFitDefaults(stated), aPerPix: image.pixelAngstrom };
  tellOptics(stated, assumed, options);
  const fit = await fitMicrograph(assumed, { image, mask }, options);
  return { parameters: fit.resolutionAngstrom === null ? assumed : withFit(assumed, fit), fit };
}

/** All settings but the defocus, which each image has of its own. */
export async function loadSettings(
  parameters: SearchParameters,
  read: ReadFile,
  options: RunOptions,
): Promise<Omit<SettingsInput, 'defocus'>> {
  const { rotationsFile, angle_inc } = parameters;
  const plain = plainSettingsOf(parameters);
  pointGroup(plain.symmetry);
  if (rotationsFile !== undefined && angle_inc !== undefined) {
    warnerOf(options)('angle_inc is ignored, since a rotationsFile is given too.');
  }
  if (plain.recordThreshold! > plain.pickThreshold!) {
    warnerOf(options)(`arbThr is above optThr, so no peak below ${plain.recordThreshold} can be found.`);
  }
  const orientations =
    rotationsFile === undefined
      ? gridOf(parameters)
      : { matrices: readRotations(await read(rotationsFile), rotationsFile) };
  return { ...plain, optics: await loadOptics(parameters, read), orientations };
}

export async function loadOptics(parameters: SearchParameters, read: ReadFile): Promise<Optics> {
  const { mtfFile } = parameters;
  return { ...opticsOf(parameters), mtf: mtfFile === undefined ? undefined : readMtf(await read(mtfFile), mtfFile) };
}
