import { range } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { fastLength } from '../../compute/wasm/fft';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { normalTail, normalTailInverse } from '../../math/statistics';
import { checkImage, completeSettings } from './check';
import { orientationsOf, type SearchedOrientations } from './orientations';
import { planScreen, signalModel, type Screen } from './screen';
import { tile, type Tiling } from './tiles';
import { passesOf, type Pass } from './work';
import { SEARCH_LIMITS } from './limits';
import { extentOf } from '../template/extent';
import type { SearchSettings, SettingsInput } from '../settings';
import { pointGroup, symmetryMismatch } from '../template/symmetry';
import type { Template } from '../template/template';
import { resampleWhitened, whitenImage, type WhitenedImage } from '../image/whitening';

export interface SearchInputs {
  /** A micrograph with dark protein. */
  image: Grid;
  template: Template;
  /** Of the image's size. No particle is picked where it is below one half. */
  mask?: Grid;
}

/** A checked search, ready to be scanned. */
export interface PreparedSearch {
  inputs: SearchInputs;
  settings: SearchSettings;
  orientations: SearchedOrientations;
  planeOffsetsAngstrom: number[];
  /** Orientations times planes. */
  correlations: number;
  /** At the input's pixel. */
  whitened: WhitenedImage;
  searchImage: Grid;
  /** The level that noise passes once among the values at the search pixel. */
  threshold: number;
  /** The least value that an exhaustive search refines. */
  lowestPeak: number;
  /** For the fast strategy. */
  screen?: Screen;
  /** The search image, or the screen's coarser one. */
  scanImage: Grid;
  /** The scan records every value above this. */
  scanThreshold: number;
  /** How many of those noise alone gives. */
  expectedHits: number;
  /** The template's edge in the scan's pixels. */
  box: number;
  tiling: Tiling;
  passes: Pass[];
  unitCount: number;
}

/** Peaks this far below the picking threshold are refined too. */
const BELOW_PICK_THRESHOLD = 0.5;
/** Flat-fielding lifts some lower values above the recording threshold, so the scan keeps those too while they are few. */
const BELOW_RECORD_THRESHOLD = 0.75;
const SPARE_HITS = 300_000;
/** For the ringing of a template that is cut off at the Nyquist frequency. */
const BOX_SPARE_PIXELS = 4;
/** A model that correlates with its turned copies this much less than perfectly lacks the symmetry. */
const SYMMETRY_MISMATCH = 0.2;

function planeOffsets({ thicknessAngstrom, defocusStepAngstrom }: SearchSettings): number[] {
  const steps = defocusStepAngstrom > 0 ? Math.floor(thicknessAngstrom / defocusStepAngstrom + 1e-9) : 0;
  if (steps >= SEARCH_LIMITS.planes) {
    throw new InputError(
      `This thickness and defocus step give ${steps + 1} planes; the limit is ${SEARCH_LIMITS.planes}. Check their units.`,
    );
  }
  return range(steps + 1).map((plane) => (plane - steps / 2) * defocusStepAngstrom);
}

function sizeAt({ size, pixelAngstrom }: Grid, newPixelAngstrom: number): [number, number] {
  // MRC headers round the pixel to single precision, which must not cost an image its last row.
  const along = (pixels: number): number =>
    Math.min(pixels, Math.floor(((pixels * pixelAngstrom) / newPixelAngstrom) * (1 + 2e-7)));
  return [along(size[0]), along(size[1])];
}

