/** Turns a measured profile into the smooth curve and the Dmax that a density is fitted to. */
import type { RunOptions } from '../../../compute/runtime';
import { InputError } from '../../../errors';
import type { Curve, Profile, ProfileFile } from '../../../formats/profile/profile';
import { analyseProfile, surveyProfile } from '../../analysis';
import { checkProfile } from '../../clean';
import { evenlySpaced } from '../../compare';
import { sasrec, sasrecCurve, type SasrecOptions } from '../../sasrec/fit';

/** What a density is made to scatter like. */
export interface DensityTarget {
  dmaxAngstrom: number;
  /** A curve without noise, from q = 0. The density is fitted to this. */
  smooth: Curve;
  /** χ² is taken against these. */
  measured: Profile;
}

export interface TargetOptions extends SasrecOptions, Pick<RunOptions, 'onNotice'> {
  /** The file that the profile was read from. */
  file?: Pick<ProfileFile, 'fit' | 'dmaxAngstrom'> & Partial<Pick<ProfileFile, 'qUnit'>>;
}

const POINTS_PER_SHANNON_CHANNEL = 40;
/** Where the smooth curve dips to zero or below, it is held at this share of I(0). */
const LEAST_INTENSITY = 1e-12;

const showRange = (rangeAngstrom: number[]): string => `${rangeAngstrom.map(Math.round).join(' to ')} Å`;

/** The box is three times Dmax, so a density suffers only from one that is this many times beyond its range. */
const HARMLESS_FACTOR = 1.2;

function doubtsOfGiven(profile: Profile, dmaxAngstrom: number): string[] {
  const { size, faults } = surveyProfile(profile);
  const doubts = faults.map(({ text }) => text);
  const [low, high] = size?.rangeAngstrom ?? [0, Infinity];
  if (dmaxAngstrom < low / HARMLESS_FACTOR || dmaxAngstrom > high * HARMLESS_FACTOR) {
    doubts.push(`Dmax is ${Math.round(dmaxAngstrom)} Å, but the data suggest ${showRange([low, high])}.`);
  }
  return doubts;
}

/**
 * The target for a cleaned profile. If `file` is the result of an indirect transform (it has a Dmax, and a fit from
 * q = 0), its curve is used. Otherwise Sasrec makes one.
 */
export function densityTarget(
  profile: Profile,
  { file = {}, onNotice, ...options }: TargetOptions = {},
): DensityTarget {
  const dmaxAngstrom = options.dmaxAngstrom ?? file.dmaxAngstrom;
  const warn = (text: string): void => onNotice?.({ level: 'warning', text });
  if (dmaxAngstrom !== undefined && onNotice) doubtsOfGiven(profile, dmaxAngstrom).forEach(warn);
  if (file.dmaxAngstrom && file.fit?.q[0] === 0 && options.alpha === undefined) {
    return { dmaxAngstrom: dmaxAngstrom!, smooth: file.fit, measured: profile };
  }
  const analysis = dmaxAngstrom === undefined ? analyseProfile(profile, { ...options, qUnit: file.qUnit }) : undefined;
  analysis?.warnings.forEach(warn);
  if (analysis?.dmaxRangeAngstrom) {
    onNotice?.({ level: 'info', text: `The data allow a Dmax of ${showRange(analysis.dmaxRangeAngstrom)}.` });
  }
  const measured = analysis?.profile ?? profile;
  const series = analysis?.series ?? sasrec(profile, { ...options, dmaxAngstrom });
  const qMax = measured.q[measured.q.length - 1];
  const q = evenlySpaced(0, qMax, 2 + Math.ceil((POINTS_PER_SHANNON_CHANNEL * qMax * series.dmaxAngstrom) / Math.PI));
  return { dmaxAngstrom: series.dmaxAngstrom, smooth: { q, intensity: sasrecCurve(series, q) }, measured };
}

export function checkTarget({ smooth: { q, intensity }, measured }: DensityTarget): void {
  checkProfile(measured);
  const isSound = (at: number, point: number): boolean =>
    !(at < q[point - 1]) && Number.isFinite(at + intensity[point]);
  if (q.length < 2 || q[0] !== 0 || !q.every(isSound)) {
    throw new InputError('The smooth curve must be finite, and its q must rise from 0.');
  }
  if (!(intensity[0] > 0)) {
    throw new InputError(
      `The smooth curve has I(0) = ${intensity[0].toPrecision(3)}. Check the buffer subtraction and Dmax.`,
    );
  }
}

/** The smooth curve over its I(0) at rising `q`: linear between its points, and by Porod's q⁻⁴ beyond them. */
export function relativeIntensityAt({ smooth, dmaxAngstrom }: DensityTarget, q: Float64Array): Float64Array {
  const last = smooth.q.length - 1;
  // The tail starts from the mean over half a Shannon channel, since a fit's very last point is its least certain.
  const tail = smooth.q.findIndex((at) => at >= smooth.q[last] - Math.PI / 2 / dmaxAngstrom);
  const porod =
    smooth.q.subarray(tail).reduce((sum, at, point) => sum + at ** 4 * smooth.intensity[tail + point], 0) /
    (last + 1 - tail);
  let high = 1;
  return q.map((at) => {
    while (high < last && smooth.q[high] <= at) high++;
    const share = (at - smooth.q[high - 1]) / (smooth.q[high] - smooth.q[high - 1]);
    const value =
      at >= smooth.q[last]
        ? porod / at ** 4
        : (1 - share) * smooth.intensity[high - 1] + share * smooth.intensity[high];
    return Math.max(LEAST_INTENSITY, value / smooth.intensity[0]);
  });
}
