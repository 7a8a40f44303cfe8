/** Puts one measured profile on the scale of another. */
import { range, sum } from 'd3-array';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { checkProfile, pickPoints } from '../clean';
import { cormap, type CorMap } from './cormap';
import { onOneGrid, showQRange, within } from './grid';

export interface ScaleOptions {
  /** The q over which they are matched, in 1/Å. By default all that they share. */
  qRange?: [number, number];
  /** Fits a constant too, as for buffers that were matched differently. */
  fitOffset?: boolean;
}

/** scale·I + offset matches the reference. */
export interface ScaleFit {
  scale: number;
  scaleError: number;
  offset: number;
  /** Reduced, with the errors of both. */
  chi2: number;
  /** The q that were matched, and their count. */
  qRange: [number, number];
  points: number;
  /** Of the scaled profile against the reference, over those points. */
  cormap: CorMap;
}

const MAX_ROUNDS = 100;
const LEAST_POINTS = 5;
/** A scale must stand this many errors above zero. */
const LEAST_SCALE_IN_ERRORS = 3;

export function scaleProfile({ q, intensity, sigma }: Profile, scale: number, offset = 0): Profile {
  if (!(scale > 0 && scale < Infinity && Number.isFinite(offset))) {
    throw new InputError('The scale must be above zero, and the offset a number.');
  }
  return { q, intensity: intensity.map((value) => scale * value + offset), sigma: sigma.map((error) => scale * error) };
}

/** Both at the q of the coarser one, so that no measured point counts twice. */
function overlapOf(profile: Profile, reference: Profile, [low, high] = [0, Infinity]): Profile[] {
  const countIn = (own: Profile, other: Profile): number =>
    within(own.q, other.q).filter((at) => at >= low && at <= high).length;
  const count = Math.min(countIn(profile, reference), countIn(reference, profile));
  if (count < LEAST_POINTS) {
    throw new InputError(
      `The profiles overlap at ${count} points${high < Infinity ? ` from ${low} to ${high} 1/Å` : ''}, and ${LEAST_POINTS} are needed. ` +
        `They cover ${showQRange(reference.q)} and ${showQRange(profile.q)}.`,
    );
  }
  const isCoarser = count === countIn(profile, reference);
  const both = onOneGrid(isCoarser ? [profile, reference] : [reference, profile], { regrid: true });
  return (isCoarser ? both : both.reverse()).map((own) =>
    pickPoints(own, (point) => own.q[point] >= low && own.q[point] <= high),
  );
}

/** York's line through points with errors in both x and y. Plain least squares would shrink a noisy profile's scale. */
function fitLine(
  x: Profile,
  y: Profile,
  fitOffset: boolean,
): Pick<ScaleFit, 'scale' | 'scaleError' | 'offset' | 'chi2'> {
  const points = range(x.q.length);
  let scale = Math.sqrt(sum(y.intensity, (value) => value ** 2) / sum(x.intensity, (value) => value ** 2));
  for (let round = 1; ; round++) {
    const weights = points.map((point) => 1 / (y.sigma[point] ** 2 + (scale * x.sigma[point]) ** 2));
    const weighted = (of: (point: number) => number): number =>
      points.reduce((total, point) => total + weights[point] * of(point), 0);
    const centre = (values: ArrayLike<number>): number =>
      fitOffset ? weighted((point) => values[point]) / sum(weights) : 0;
    const xCentre = centre(x.intensity);
    const yCentre = centre(y.intensity);
    const u = x.intensity.map((value) => value - xCentre);
    const v = y.intensity.map((value) => value - yCentre);
    // Where each point's x most probably lies, given the line.
    const likely = points.map(
      (point) => weights[point] * (u[point] * y.sigma[point] ** 2 + scale * v[point] * x.sigma[point] ** 2),
    );
    const before = scale;
    scale = weighted((point) => likely[point] * v[point]) / weighted((point) => likely[point] * u[point]);
    if (Math.abs(scale / before - 1) > 1e-12 && round < MAX_ROUNDS) continue;
    const likelyCentre = centre(likely);
    // Noise spreads the points along the line too, and that spread says nothing of its slope.
    const information = weighted(
      (point) => (likely[point] - likelyCentre) ** 2 - weights[point] * (x.sigma[point] * y.sigma[point]) ** 2,
    );
    return {
      scale,
      scaleError: Math.sqrt(weighted((point) => (likely[point] - likelyCentre) ** 2)) / information,
      offset: yCentre - scale * xCentre,
      chi2: weighted((point) => (v[point] - scale * u[point]) ** 2) / (points.length - (fitOffset ? 2 : 1)),
    };
  }
}

/** The factor, and if asked the constant, that bring `profile` onto `reference` where they overlap. */
export function fitScale(profile: Profile, reference: Profile, options: ScaleOptions = {}): ScaleFit {
  [profile, reference].forEach(checkProfile);
  const [own, theirs] = overlapOf(profile, reference, options.qRange);
  const line = fitLine(own, theirs, options.fitOffset ?? false);
  if (!(line.scaleError > 0 && line.scale > LEAST_SCALE_IN_ERRORS * line.scaleError)) {
    throw new InputError(`The profiles have too little signal in common from ${showQRange(own.q)} to give a scale.`);
  }
  return {
    ...line,
    qRange: [own.q[0], own.q.at(-1)!],
    points: own.q.length,
    cormap: cormap(scaleProfile(own, line.scale, line.offset), theirs),
  };
}
