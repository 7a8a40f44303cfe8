/** Helpers for painting grey levels on a canvas, and for not painting them twice. */
import { ref } from 'lit/directives/ref.js';

export function bytesOf(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

export function newCanvas(width: number, height: number): HTMLCanvasElement {
  return Object.assign(document.createElement('canvas'), { width, height });
}

/** A colour for each of 256 levels, packed as a canvas holds them. `colourOf` gives red, green, blue and alpha. */
export function paletteOf(colourOf: (level: number) => number[]): Uint32Array {
  const channels = Uint8ClampedArray.from(Array.from({ length: 256 }, (_, level) => colourOf(level)).flat());
  return new Uint32Array(channels.buffer);
}

/** Fills the canvas with the colours of `levels`, and returns it. */
export function paint(canvas: HTMLCanvasElement, levels: ArrayLike<number>, palette: Uint32Array): HTMLCanvasElement {
  const pixels = new ImageData(canvas.width, canvas.height);
  const packed = new Uint32Array(pixels.data.buffer);
  for (let index = 0; index < packed.length; index++) packed[index] = palette[levels[index]];
  canvas.getContext('2d')!.putImageData(pixels, 0, 0);
  return canvas;
}

/** For a canvas in a template: draws it whenever the template is rendered. */
export function drawn(draw: (canvas: HTMLCanvasElement) => unknown): unknown {
  return ref((element) => void (element && draw(element as HTMLCanvasElement)));
}

/** Remembers the last result, until it is called with other arguments. */
export function memoised<Arguments extends unknown[], Result>(
  make: (...given: Arguments) => Result,
): (...given: Arguments) => Result {
  let last: { given: Arguments; result: Result } | undefined;
  return (...given) => {
    if (!last || given.some((argument, index) => argument !== last!.given[index]))
      last = { given, result: make(...given) };
    return last.result;
  };
}
