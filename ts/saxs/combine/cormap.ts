/**
 * The CorMap test (Franke, Jeffries and Svergun). If two profiles differ by noise alone, the sign of their difference
 * is a coin's toss at each point, and a long run of one sign is unlikely. It needs no errors, but independent points.
 */
import type { Curve } from '../../formats/profile/profile';
import { InputError } from '../../errors';
import { haveOneGrid } from './grid';

export interface CorMap {
  /** The most neighbouring points at which one profile lies above the other. */
  longestRun: number;
  /** Where that run is, in 1/Å. */
  qRange: [number, number];
  /** The chance of so long a run from noise alone. */
  pValue: number;
}

/** The chance of `length` or more equal results in a row among `tosses` of a fair coin. */
export function chanceOfRun(length: number, tosses: number): number {
  if (length <= 1) return 1;
  // The first such run ends at a toss if it began after a change, and there was none before it.
  const chances = new Float64Array(tosses + 1);
  for (let toss = length; toss <= tosses; toss++) {
    chances[toss] =
      toss === length ? 2 ** (1 - length) : chances[toss - 1] + 2 ** -length * (1 - chances[toss - length]);
  }
  return chances[tosses];
}

/** Tests whether two curves on one grid of q are alike. */
export function cormap(first: Curve, second: Curve): CorMap {
  if (!haveOneGrid(first.q, second.q)) throw new InputError('CorMap needs two profiles with the same q.');
  const signs = first.intensity.map((value, point) => Math.sign(value - second.intensity[point]));
  let longestRun = 0;
  let end = 0;
  let run = 0;
  signs.forEach((sign, point) => {
    run = sign === 0 ? 0 : sign === signs[point - 1] ? run + 1 : 1;
    if (run <= longestRun) return;
    longestRun = run;
    end = point;
  });
  return {
    longestRun,
    qRange: [first.q[Math.min(end, end - longestRun + 1)], first.q[end]],
    pValue: chanceOfRun(longestRun, signs.length),
  };
}
