export interface Minimum {
  point: number[];
  value: number;
  evaluations: number;
}

export interface SimplexOptions {
  /** The first simplex's edge along each axis. */
  steps: readonly number[];
  /** Stops when the simplex's values differ by less than this. */
  tolerance: number;
  maxEvaluations: number;
}

/** Minimises without derivatives, by Nelder and Mead's simplex. A cost of NaN counts as infinite. */
export function nelderMead(
  cost: (point: number[]) => number,
  start: readonly number[],
  options: SimplexOptions,
): Minimum {
  let evaluations = 0;
  const vertex = (point: number[]): { point: number[]; value: number } => {
    evaluations++;
    const value = cost(point);
    return { point, value: Number.isNaN(value) ? Infinity : value };
  };
  const along = (from: number[], to: number[], fraction: number): number[] =>
    from.map((origin, axis) => origin + fraction * (to[axis] - origin));

  const last = start.length;
  let simplex = [-1, ...start.keys()].map((moved) =>
    vertex(start.map((origin, axis) => origin + (axis === moved ? options.steps[axis] : 0))),
  );
  for (;;) {
    simplex.sort((a, b) => a.value - b.value);
    const best = simplex[0];
    const worst = simplex[last];
    if (worst.value - best.value < options.tolerance || evaluations >= options.maxEvaluations) {
      return { ...best, evaluations };
    }
    const others = simplex.slice(0, last);
    const centre = start.map((_, axis) => others.reduce((sum, { point }) => sum + point[axis], 0) / last);
    const reflected = vertex(along(centre, worst.point, -1));
    if (reflected.value < best.value) {
      const expanded = vertex(along(centre, worst.point, -2));
      simplex[last] = expanded.value < reflected.value ? expanded : reflected;
    } else if (reflected.value < simplex[last - 1].value) {
      simplex[last] = reflected;
    } else {
      const contracted = vertex(along(centre, worst.point, reflected.value < worst.value ? -0.5 : 0.5));
      if (contracted.value < Math.min(reflected.value, worst.value)) simplex[last] = contracted;
      else simplex = [best, ...simplex.slice(1).map(({ point }) => vertex(along(best.point, point, 0.5)))];
    }
  }
}
