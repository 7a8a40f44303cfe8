/** The loop of a reconstruction: its start, what happens between its steps, and when it ends. */
import { breathe, type RunOptions } from '../../../compute/runtime';
import { Heap } from '../../../compute/wasm/heap';
import type { Grid } from '../../../math/grid';
import { Random } from '../../../math/random';
import { meanAndSd } from '../../../math/statistics';
import { ontoBox } from '../maps/spline';
import { keepFullestPieces } from './connectivity';
import { boxOf, type Plan } from './settings';
import { INSIDE, MAX_STEPS_AT_ONCE, type Field } from './stepper';
import { countSupport, recentre, ShrinkWrap } from './support';
import { symmetrise } from './symmetry';

/** The steps over which the misfit must hold still. */
const WINDOW = 100;
const BREATH_MS = 100;

let spareHeap: Heap | undefined;

/** Runs `work` on a field that holds the plan's start. The heap is its own meanwhile, as the work is asynchronous. */
export async function withField<Result>(plan: Plan, work: (field: Field) => Promise<Result>): Promise<Result> {
  const heap = spareHeap ?? new Heap();
  spareHeap = undefined;
  const release = heap.mark();
  try {
    const { samples, start, startNoise, startSupport } = plan;
    const box = boxOf(plan);
    const density = heap.array(Float32Array, start ? ontoBox(start, box).values : samples ** 3);
    const random = new Random(plan.seed);
    for (let index = 0; index < density.length; index++) density[index] += (start ? startNoise : 1) * random.uniform();
    const support = heap.array(Uint8Array, density.length).fill(INSIDE);
    if (startSupport) {
      const mask = ontoBox({ ...startSupport, values: startSupport.values.map((value) => Number(value > 0)) }, box);
      mask.values.forEach((share, index) => (support[index] = share > 0.5 ? INSIDE : 0));
    }
    return await work({ heap, ...box, density, support });
  } finally {
    release();
    spareHeap = heap;
  }
}

export function supportMapOf({ size, pixelAngstrom, support }: Field): Grid {
  const values = new Float32Array(support.length);
  for (let index = 0; index < values.length; index++) values[index] = support[index] / INSIDE;
  return { size, pixelAngstrom, values };
}

/** What each step found. */
export interface Course {
  misfits: number[];
  supportVoxels: number[];
  converged: boolean;
}

/**
 * The schedule of a reconstruction. `advance` takes some steps and returns their misfits; between its calls, the
 * density is symmetrised, recentred, shrink-wrapped and cut to one piece at the steps that the plan names.
 */
export async function iterate(
  field: Field,
  plan: Plan,
  advance: (steps: number) => Promise<number[]>,
  options: RunOptions,
): Promise<Course> {
  const { shrinkWrap, symmetry, connectivitySteps, positivitySteps = [], maxSteps } = plan;
  const particleVoxels = (Math.PI / 6) * (plan.dmaxAngstrom / field.pixelAngstrom) ** 3;
  const wrap = shrinkWrap ? new ShrinkWrap(field, shrinkWrap, particleVoxels) : undefined;
  const wrapsAt = (step: number): boolean =>
    shrinkWrap && step >= Math.max(1, shrinkWrap.firstStep) && (step - 1) % shrinkWrap.interval === 0;
  const events = new Set([
    ...plan.recentreSteps,
    ...connectivitySteps,
    ...positivitySteps,
    ...(symmetry?.steps ?? []),
    maxSteps - 1,
  ]);

  const course: Course = { misfits: [], supportVoxels: [], converged: false };
  const isSteadyAt = (step: number): boolean => {
    const { mean, sd } = meanAndSd(course.misfits.slice(step + 1 - WINDOW, step + 1));
    return sd < plan.tolerance * mean;
  };
  const lastImposed = [...(symmetry?.steps ?? []), ...positivitySteps].reduce((a, b) => Math.max(a, b), 0);
  let earliestEnd = WINDOW + 2 + Math.max(shrinkWrap ? shrinkWrap.firstStep : 0, lastImposed);
  for (let first = 0, breathMs = performance.now(); ;) {
    let last = first;
    while (last + 1 - first < MAX_STEPS_AT_ONCE && !events.has(last) && !wrapsAt(last)) last++;
    const supportVoxels = countSupport(field);
    for (const misfit of await advance(last + 1 - first)) {
      course.misfits.push(misfit);
      course.supportVoxels.push(supportVoxels);
      course.converged ||= first >= earliestEnd && !wrap?.isShrinkingByVolume && isSteadyAt(first);
      first++;
    }
    if (positivitySteps.includes(last)) field.density.set(field.density.map((value) => Math.max(0, value)));
    if (last === maxSteps - 1) return course;

    // A run that settles early does not skip its connectivity step: stray pieces go now, and it settles again.
    const connectsEarly = course.converged && connectivitySteps.some((step) => step >= last);
    if (connectsEarly && keepFullestPieces(field, plan.pieces)) {
      course.converged = false;
      earliestEnd = last + WINDOW;
    }
    if (course.converged) return course;

    if (symmetry?.steps.includes(last)) symmetrise(field, symmetry);
    if (plan.recentre && (wrapsAt(last) || plan.recentreSteps.includes(last))) recentre(field, plan.recentre);
    if (wrapsAt(last)) wrap?.update();
    if (wrapsAt(last) && !plan.positivity) wrap?.clearNegativeRim();
    if (connectivitySteps.includes(last)) keepFullestPieces(field, plan.pieces);

    if (performance.now() - breathMs < BREATH_MS) continue;
    options.onProgress?.({ stage: 'density', done: first, total: maxSteps, unit: 'steps at most' });
    await breathe(options.signal);
    breathMs = performance.now();
  }
}
