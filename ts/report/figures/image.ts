/** Turns an array of values into a PNG inside a page. */
import { encode } from 'fast-png';
import type { Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';
import { html, type Html } from './html';

const BASE64_CHUNK = 8192;

export interface GreyOptions {
  /** The values shown as black and as white. By default, three SDs either side of the mean. */
  range?: [number, number];
  /** A larger image is averaged down by a whole factor until it fits. */
  maxEdge?: number;
}

export function base64Of(bytes: Uint8Array | Uint8ClampedArray): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += BASE64_CHUNK) {
    text += String.fromCharCode.apply(null, bytes.subarray(start, start + BASE64_CHUNK) as unknown as number[]);
  }
  return btoa(text);
}

/** 8-bit pixels, the top row first, with 1 (grey) or 4 (RGBA) channels. */
export function pngUrl(data: Uint8Array, width: number, height: number, channels: 1 | 4): string {
  return `data:image/png;base64,${base64Of(encode({ data, width, height, channels, depth: 8 }))}`;
}

/** Means of squares of `factor` pixels of the first section. The last row and column may be of fewer. */
export function binImage({ size, values, pixelAngstrom }: Grid, factor: number): Grid {
  const width = Math.ceil(size[0] / factor);
  const height = Math.ceil(size[1] / factor);
  const means = new Float32Array(width * height);
  for (let y = 0; y < size[1]; y++) {
    const row = Math.floor(y / factor);
    const rows = Math.min(factor, size[1] - row * factor);
    for (let x = 0; x < size[0]; x++) {
      const column = Math.floor(x / factor);
      means[row * width + column] += values[y * size[0] + x] / (rows * Math.min(factor, size[0] - column * factor));
    }
  }
  return { size: [width, height, 1], pixelAngstrom: pixelAngstrom * factor, values: means };
}

/** The first section as a PNG data URL. Row 0 is at the top. */
export function greyUrl(image: Grid, { range, maxEdge = 1024 }: GreyOptions = {}): string {
  const { size, values } = binImage(image, Math.ceil(Math.max(image.size[0], image.size[1]) / maxEdge));
  const { mean, sd } = meanAndSd(values);
  const [black, white] = range ?? [mean - 3 * sd, mean + 3 * sd];
  const levels = new Uint8ClampedArray(
    values.map((v) => (white === black ? 128 : (255 * (v - black)) / (white - black))),
  );
  return pngUrl(new Uint8Array(levels.buffer), size[0], size[1], 1);
}

export function greyImage(image: Grid, description: string, options: GreyOptions = {}): Html {
  return html`<img src="${greyUrl(image, options)}" alt="${description}" />`;
}
