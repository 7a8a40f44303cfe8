/** SMAP's preparation, with one noise spectrum and one variance for the whole image. Older checkpoints rest on it. */
import { median } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import { editSpectrum, forEachBin } from './filter';
import { gainAt, type PreparationSettings, type WhitenedImage, type Whitening } from './gains';

/** A ring this far below the typical amplitude was emptied by a filter. Raising it would only raise rounding errors. */
const DEAD_RING = 0.01;
/** Even at the lowest dose, noise does not leave a square of this edge with one value. */
const FILLED_BLOCK = 12;
const LEAST_LIVE_SHARE = 0.01;

/** A copy with zero mean and unit variance, and outliers clipped. */
function standardise(image: Grid, hotPixelSds: number, { onNotice }: RunOptions): Grid {
  const values = image.values.slice();
  let { mean, sd } = meanAndSd(values);
  // Very hot pixels widen the SD that they are judged by, so clip until it settles.
  for (let round = 0, earlier = Infinity; hotPixelSds > 0 && round < 10 && sd < 0.99 * earlier; round++) {
    const low = mean - hotPixelSds * sd;
    const high = mean + hotPixelSds * sd;
    for (let index = 0; index < values.length; index++) values[index] = Math.min(high, Math.max(low, values[index]));
    earlier = sd;
    ({ mean, sd } = meanAndSd(values));
  }
  let clipped = 0;
  for (let index = 0; index < values.length; index++) {
    if (values[index] !== image.values[index]) clipped++;
    values[index] = (values[index] - mean) / sd;
  }
  if (clipped > 0)
    onNotice?.({ level: 'info', text: `Clipped ${clipped} pixels beyond ${hotPixelSds} SDs of the mean.` });
  return { ...image, values };
}

/** The share of the image that is not filled with one value, as masked carbon or padding is. */
function liveShareOf({ size: [width, height], values }: Grid): number {
  const across = Math.floor(width / FILLED_BLOCK);
  const down = Math.floor(height / FILLED_BLOCK);
  let filled = 0;
  for (let block = 0; block < across * down; block++) {
    const corner = FILLED_BLOCK * ((block % across) + Math.floor(block / across) * width);
    let same = 1;
    while (
      same < FILLED_BLOCK ** 2 &&
      values[corner + (same % FILLED_BLOCK) + Math.floor(same / FILLED_BLOCK) * width] === values[corner]
    )
      same++;
    if (same === FILLED_BLOCK ** 2) filled++;
  }
  return Math.max(LEAST_LIVE_SHARE, 1 - filled / (across * down || 1));
}

function ringGains(amplitudes: Float64Array, counts: Float64Array): Float32Array {
  const means = amplitudes.map((sum, ring) => sum / counts[ring]);
  const typical = median(means.subarray(1, Math.max(3, means.length / 6))) ?? 0;
  const gains = Float32Array.from(means, (mean) => (mean > DEAD_RING * typical ? 1 / mean : 0));
  // The cross can empty the first rings, and the last lie beyond the corners.
  for (let ring = 2; ring < gains.length; ring++) if (counts[ring] === 0) gains[ring] = gains[ring - 1];
  return gains;
}

export function whitenGlobally(given: Grid, settings: PreparationSettings, options: RunOptions): WhitenedImage {
  const { whiten, maskCross, hotPixelSds, resolutionLimitAngstrom = 0, liveShare = liveShareOf(given) } = settings;
  const [width, height] = given.size;
  const widthAngstrom = width * given.pixelAngstrom;
  const heightAngstrom = height * given.pixelAngstrom;
  const whitening: Whitening = {
    gains: new Float32Array(Math.ceil(Math.min(width, height) * Math.SQRT1_2) + 3).fill(1),
    ringStep: 1 / Math.min(widthAngstrom, heightAngstrom),
    crossAngstrom: maskCross ? [widthAngstrom, heightAngstrom] : undefined,
    limitAngstrom: Math.max(2 * given.pixelAngstrom, resolutionLimitAngstrom),
  };
  const masked = (kx: number, ky: number): boolean => (maskCross ? kx === 0 || ky === 0 : kx === 0 && ky === 0);
  const image = editSpectrum(standardise(given, hotPixelSds, options), (spectrum) => {
    const power = (at: number): number => spectrum[at] ** 2 + spectrum[at + 1] ** 2;
    if (whiten) {
      const amplitudes = new Float64Array(whitening.gains.length);
      const counts = new Float64Array(whitening.gains.length);
      forEachBin(width, height, (at, kx, ky) => {
        if (masked(kx, ky)) return;
        const ring = Math.round(Math.sqrt((kx / widthAngstrom) ** 2 + (ky / heightAngstrom) ** 2) / whitening.ringStep);
        amplitudes[ring] += Math.sqrt(power(at));
        counts[ring]++;
      });
      whitening.gains = ringGains(amplitudes, counts);
    }
    if (resolutionLimitAngstrom > 2 * given.pixelAngstrom)
      whitening.gains.fill(0, Math.floor(1 / (resolutionLimitAngstrom * whitening.ringStep)));
    let total = 0;
    let live = 0;
    forEachBin(width, height, (at, kx, ky) => {
      const gain = masked(kx, ky) ? 0 : gainAt(whitening, kx / widthAngstrom, ky / heightAngstrom);
      spectrum[at] *= gain;
      spectrum[at + 1] *= gain;
      total += power(at);
      if (gain > 0) live++;
    });
    if (!(total > 0)) throw new InputError('The image holds only stripes along its axes: there is nothing to search.');
    // Filling holds no noise; counted in, it would raise every score.
    const scale = Math.sqrt((liveShare * width * height * live) / total);
    for (let at = 0; at < spectrum.length; at++) spectrum[at] *= scale;
    whitening.gains = whitening.gains.map((gain) => gain * scale);
  });
  return { image, whitening };
}
