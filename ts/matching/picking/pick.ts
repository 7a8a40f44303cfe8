/** From the hits of a scan on a grid to its peaks, its survival curve and its map of scores. */
import { breathe, type RunOptions } from '../../compute/runtime';
import type { Grid } from '../../math/grid';
import { normalTail } from '../../math/statistics';
import { allowedBy } from '../plan/basis';
import { SEARCH_LIMITS } from '../plan/limits';
import { minusLogPValues } from './p-value';
import type { GridPlan } from '../plan/grid';
import type { ScanReader } from '../scan/record';
import type { Peak, SurvivalPoint } from '../result';
import type { FlatField } from './flat-field';
import { PeakFinder, strengthOf } from './peaks';
import { Survival } from './survival';

export interface Picked {
  /** At the scan's pixels, strongest first. */
  peaks: (Peak & { minusLogP: number })[];
  survival: SurvivalPoint[];
  scoreMap: Grid;
}

/** A screen passes at most this many times the candidates that noise would give it; beyond that it has met clutter. */
const CLUTTER_FACTOR = 3;

/** Reads all hits once, and returns the peaks that are worth refining. */
export async function pick(
  plan: GridPlan,
  reader: ScanReader,
  flatField: FlatField,
  options: RunOptions,
): Promise<Picked> {
  const { inputs, scanImage, lowestCandidate: lowest, lowestPeak, correlations } = plan;
  const [width, height] = inputs.image.size;
  const finder = new PeakFinder(plan, lowest);
  const allowed = allowedBy(plan);
  const survival = new Survival(plan);
  // The p-value ranks a peak among all maxima, the weak ones too: here, the best hit of each pixel.
  const bestValues = new Float32Array(scanImage.values.length);
  const bestZs = new Float32Array(scanImage.values.length);
  for await (const hits of reader.hits()) {
    (await flatField.zOfHits(hits)).forEach((z, hit) => {
      const pixel = hits.pixels[hit];
      const value = hits.values[hit];
      survival.count(z);
      const x = pixel % scanImage.size[0];
      const y = Math.floor(pixel / scanImage.size[0]);
      if (!allowed((x * width) / scanImage.size[0], (y * height) / scanImage.size[1])) return;
      if (value > bestValues[pixel]) {
        bestValues[pixel] = value;
        bestZs[pixel] = z;
      }
      if (Math.max(value, z) >= lowest)
        finder.add({ x, y, orientation: hits.orientations[hit], plane: hits.planes[hit], value, z });
    });
    await breathe(options.signal);
  }

  const found = finder.peaks();
  const strong = found.filter((peak) => strengthOf(peak) >= lowestPeak).length;
  if (strong > SEARCH_LIMITS.peaks) {
    const text = `${strong} peaks pass the threshold; only the strongest ${SEARCH_LIMITS.peaks} are refined. Mask carbon and ice, or raise the threshold.`;
    options.onNotice?.({ level: 'warning', text });
  }
  const candidates = Math.ceil(CLUTTER_FACTOR * correlations * scanImage.values.length * normalTail(lowest));
  const peaks = found.slice(0, strong > SEARCH_LIMITS.peaks ? SEARCH_LIMITS.peaks : strong + candidates);

  const scoreMap = { ...scanImage, values: bestValues.slice() };
  for (const { x, y } of peaks) bestValues[x + y * scanImage.size[0]] = 0;
  const ranked = (part: 'value' | 'z', others: Float32Array): number[] => [
    ...peaks.map((peak) => peak[part]),
    ...others.filter((_, pixel) => bestValues[pixel] > 0),
  ];
  const minusLogPs = peaks.length > 0 ? minusLogPValues(ranked('value', bestValues), ranked('z', bestZs)) : [];
  return {
    peaks: peaks.map((peak, index) => ({ ...peak, minusLogP: minusLogPs[index] })),
    survival: await survival.curve(flatField),
    scoreMap,
  };
}
