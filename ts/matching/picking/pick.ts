import { breathe, type RunOptions } from '../../compute/runtime';
import { normalTail } from '../../math/statistics';
import { SEARCH_LIMITS } from '../plan/limits';
import { minusLogPValues } from './p-value';
import type { PreparedSearch } from '../plan/prepare';
import type { ScanReader } from '../scan/record';
import type { Peak, SurvivalPoint } from '../result';
import type { FlatField } from './flat-field';
import { PeakFinder, strengthOf } from './peaks';
import { Survival } from './survival';

export interface Picked {
  /** At the scan's pixels, strongest first. */
  peaks: (Peak & { minusLogP: number })[];
  /** How many of them any search refines; the rest are a screen's candidates. */
  strong: number;
  survival: SurvivalPoint[];
}

/** A screen passes at most this many times the candidates that noise would give it; beyond that it has met clutter. */
const CLUTTER_FACTOR = 3;

/** Whether a pixel of the scan lies inside the margin and the mask. */
function allowedBy({
  inputs: { image, mask },
  settings: { marginPixels },
  scanImage,
}: PreparedSearch): (x: number, y: number) => boolean {
  const [width, height] = image.size;
  return (scanX, scanY) => {
    const x = (scanX * width) / scanImage.size[0];
    const y = (scanY * height) / scanImage.size[1];
    if (Math.min(x, y, width - 1 - x, height - 1 - y) < marginPixels && marginPixels > 0) return false;
    return !mask || mask.values[Math.floor(y) * width + Math.floor(x)] >= 0.5;
  };
}

/** Reads all hits once, and returns the peaks that are worth refining. */
export async function pick(
  prepared: PreparedSearch,
  reader: ScanReader,
  flatField: FlatField,
  options: RunOptions,
): Promise<Picked> {
  const { scanImage, screen, lowestPeak, correlations } = prepared;
  const lowest = screen?.threshold ?? lowestPeak;
  const finder = new PeakFinder(prepared, lowest);
  const allowed = allowedBy(prepared);
  const survival = new Survival(prepared);
  // The p-value ranks a peak among all maxima, the weak ones too: here, the best hit of each pixel.
  const [bestValues, bestZs] = [0, 1].map(() => new Float32Array(scanImage.values.length));
  for await (const hits of reader.hits()) {
    (await flatField.zOfHits(hits)).forEach((z, hit) => {
      const pixel = hits.pixels[hit];
      const value = hits.values[hit];
      survival.count(z);
      const x = pixel % scanImage.size[0];
      const y = Math.floor(pixel / scanImage.size[0]);
      if (!allowed(x, y)) return;
      if (value > bestValues[pixel]) [bestValues[pixel], bestZs[pixel]] = [value, z];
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
  const candidates = screen
    ? Math.ceil(CLUTTER_FACTOR * correlations * scanImage.values.length * normalTail(lowest))
    : 0;
  const peaks = found.slice(0, strong > SEARCH_LIMITS.peaks ? SEARCH_LIMITS.peaks : strong + candidates);

  for (const { x, y } of peaks) bestValues[x + y * scanImage.size[0]] = 0;
  const ranked = (part: 'value' | 'z', others: Float32Array): number[] => [
    ...peaks.map((peak) => peak[part]),
    ...others.filter((_, pixel) => bestValues[pixel] > 0),
  ];
  const minusLogPs = peaks.length > 0 ? minusLogPValues(ranked('value', bestValues), ranked('z', bestZs)) : [];
  return {
    peaks: peaks.map((peak, index) => ({ ...peak, minusLogP: minusLogPs[index] })),
    strong: Math.min(strong, peaks.length),
    survival: await survival.curve(flatField),
  };
}
