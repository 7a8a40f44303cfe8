/** All that a profile says by itself: its size, its P(r) and its mass, with what should make the user doubt them. */
import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import type { Profile, QUnit } from '../formats/profile/profile';
import { checkProfile, trimProfile } from './clean';
import { findFaults, type Fault } from './faults';
import { guinier, type GuinierFit } from './guinier';
import { estimateMass, type MassEstimate, type MassOptions } from './mass/estimate';
import { measuredVolumes } from './mass/volumes';
import { dmaxOfScan, NO_DMAX, type DmaxEstimate } from './sasrec/dmax';
import { pairDistribution, sasrec, type PairDistribution, type Sasrec, type SasrecOptions } from './sasrec/fit';
import { signedSizeOf, type SignedSize, type Volumes } from './sasrec/quantities';
import { scanSizes } from './sasrec/size-scan';

export interface AnalysisOptions extends SasrecOptions, MassOptions {
  /** The distances at which P(r) is given: 201 by default. */
  distances?: number;
  /** That of the profile's file. Unless it is known, a very small Rg gets a warning. */
  qUnit?: QUnit;
}

export interface Analysis extends SignedSize {
  /** The points that were fitted. */
  profile: Profile;
  /** Missing where the profile has no Guinier region. Its range counts the points of `profile`. */
  guinier?: GuinierFit;
  series: Sasrec;
  dmaxIsEstimated: boolean;
  /** What the data allow, even where Dmax was given. Missing without a Guinier region. */
  dmaxRangeAngstrom?: [low: number, high: number];
  distribution: PairDistribution;
  /** Missing where the profile is too short or too noisy for them. */
  volumes?: Volumes;
  /** Likewise. */
  mass?: MassEstimate;
  /** Each is among the warnings too. */
  faults?: Fault[];
  warnings: string[];
}

/** That of a folded protein of 6 kDa. */
const SMALLEST_USUAL_RG_ANGSTROM = 10.5;
const POOR_QUALITY = 0.3;
const POOR_CHI2 = 3;
/** The mean squared residual of the points before the Guinier range, above which they are not the particle's. */
const SPOILED_CHI2 = 25;
const RG_DISAGREEMENT = 0.1;

export function guinierWarnings({ rgAngstrom, quality, qRgRange }: GuinierFit, qUnit?: QUnit): string[] {
  const isUnitKnown = qUnit !== undefined && qUnit.source !== 'assumed';
  return [
    !isUnitKnown &&
      rgAngstrom < SMALLEST_USUAL_RG_ANGSTROM &&
      `An Rg of ${rgAngstrom.toPrecision(3)} Å is very small for a macromolecule. If q is in 1/nm, give that unit: every length is then ten times as large.`,
    quality < POOR_QUALITY &&
      `The Guinier fit is poor (quality ${quality.toFixed(2)}, q·Rg from ${qRgRange[0].toFixed(2)}): its range is short, bent or noisy.`,
    qRgRange[1] > 1.6 &&
      `The Guinier range runs to a q·Rg of ${qRgRange[1].toFixed(2)}, but the law holds only to about 1.3.`,
  ].filter((warning) => warning !== false);
}

