/** Lays a stack's sections side by side, so that they can be whitened and searched as one image. */
import { emptyGrid, type Grid } from '../../math/grid';
import { meanAndSd } from '../../math/statistics';

export interface Strip {
  image: Grid;
  /** The share of the pixels that are image, and not the filling of a box that reaches past its micrograph's edge. */
  liveShare: number;
}

export function sectionOf({ size: [width, height], values }: Grid, section: number): Float32Array {
  return values.subarray(section * width * height, (section + 1) * width * height);
}

/** Each section gets mean 0 and SD 1, and its flat filling 0. `sections` count from 0. */
export function stripOf(stack: Grid, sections: readonly number[]): Strip {
  const [width, height] = stack.size;
  const image = emptyGrid([width * sections.length, height, 1], stack.pixelAngstrom);
  let live = 0;
  sections.forEach((number, place) => {
    const section = sectionOf(stack, number);
    const isLive = (value: number, at: number): boolean =>
      [-width, -1, 1, width].some((step) => (section[at + step] ?? value) !== value);
    const pixels = section.filter(isLive);
    const { mean, sd } = meanAndSd(pixels);
    live += pixels.length;
    section.forEach((value, at) => {
      const inStrip = Math.floor(at / width) * image.size[0] + place * width + (at % width);
      if (isLive(value, at)) image.values[inStrip] = (value - mean) / sd;
    });
  });
  return { image, liveShare: live / image.values.length };
}
