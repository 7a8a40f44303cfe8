import { bisectRight } from 'd3-array';
import { InputError } from '../../errors';

export interface BoundaryNormOptions {
  /** Gives values beyond the boundaries the first or the last colour, not −1 or `colourCount`. */
  clip?: boolean;
  /** Keeps a colour for the values beyond one end, or both. */
  extend?: 'neither' | 'min' | 'max' | 'both';
}

/**
 * From a value to the index of its band's colour, as Matplotlib's class of this name. Fewer bands than colours are
 * spread over all of them. It has no inverse, since a colour stands for a whole band.
 */
export function boundaryNorm(
  boundaries: readonly number[],
  colourCount: number,
  options: BoundaryNormOptions = {},
): (value: number) => number {
  const { clip = false, extend = 'neither' } = options;
  if (boundaries.length < 2 || boundaries.some((edge, index) => Number.isNaN(edge) || edge <= boundaries[index - 1])) {
    throw new InputError(`The boundaries must be two or more rising numbers, not "${boundaries.join()}".`);
  }
  if (clip && extend !== 'neither') throw new InputError('Colours can be clipped or extended, but not both.');
  const [below, above] = ['min', 'max'].map((end) => Number(extend === end || extend === 'both'));
  const bands = boundaries.length - 1 + below + above;
  if (!(bands <= colourCount)) throw new InputError(`${bands} bands need more than ${colourCount} colours.`);
  return (value) => {
    if (Number.isNaN(value)) return NaN;
    if (value < boundaries[0] && !clip) return -1;
    if (value >= boundaries[boundaries.length - 1]) return clip ? colourCount - 1 : colourCount;
    const band = Math.max(0, bisectRight(boundaries, value) - 1) + below;
    return Math.trunc(bands === 1 ? (colourCount - 1) / 2 : ((colourCount - 1) / (bands - 1)) * band);
  };
}
