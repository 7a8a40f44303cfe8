/** Tells whether a stack's particles are dark or white. RELION's are white and cisTEM's dark, and no file says which. */
import { deviation, mean } from 'd3-array';
import type { Grid } from '../../math/grid';
import { sectionOf } from './strip';

/** With four sections, noise alone gives the wrong answer in under 2% of stacks, and with ten in 0.2%. */
const STANDARD_ERRORS = 4;
const LEAST_SECTIONS = 4;

/** For each of `sections`, the mean inside a particle at the box's centre, less the mean outside it. */
export function centreContrasts(stack: Grid, sections: readonly number[], radiusAngstrom: number): number[] {
  const [width, height] = stack.size;
  // The model's radius reaches its furthest atom, and most of its mass lies well inside that.
  const outer = Math.min(radiusAngstrom / stack.pixelAngstrom, Math.min(width, height) / 2);
  const inner = 0.8 * outer;
  const radiusAt = (at: number): number =>
    Math.hypot((at % width) - (width >> 1), Math.floor(at / width) - (height >> 1));
  return sections.map((section) => {
    const values = sectionOf(stack, section);
    const inside = mean(values.filter((_, at) => radiusAt(at) < inner)) ?? 0;
    return inside - (mean(values.filter((_, at) => radiusAt(at) > outer)) ?? inside);
  });
}

/** Undefined if the contrasts do not tell. */
export function shadeOf(contrasts: readonly number[]): 'dark' | 'white' | undefined {
  if (contrasts.length < LEAST_SECTIONS) return undefined;
  const average = mean(contrasts)!;
  const standardError = deviation(contrasts)! / Math.sqrt(contrasts.length);
  if (Math.abs(average) <= STANDARD_ERRORS * standardError) return undefined;
  return average < 0 ? 'dark' : 'white';
}