function checkInputs({ image, template, mask }: SearchInputs, settings: SearchSettings, searchPixel: number): void {
  checkImage(image, template);
  if (!(searchPixel >= image.pixelAngstrom * (1 - 1e-4))) {
    throw new InputError(
      `The search pixel, ${searchPixel} Å, is finer than the image's, ${image.pixelAngstrom} Å. It can only be the same or coarser.`,
    );
  }
  if (template.radiusAngstrom < 2 * searchPixel) {
    throw new InputError(
      `The particle is ${Math.round(2 * template.radiusAngstrom)} Å across, under four search pixels of ${searchPixel} Å. Check the pixel sizes and the model.`,
    );
  }
  if ((2 * template.radiusAngstrom) / searchPixel > SEARCH_LIMITS.templateEdge) {
    throw new InputError(
      `The particle is over ${SEARCH_LIMITS.templateEdge} search pixels across. Search at a coarser pixel.`,
    );
  }
  if (2 * settings.marginPixels >= Math.min(image.size[0], image.size[1])) {
    throw new InputError(
      `A margin of ${settings.marginPixels} pixels leaves nothing of an image of ${image.size[0]} × ${image.size[1]}.`,
    );
  }
  if (mask && String(mask.size) !== String(image.size)) {
    throw new InputError(
      `The mask is ${mask.size.join(' × ')} pixels and the image ${image.size.join(' × ')}. They must be the same size.`,
    );
  }
  if (mask && !mask.values.some((value) => value >= 0.5))
    throw new InputError('The mask hides the whole image. It must be 1 where particles may be picked.');
}

function warnOfSymmetry(template: Template, symmetry: string, { onNotice }: RunOptions): void {
  const group = pointGroup(symmetry);
  if (group.length === 1 || symmetryMismatch(template.volume, group) <= SYMMETRY_MISMATCH) return;
  const text = `The model does not have ${symmetry} symmetry on the standard axes, so most particles will be missed. Turn it onto them, or search with C1.`;
  onNotice?.({ level: 'warning', text });
}

/** Checks a search, whitens its image and lays out its work. */
export function prepareSearch(inputs: SearchInputs, given: SettingsInput, options: RunOptions = {}): PreparedSearch {
  const { image, template } = inputs;
  const settings = completeSettings(given);
  const searchPixel = settings.searchPixelAngstrom ?? image.pixelAngstrom;
  checkInputs(inputs, settings, searchPixel);
  const orientations = orientationsOf(settings);
  const planeOffsetsAngstrom = planeOffsets(settings);
  const correlations = orientations.count * planeOffsetsAngstrom.length;
  if (!template.isControl) warnOfSymmetry(template, settings.symmetry, options);

  const preparation = { ...settings, mask: inputs.mask };
  const whitened = whitenImage(image, preparation, options);
  const searchImage = resampleWhitened(whitened.image, ...sizeAt(image, searchPixel));
  const values = correlations * searchImage.values.length;
  const lowestPeak = Math.max(settings.recordThreshold, settings.pickThreshold - BELOW_PICK_THRESHOLD);
  const screen =
    settings.strategy === 'fast'
      ? planScreen(signalModel(template, whitened, settings), searchPixel, orientations.stepRad, values, lowestPeak)
      : undefined;
  const scanImage = screen ? resampleWhitened(whitened.image, ...sizeAt(image, screen.pixelAngstrom)) : searchImage;
  const scanValues = correlations * scanImage.values.length;
  const affordable = normalTailInverse(Math.min(0.5, SPARE_HITS / scanValues));
  const spare = Math.max(settings.recordThreshold - BELOW_RECORD_THRESHOLD, affordable);
  const scanThreshold = Math.min(settings.recordThreshold, spare, screen?.threshold ?? Infinity);
  const expectedHits = scanValues * normalTail(scanThreshold);
  if (expectedHits > SEARCH_LIMITS.hits) {
    throw new InputError(
      `Noise alone would put ${expectedHits.toPrecision(2)} values above the recording threshold (arbThr) of ${scanThreshold}; the limit is ${SEARCH_LIMITS.hits}. Raise it.`,
    );
  }

  const box = fastLength((2 * extentOf(template).bodyAngstrom) / scanImage.pixelAngstrom + BOX_SPARE_PIXELS);
  const tiling = tile(scanImage.size[0], scanImage.size[1], box);
  const passes = passesOf(tiling, planeOffsetsAngstrom.length, orientations);
  return {
    inputs,
    settings,
    orientations,
    planeOffsetsAngstrom,
    correlations,
    whitened,
    searchImage,
    lowestPeak,
    screen,
    scanImage,
    scanThreshold,
    expectedHits,
    box,
    tiling,
    passes,
    threshold: normalTailInverse(1 / values),
    unitCount: passes.at(-1)!.endUnit,
  };
}
