import type { RunOptions } from '../compute/runtime';
import { readMtf } from '../formats/mtf';
import type { SearchParameters } from '../formats/parameters/index';
import { readRotations } from '../formats/rotations';
import type { CtfFit } from '../matching/ctf/result';
import type { Optics, SettingsInput } from '../matching/settings';
import { pointGroup } from '../matching/template/symmetry';
import type { Template } from '../matching/template/template';
import type { Grid } from '../math/grid';
import { warnerOf, type ReadFile } from './context';
import { loadImage, loadMask } from './image';
import { withCtfFile } from './imaging';
import { Model } from './model';
import { defocusOf, gridOf, opticsOf, plainSettingsOf } from './settings';

/** A search, ready for the engine. */
export interface Job {
  /** With what the ctfFile and the image's header supplied. */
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
  const parameters = await withCtfFile(given, read, warnerOf(options));
  const defocus = defocusOf(parameters, warnerOf(options));
  const settings = { ...(await loadSettings(parameters, read, options)), defocus };
  const image = await loadImage(parameters, read, options);
  const mask = await loadMask(parameters, image, read);
  const model = opened ?? (await Model.open(parameters, read, options));
  const template = await model.templateAt(image.pixelAngstrom, options);
  return {
    parameters: { ...parameters, aPerPix: image.pixelAngstrom },
    model,
    inputs: { image, template, mask },
    settings,
  };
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
