/** A micrograph's Thon rings, fitted as its search will fit them. It runs in a worker. */
import type { RunOptions } from '../../../../ts/compute/runtime';
import type { SearchParameters } from '../../../../ts/formats/parameters/index';
import { warnerOf } from '../../../../ts/job/context';
import { checkGivenCtf, fitMicrograph, withFit, withFitDefaults, type Micrograph } from '../../../../ts/job/ctf';
import { loadImage, loadMask } from '../../../../ts/job/image';
import { defocusOf, withCtfFile } from '../../../../ts/job/index';
import { isLargeEnoughForRings } from '../../../../ts/matching/ctf/fit';
import type { CtfFit } from '../../../../ts/matching/ctf/result';
import { describeRings, ringsPicture } from '../../../../ts/report/search/ctf';
import type { Rings, SearchRequest } from './calls';
import { keysFromCtfFile, openRequest } from './load';

/** A search stops at an image with no rings and no defocus. This goes on, so that the user can see its spectrum. */
async function fitOrCheck(
  stated: SearchParameters,
  micrograph: Micrograph,
  options: RunOptions,
): Promise<{ parameters: SearchParameters; fit?: CtfFit }> {
  if (stated.defocus) {
    const defocus = defocusOf(stated, warnerOf(options));
    return { parameters: stated, fit: await checkGivenCtf(stated, defocus, micrograph, options) };
  }
  if (!isLargeEnoughForRings(micrograph.image)) return { parameters: stated };
  const assumed = withFitDefaults(stated);
  const fit = await fitMicrograph(assumed, micrograph, options);
  return { parameters: fit.resolutionAngstrom === null ? stated : withFit(assumed, fit), fit };
}

function whyUnfitted({ defocus, ctf_check_flag }: SearchParameters): string {
  if (!defocus) return 'The image is too small or too coarse to show them. Give the defocus.';
  if (ctf_check_flag === false) return 'The given defocus is not checked against them.';
  return 'The image is too small, or too close to focus, to show them. The given defocus is used unchecked.';
}

export async function ringsOf(request: SearchRequest, options: RunOptions): Promise<Rings> {
  const { given, read } = await openRequest(request, options);
  const stated = await withCtfFile(given, read, warnerOf(options));
  const image = await loadImage(stated, read, options);
  const mask = await loadMask(stated, image, read);
  const { parameters, fit } = await fitOrCheck(stated, { image, mask }, options);
  return {
    parameters: { ...parameters, aPerPix: image.pixelAngstrom },
    fromCtfFile: await keysFromCtfFile(given, read),
    picture: fit && ringsPicture(fit),
    summary: fit ? describeRings({ ...fit, isUsed: !stated.defocus }) : whyUnfitted(stated),
  };
}
