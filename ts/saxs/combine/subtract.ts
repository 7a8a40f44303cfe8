/** Subtracts a buffer's profile from a sample's. */
import { range, sum } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { onOneGrid, showQRange, type GridOptions } from './grid';

export interface SubtractOptions extends GridOptions {
  /** What the buffer is multiplied by first. 1 by default. */
  factor?: number;
}

/** The difference is judged in this many stretches of q, each of which counts from this many SDs on. */
const STRETCHES = 8;
const SIGNIFICANT = 4;

/** No particle scatters less than nothing. */
function doubtAbout({ q, intensity, sigma }: Profile): string | undefined {
  const width = Math.ceil(q.length / STRETCHES);
  const stretches = range(0, q.length, width).map((start) => {
    const points = range(start, Math.min(q.length, start + width));
    const score = sum(points, (point) => intensity[point] / sigma[point]) / Math.sqrt(points.length);
    return { q: points.map((point) => q[point]), score };
  });
  const negative = stretches.filter(({ score }) => score < -SIGNIFICANT);
  const hasSignal = stretches.some(({ score }) => score > SIGNIFICANT);
  if (negative.length === 0) return hasSignal ? undefined : 'The sample does not differ from the buffer beyond noise.';
  if (!hasSignal) return 'The difference is negative. Check that the sample comes first, and the buffer second.';
  const where = showQRange(negative.flatMap((stretch) => stretch.q));
  return `The difference is negative between ${where.replace(' to ', ' and ')}: the buffer does not match, or too much of it was subtracted.`;
}

/** Errors add in quadrature. */
export function subtractProfile(
  sample: Profile,
  buffer: Profile,
  options: SubtractOptions = {},
  { onNotice }: RunOptions = {},
): Profile {
  const { factor = 1, names = ['the sample', 'the buffer'] } = options;
  if (!(factor > 0 && factor < Infinity)) throw new InputError('The buffer’s factor must be above zero.');
  const [whole, part] = onOneGrid([sample, buffer], { ...options, names });
  const difference = {
    q: whole.q,
    intensity: whole.intensity.map((value, point) => value - factor * part.intensity[point]),
    sigma: whole.sigma.map((error, point) => Math.hypot(error, factor * part.sigma[point])),
  };
  if (difference.intensity.every((value) => value === 0)) throw new InputError(`${names[1]} is a copy of ${names[0]}.`);
  const text = doubtAbout(difference);
  if (text) onNotice?.({ level: 'warning', text });
  return difference;
}
