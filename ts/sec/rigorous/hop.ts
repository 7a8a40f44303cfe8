/** One hop of the basin hopping, as a task for a worker. */
import type { Task } from '../../compute/pool';
import { nelderMead } from '../../math/nelder-mead';
import { Random } from '../../math/random';
import { Objective, type JointProblem } from './objective';

export interface Basin {
  values: number[];
  cost: number;
}

const EVALUATIONS_PER_PARAMETER = 40;

/** Jumps by about `reach` steps in every parameter, then descends. */
export const hopTask: Task<{ problem: JointProblem; from: number[]; reach: number; seed: number }, Basin> = {
  name: 'sec.hop',
  run({ problem, from, reach, seed }) {
    const objective = new Objective(problem);
    const random = new Random(seed);
    const free = [...from.keys()].filter((index) => objective.parameters[index].low < objective.parameters[index].high);
    const valuesAt = (point: number[]): number[] => {
      const values = from.slice();
      free.forEach((index, at) => {
        const { low, high } = objective.parameters[index];
        values[index] = Math.max(low, Math.min(high, point[at]));
      });
      return values;
    };
    const steps = free.map((index) => objective.parameters[index].step);
    const { point, value } = nelderMead(
      (trial) => objective.evaluate(valuesAt(trial)).cost,
      free.map((index, at) => from[index] + reach * steps[at] * random.normal()),
      {
        steps: steps.map((step) => (random.uniform() < 0.5 ? -step : step) / 2),
        tolerance: 1e-5,
        maxEvaluations: EVALUATIONS_PER_PARAMETER * free.length,
      },
    );
    return { values: valuesAt(point), cost: value };
  },
};
