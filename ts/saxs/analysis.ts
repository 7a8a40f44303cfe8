/** All that a profile says by itself: its size, its P(r) and its mass, with what should make the user doubt them. */
import { InputError } from '../errors';
import type { Profile } from '../formats/profile/profile';
import { checkProfile, trimProfile } from './clean';
import { guinier, type GuinierFit } from './guinier';
import { estimateMass, type MassEstimate, type MassOptions } from './mass/estimate';
import { measuredVolumes } from './mass/volumes';
import { estimateDmax } from './sasrec/dmax';
import { pairDistribution, sasrec, type PairDistribution, type Sasrec, type SasrecOptions } from './sasrec/fit';
import { sizeOf, type Size, type Volumes } from './sasrec/quantities';

export interface AnalysisOptions extends SasrecOptions, MassOptions {
  /** The distances at which P(r) is given: 201 by default. */
  distances?: number;
}

export interface Analysis extends Size {
  /** The points that were fitted. */
  profile: Profile;
  /** Missing where the profile has no Guinier region. Its range counts the points of `profile`. */
  guinier?: GuinierFit;
  series: Sasrec;
  dmaxIsEstimated: boolean;
  distribution: PairDistribution;
  /** Missing where the profile is too short or too noisy for them. */
  volumes?: Volumes;
  /** Likewise. */
  mass?: MassEstimate;
  warnings: string[];
}

/** A protein of a dozen residues is larger. */
const SMALLEST_USUAL_RG_ANGSTROM = 6;
const POOR_QUALITY = 0.3;
const POOR_CHI2 = 3;
/** The mean squared residual of the points before the Guinier range, above which they are not the particle's. */
const SPOILED_CHI2 = 25;
const RG_DISAGREEMENT = 0.1;

export function guinierWarnings({ rgAngstrom, quality, qRgRange }: GuinierFit): string[] {
  return [
    rgAngstrom < SMALLEST_USUAL_RG_ANGSTROM &&
      `An Rg of ${rgAngstrom.toPrecision(3)} Å is very small. If q is in 1/nm, pass --units nm.`,
    quality < POOR_QUALITY &&
      `The Guinier fit is poor (quality ${quality.toFixed(2)}, q·Rg from ${qRgRange[0].toFixed(2)}): its range is short, bent or noisy.`,
    qRgRange[1] > 1.6 &&
      `The Guinier range runs to a q·Rg of ${qRgRange[1].toFixed(2)}, but the law holds only to about 1.3.`,
  ].filter((warning) => warning !== false);
}

/** How many first points to leave out: those before the Guinier range, if they are far off its law, as by a beamstop. */
export function spoiledPoints({ q, intensity, sigma }: Profile, { first, i0, rgAngstrom }: GuinierFit): number {
  let squares = 0;
  for (let point = 0; point < first; point++) {
    const expected = i0 * Math.exp(-((q[point] * rgAngstrom) ** 2) / 3);
    squares += (intensity[point] - expected) ** 2 / (sigma[point] ** 2 + (0.01 * expected) ** 2);
  }
  return squares > SPOILED_CHI2 * first ? first : 0;
}

function fitWarnings({
  profile,
  guinier,
  series,
  rgAngstrom,
  distribution,
  volumes,
}: Omit<Analysis, 'warnings'>): string[] {
  const { p, sigma } = distribution;
  const peak = p.reduce((a, b) => Math.max(a, b));
  return [
    series.chi2 > POOR_CHI2 &&
      `The fit is poor (χ² ${series.chi2.toPrecision(3)}): Dmax or the errors may be too small, or the first points bad (see --n1).`,
    profile.q.length < 2 * ((profile.q.at(-1)! * series.dmaxAngstrom) / Math.PI) &&
      'There are under two points to a Shannon channel, so the fit rests on its smoothing.',
    profile.q[0] * series.dmaxAngstrom > Math.PI &&
      'The first q is above π/Dmax, so the profile does not fix so large a size.',
    p.some((value, index) => value + 3 * sigma[index] < -0.05 * peak) &&
      'P(r) is clearly negative in places. That shows mixed contrast, repulsion, or a wrong Dmax.',
    guinier !== undefined &&
      Math.abs(guinier.rgAngstrom / rgAngstrom.value - 1) > RG_DISAGREEMENT &&
      `Rg is ${guinier.rgAngstrom.toFixed(1)} Å by Guinier’s law, but ${rgAngstrom.value.toFixed(1)} Å from P(r).`,
    !volumes && 'The profile is too short, or too negative at high q, to give a volume or a mass.',
  ].filter((warning) => warning !== false);
}

/** The Guinier fit, or the reason why there is none. */
function tryGuinier(profile: Profile): GuinierFit | InputError {
  try {
    return guinier(profile);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Analyses a cleaned profile. Given a Dmax, it fits every point; otherwise it may leave out spoiled first ones. */
export function analyseProfile(measured: Profile, options: AnalysisOptions = {}): Analysis {
  checkProfile(measured);
  const found = tryGuinier(measured);
  let law = found instanceof InputError ? undefined : found;
  const warnings = found instanceof InputError ? [found.message] : guinierWarnings(found);
  let profile = measured;
  let dmaxAngstrom = options.dmaxAngstrom;
  if (dmaxAngstrom === undefined) {
    if (!law) throw new InputError(`${warnings[0]} Without one, Dmax must be given (--dmax).`);
    const spoiled = spoiledPoints(measured, law);
    if (spoiled > 0) warnings.push(`The first ${spoiled} points are far off the Guinier law, and were left out.`);
    profile = trimProfile(measured, spoiled);
    law = { ...law, first: law.first - spoiled, last: law.last - spoiled };
    const { tailAngstrom, dmaxAngstrom: estimate } = estimateDmax(profile, law);
    dmaxAngstrom = estimate;
    if (tailAngstrom) {
      warnings.push(
        `Faint pairs out to ${tailAngstrom.toFixed(0)} Å were taken for aggregation or repulsion. If they are the particle’s, give --dmax.`,
      );
    }
  }
  const series = sasrec(profile, { ...options, dmaxAngstrom });
  const size = sizeOf(series);
  const start = law ?? { rgAngstrom: size.rgAngstrom.value, i0: size.i0.value, i0Error: size.i0.error, first: 0 };
  const mass = estimateMass(profile, start, options);
  const analysis = {
    ...size,
    mass,
    profile,
    guinier: law,
    series,
    dmaxIsEstimated: options.dmaxAngstrom === undefined,
    distribution: pairDistribution(series, options.distances),
    volumes: measuredVolumes(profile, start, mass),
  };
  return { ...analysis, warnings: [...warnings, ...fitWarnings(analysis), ...(mass?.warnings ?? [])] };
}