function dmaxWarnings({ withoutShelfAngstrom, tailAngstrom }: DmaxEstimate): string[] {
  const doubts = [
    withoutShelfAngstrom &&
      `P(r) ends in a shelf, which was taken for a thin or flexible part. If it is from oligomers, Dmax is about ${withoutShelfAngstrom.toFixed(0)} Å, and Rg and the mass are too large.`,
    tailAngstrom &&
      `Faint pairs out to ${tailAngstrom.toFixed(0)} Å were taken for oligomers or repulsion. If they are the particle’s, give that as Dmax.`,
  ].filter(Boolean);
  return doubts.length > 0 ? [`Dmax is in doubt. ${doubts.join(' ')}`] : [];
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
  mass,
  imaginaryRgAngstrom,
}: Omit<Analysis, 'warnings'>): string[] {
  const { p, sigma } = distribution;
  const peak = p.reduce((a, b) => Math.max(a, b));
  return [
    series.chi2 > POOR_CHI2 &&
      `The fit is poor (χ² ${series.chi2.toPrecision(3)}): Dmax or the errors may be too small, or the first points bad.`,
    profile.q.length < 2 * ((profile.q.at(-1)! * series.dmaxAngstrom) / Math.PI) &&
      'There are under two points to a Shannon channel, so the fit rests on its smoothing.',
    profile.q[0] * series.dmaxAngstrom > Math.PI &&
      'The first q is above π/Dmax, so the profile does not fix so large a size.',
    p.some((value, index) => value + 3 * sigma[index] < -0.05 * peak) &&
      'P(r) is clearly negative in places. That shows mixed contrast, repulsion, or a wrong Dmax.',
    guinier !== undefined &&
      Math.abs(guinier.rgAngstrom / rgAngstrom.value - 1) > RG_DISAGREEMENT &&
      `Rg is ${guinier.rgAngstrom.toFixed(1)} Å by Guinier’s law, but ${rgAngstrom.value.toFixed(1)} Å from P(r).`,
    imaginaryRgAngstrom
      ? 'Rg is imaginary: the curve rises from q = 0. That shows mixed contrast, as of a micelle, or repulsion or a wrong buffer. It gives no volume or mass.'
      : !mass && `The profile is too short, or too negative at high q, to give ${volumes ? '' : 'a volume or '}a mass.`,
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

/** What a profile shows before any Dmax is chosen. */
export interface Survey {
  law: GuinierFit | InputError;
  size?: DmaxEstimate;
  faults: Fault[];
}

export function surveyProfile(profile: Profile, run: RunOptions = {}): Survey {
  checkProfile(profile);
  const law = tryGuinier(profile);
  if (law instanceof InputError) return { law, faults: [] };
  const scan = scanSizes(profile, law, run);
  const size = dmaxOfScan(scan, law.rgAngstrom);
  return { law, size, faults: size ? findFaults(profile, { law, scan, ...size }) : [] };
}

/** The points to fit at an estimated Dmax, with their Guinier fit. A fault at low q would distort P(r). */
function unspoiled(measured: Profile, law: GuinierFit, faults: Fault[]): { profile: Profile; law: GuinierFit } {
  const isFaulty = faults.some(({ kind }) => kind === 'aggregation' || kind === 'repulsion');
  const spoiled = isFaulty ? law.first : spoiledPoints(measured, law);
  return {
    profile: trimProfile(measured, spoiled),
    law: { ...law, first: law.first - spoiled, last: law.last - spoiled },
  };
}

/** Analyses a cleaned profile. Given a Dmax, it fits every point; otherwise it may leave out spoiled first ones. */
export function analyseProfile(measured: Profile, options: AnalysisOptions = {}, run: RunOptions = {}): Analysis {
  const { law: found, size: estimate, faults } = surveyProfile(measured, run);
  let law = found instanceof InputError ? undefined : found;
  const warnings = found instanceof InputError ? [found.message] : guinierWarnings(found, options.qUnit);
  let profile = measured;
  let dmaxAngstrom = options.dmaxAngstrom;
  if (dmaxAngstrom === undefined) {
    if (!law) throw new InputError(`${warnings[0]} Without one, Dmax must be given.`);
    if (!estimate) throw new InputError(NO_DMAX);
    dmaxAngstrom = estimate.dmaxAngstrom;
    ({ profile, law } = unspoiled(measured, law, faults));
    const spoiled = measured.q.length - profile.q.length;
    if (spoiled === 1) warnings.push('The first point is far off the Guinier law, and was left out.');
    if (spoiled > 1) warnings.push(`The first ${spoiled} points are far off the Guinier law, and were left out.`);
    warnings.push(...dmaxWarnings(estimate));
  }
  const series = sasrec(profile, { ...options, dmaxAngstrom });
  const size = signedSizeOf(series);
  const start = law ?? { rgAngstrom: size.rgAngstrom.value, i0: size.i0.value, i0Error: size.i0.error, first: 0 };
  const mass = size.imaginaryRgAngstrom ? undefined : estimateMass(profile, start, options);
  const analysis = {
    ...size,
    profile,
    guinier: law,
    series,
    dmaxIsEstimated: options.dmaxAngstrom === undefined,
    dmaxRangeAngstrom: estimate?.rangeAngstrom,
    distribution: pairDistribution(series, options.distances),
    volumes: size.imaginaryRgAngstrom ? undefined : measuredVolumes(profile, start, mass),
    mass,
    faults,
  };
  const ofFaults = faults.map(({ text }) => text);
  return { ...analysis, warnings: [...ofFaults, ...warnings, ...fitWarnings(analysis), ...(mass?.warnings ?? [])] };
}
