/** The plan of a search on the user's own grid of orientations and planes: exhaustive or fast. */
import { range } from 'd3-array';
import { fastLength } from '../../compute/wasm/fft';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { normalTail, normalTailInverse } from '../../math/statistics';
import { resampleWhitened } from '../image/whitening';
import type { SearchSettings } from '../settings';
import { extentOf } from '../template/extent';
import { sizeAt, type SearchBasis } from './basis';
import { planScreen, signalModel, type Screen } from './fast-screen';
import { SEARCH_LIMITS } from './limits';
import { orientationsOf, type SearchedOrientations } from './orientations';
import { tile, type Tiling } from './tiles';
import { passesOf, type Pass } from './work';

export interface GridPlan extends SearchBasis {
  orientations: SearchedOrientations;
  planeOffsetsAngstrom: number[];
  /** Orientations times planes. */
  correlations: number;
  /** The level that noise passes once among the values at the search pixel. */
  threshold: number;
  /** Peaks from this value up are always refined. */
  lowestPeak: number;
  /** Peaks from this value up are candidates, which narrowing may drop. An exhaustive search has none below `lowestPeak`. */
  lowestCandidate: number;
  /** The search image, or the fast strategy's coarser one. */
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

function planeOffsets({ thicknessAngstrom, defocusStepAngstrom }: SearchSettings): number[] {
  const steps = defocusStepAngstrom > 0 ? Math.floor(thicknessAngstrom / defocusStepAngstrom + 1e-9) : 0;
  if (steps >= SEARCH_LIMITS.planes) {
    throw new InputError(
      `This thickness and defocus step give ${steps + 1} planes; the limit is ${SEARCH_LIMITS.planes}. Check their units.`,
    );
  }
  return range(steps + 1).map((plane) => (plane - steps / 2) * defocusStepAngstrom);
}

export function planGrid(basis: SearchBasis): GridPlan {
  const { inputs, settings, whitened, searchImage } = basis;
  const { image, template } = inputs;
  const searchPixel = settings.searchPixelAngstrom ?? image.pixelAngstrom;
  const orientations = orientationsOf(settings);
  const planeOffsetsAngstrom = planeOffsets(settings);
  const correlations = orientations.count * planeOffsetsAngstrom.length;
  const values = correlations * searchImage.values.length;
  const lowestPeak = Math.max(settings.recordThreshold, settings.pickThreshold - BELOW_PICK_THRESHOLD);
  const screen: Screen =
    settings.strategy === 'fast'
      ? planScreen(signalModel(template, whitened, settings), searchPixel, orientations.stepRad, values, lowestPeak)
      : { pixelAngstrom: searchPixel, threshold: lowestPeak };
  const scanImage =
    screen.pixelAngstrom === searchPixel
      ? searchImage
      : resampleWhitened(whitened.image, ...sizeAt(image, screen.pixelAngstrom));
  const scanValues = correlations * scanImage.values.length;
  const affordable = normalTailInverse(Math.min(0.5, SPARE_HITS / scanValues));
  const spare = Math.max(settings.recordThreshold - BELOW_RECORD_THRESHOLD, affordable);
  const scanThreshold = Math.min(settings.recordThreshold, spare, screen.threshold);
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
    ...basis,
    orientations,
    planeOffsetsAngstrom,
    correlations,
    lowestPeak,
    lowestCandidate: screen.threshold,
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
