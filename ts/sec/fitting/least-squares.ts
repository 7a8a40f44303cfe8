/** Fits the parameters of elution curves to the bands, and gives their errors. */
import { sum } from 'd3-array';
import { dotProducts } from '../../compute/wasm/rows';
import { cholesky, solveLower, solveUpper } from '../../math/cholesky';
import type { Bands } from './bands';
import { withinBounds, type Family } from './family';
import { normalEquations, NUDGE, project, type NormalEquations, type Projection } from './projection';
import { plus } from './regression';

/** A real peak's departure from its formula is smooth, and acts like this many independent errors. */
const MISFIT_FREEDOM = 20;

/** The part of χ² that noise does not account for. */
export function excessOf(bands: Bands, { chi2, rows }: Projection): number {
  const freedom = bands.curves.length * (bands.frames.length - rows.length);
  // The noise is itself measured, to a few per cent.
  return Math.max(0, chi2 - 1.1 * freedom);
}

/** The rise in χ² that counts as one SD. It is above 1 where the model misfits: priors then weigh more, and errors grow. */
export function doubtOf(bands: Bands, projection: Projection): number {
  return 1 + excessOf(bands, projection) / MISFIT_FREEDOM;
}

/** χ² with the priors, each SD of which counts as `doubt`. */
export function costOf(family: Family, { chi2, values }: Projection, doubt: number): number {
  return chi2 + doubt * sum(family.priors(values), (prior) => prior * prior);
}

function equationsWithPriors(bands: Bands, family: Family, at: Projection, doubt: number): NormalEquations {
  const { matrix, slope } = normalEquations(bands, family, at);
  const priors = family.priors(at.values);
  const changes = family.parameters.map(({ step }, index) => {
    const moved = family.priors(at.values.with(index, at.values[index] + NUDGE * step));
    return moved.map((prior, which) => (prior - priors[which]) / (NUDGE * step));
  });
  const products = dotProducts([...changes, priors]);
  changes.forEach((_, row) => {
    slope[row] -= doubt * products[row][changes.length];
    for (let column = 0; column < changes.length; column++) matrix[row][column] += doubt * products[row][column];
    // A parameter at a bound that it is pushed against takes no part.
    const { low, high, step } = family.parameters[row];
    const isHeld = low === high || (slope[row] < 0 ? at.values[row] <= low : at.values[row] >= high);
    if (!isHeld) return;
    matrix[row][row] = 1e12 * (matrix[row][row] + 1 / step ** 2);
    slope[row] = 0;
  });
  return { matrix, slope };
}

/** Levenberg and Marquardt's method, within bounds. Undefined if the starting curves are not independent. */
export function fitFamily(bands: Bands, family: Family, start: number[], rounds = 60): Projection | undefined {
  let best = project(bands, family, withinBounds(family, start));
  for (let round = 0, damping = 1e-2; best && round < rounds; round++) {
    const doubt = doubtOf(bands, best);
    const cost = costOf(family, best, doubt);
    const { matrix, slope } = equationsWithPriors(bands, family, best, doubt);
    let gain = 0;
    for (; !(gain > 0) && damping < 1e6; damping *= gain > 0 ? 0.15 : 8) {
      const factor = cholesky(
        matrix,
        family.parameters.map(({ step }, at) => damping * (matrix[at][at] + doubt / step ** 2)),
      );
      if (!factor) continue;
      const moved = plus(best.values, solveUpper(factor, solveLower(factor, slope)));
      const trial: Projection | undefined = project(bands, family, withinBounds(family, [...moved]));
      gain = trial ? cost - costOf(family, trial, doubt) : 0;
      if (gain > 0) best = trial!;
    }
    if (!(gain > 0) || (gain < 0.03 * doubt && damping < 1e-3)) break;
  }
  return best;
}

/** Independent changes of the parameters, each of one SD. */
export function errorModes(bands: Bands, family: Family, at: Projection): number[][] {
  const doubt = doubtOf(bands, at);
  const { matrix } = equationsWithPriors(bands, family, at, doubt);
  // What the data leave free is still known to within a few steps.
  const factor = cholesky(
    matrix,
    family.parameters.map(({ step }, index) => 1e-9 * matrix[index][index] + doubt / (10 * step) ** 2),
  );
  return (
    factor?.map((_, mode) =>
      solveUpper(
        factor,
        factor.map((_, index) => (index === mode ? Math.sqrt(doubt) : 0)),
      ),
    ) ?? []
  );
}
