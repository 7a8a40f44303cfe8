/**
 * Whitens an image by the spectrum of its quiet part, and then levels the noise from place to place. Ice and carbon are
 * loud at low frequencies only, and thickness acts at all, so three bands of frequencies are levelled apart.
 */
import type { RunOptions } from '../../compute/runtime';
import { fastLength, RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import type { Grid } from '../../math/grid';
import { totalOf, type CellMap } from './cells';
import { flattenImage, windowQuietPart, type FlatImage } from './flatten';
import type { PreparationSettings, WhitenedImage } from './gains';
import { localVariances, type BandPower } from './local-variance';
import { ringGainsOf, type RingGains, type RingPowers } from './noise-spectrum';
import { Rings } from './rings';
import { describeArea } from './usable-area';

/** From coarse to fine. A ribosome that scores 30 in white noise stays just under these ratios. */
const BANDS = [
  { finestAngstrom: 20, loudRatio: 4 },
  { finestAngstrom: 7, loudRatio: 2.2 },
  { finestAngstrom: 0, loudRatio: 1.6 },
];
/** One band gives way to the next from its edge's frequency divided by this to that frequency times this. */
const CROSSOVER = 1.25;
/** The image is continued by its mirror image for so many pixels, so that the transform sees no step at its edges. */
const MIRRORED_PIXELS = 16;

export function whitenLocally(given: Grid, settings: PreparationSettings, options: RunOptions): WhitenedImage {
  const inform = (text: string): void => options.onNotice?.({ level: 'info', text });
  const flat = flattenImage(given, settings, options);
  const { cells, usable } = flat;
  const { pixelAngstrom } = given;
  const width = fastLength(cells.width + 2 * MIRRORED_PIXELS);
  const height = fastLength(cells.height + 2 * MIRRORED_PIXELS);
  const rings = new Rings(width, height, pixelAngstrom);

  return withScratch((heap) => {
    const fft = new RealFft(heap, [width, height, 1]);
    const pixels = heap.array(Float32Array, width * height);
    const spectrum = heap.array(Float32Array, fft.spectrumLength);
    const windowSquares = windowQuietPart(flat, pixels, width);
    fft.forward(pixels, spectrum);
    const measured = rings.powersOf(spectrum, windowSquares, settings.maskCross);
    const gains = ringGainsOf(measured, pixelAngstrom, settings);
    if (gains.filterAngstrom !== undefined)
      inform(
        `The image was low-pass filtered: it ends at ${gains.filterAngstrom.toFixed(1)} Å, and nothing finer is used.`,
      );

    mirrorInto(flat.image, pixels, width, height);
    fft.forward(pixels, spectrum);
    const whole = spectrum.slice();
    const bands = bandsOf(gains, measured, settings.whiten).map(({ ringGains, share, loudRatio }) => {
      rings.filter(whole, ringGains, spectrum);
      fft.inverse(spectrum, pixels);
      const powers = cells.meanSquares(pixels, width).map((square) => square / share);
      return { pixels: pixels.slice(), powers, share, loudRatio };
    });

    const { variances, contaminated } = localVariances(flat, bands);
    const values = flat.image.values.fill(0);
    bands.forEach((band, index) => {
      const scales = variances[index].map((variance, cell) => (usable[cell] * variance > 0 ? variance ** -0.5 : 0));
      addScaled(flat, band.pixels, width, scales, values);
    });
    const turnedDown = contaminated.map((level) => Number(level === 1));
    if (totalOf(turnedDown) > 0)
      inform(`Ice, an edge or other dense matter is weighted down in ${describeArea(cells, turnedDown)}.`);

    const crossAngstrom: [number, number] = [cells.width * pixelAngstrom, cells.height * pixelAngstrom];
    return {
      image: { ...given, values },
      shading: { cells, contrasts: flat.contrasts },
      whitening: {
        gains: gains.template,
        ringStep: rings.step,
        crossAngstrom: settings.maskCross ? crossAngstrom : undefined,
        limitAngstrom: gains.limitAngstrom,
      },
    };
  });
}

/** The gains of each band, which add up to the whole. Without whitening there is one band. */
function bandsOf(
  { image: gains, limitAngstrom }: RingGains,
  { counts, ringStep }: RingPowers,
  whiten: boolean,
): (Omit<BandPower, 'powers'> & { ringGains: Float32Array })[] {
  const fitting = BANDS.findIndex(({ finestAngstrom }) => finestAngstrom < CROSSOVER ** 2 * limitAngstrom);
  const bands = whiten ? BANDS.slice(0, fitting + 1) : BANDS.slice(0, 1);
  const shareUpTo = (band: number, ring: number): number => {
    if (band < 0 || band === bands.length - 1) return Number(band >= 0);
    const along = Math.log(ring * ringStep * bands[band].finestAngstrom) / Math.log(CROSSOVER);
    return (1 - Math.sin((Math.PI / 2) * Math.max(-1, Math.min(1, along)))) / 2;
  };
  return bands
    .map(({ loudRatio }, band) => {
      const window = gains.map((gain, ring) => (gain > 0 ? shareUpTo(band, ring) - shareUpTo(band - 1, ring) : 0));
      const share = totalOf(counts.map((count, ring) => count * window[ring] ** 2)) / totalOf(counts);
      return { ringGains: gains.map((gain, ring) => gain * window[ring]), share, loudRatio };
    })
    .filter(({ share }) => share > 0);
}

/** Puts the image at the corner of a larger, periodic one, with a fading mirror image beyond each of its edges. */
function mirrorInto({ size, values }: Grid, target: Float32Array, width: number, height: number): void {
  const [imageWidth, imageHeight] = size;
  const fade = (distance: number): number => Math.cos(((Math.PI / 2) * (distance + 0.5)) / MIRRORED_PIXELS) ** 2;
  for (let y = 0; y < imageHeight; y++) {
    const row = target.subarray(y * width, (y + 1) * width);
    row.set(values.subarray(y * imageWidth, (y + 1) * imageWidth));
    row.fill(0, imageWidth);
    for (let distance = 0; distance < Math.min(MIRRORED_PIXELS, imageWidth); distance++) {
      row[imageWidth + distance] = fade(distance) * row[imageWidth - 1 - distance];
      row[width - 1 - distance] = fade(distance) * row[distance];
    }
  }
  target.fill(0, imageHeight * width);
  for (let distance = 0; distance < Math.min(MIRRORED_PIXELS, imageHeight); distance++) {
    const weight = fade(distance);
    for (let x = 0; x < width; x++) {
      target[(imageHeight + distance) * width + x] = weight * target[(imageHeight - 1 - distance) * width + x];
      target[(height - 1 - distance) * width + x] = weight * target[distance * width + x];
    }
  }
}

function addScaled({ cells }: FlatImage, band: Float32Array, stride: number, scales: CellMap, sum: Float32Array): void {
  const scalesAt = cells.interpolator(scales);
  for (let y = 0; y < cells.height; y++) {
    const row = scalesAt(y);
    const from = y * stride;
    const to = y * cells.width;
    for (let x = 0; x < row.length; x++) sum[to + x] += row[x] * band[from + x];
  }
}
