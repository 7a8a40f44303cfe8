/** The mass of a protein or an RNA from its profile, with the range in which it probably lies. */
import { format } from 'd3-format';
import { InputError } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import type { Estimate } from '../sasrec/quantities';
import { i0Over, integralFromZero, type ProfileStart } from './integrals';
import { PROTEIN_LAWS, RNA_LAWS, type MassLaw } from './laws';

export interface MassOptions {
  /** Takes the laws for RNA, not those for proteins. */
  rna?: boolean;
  /** Adds the mass from I(0). The intensities must then be on the absolute scale, in 1/cm. */
  concentrationMgPerMl?: number;
  /** For the mass from I(0), in mL/g: by default 0.7425 for a protein, and 0.54 for RNA. */
  specificVolume?: number;
}

/** In Da. `error` is a standard error that covers the law as well as the noise. */
export interface MethodMass extends Estimate {
  /** Where the method's integral ended, in 1/Å. */
  qLimit?: number;
}

export interface MassEstimate {
  massDa: number;
  /** Holds the true mass in about 19 of 20 simulated measurements of folded proteins. */
  rangeDa: [low: number, high: number];
  molecule: 'protein' | 'RNA';
  /** Each method that is valid for the measured range. */
  methods: Partial<Record<'porod' | 'correlation' | 'shape' | 'concentration', MethodMass>>;
  warnings: string[];
}

/** Beyond this q, in 1/Å, the solvent and the inner structure outweigh the shape. */
export const SHAPE_Q = 0.3;
/** A profile that ends this little short of a law's limit may still use it. */
const SLACK = 1.02;
const RANGE_IN_ERRORS = 2;
/** No mass is given with a larger SD of its logarithm. */
const LARGEST_ERROR = 0.6;
/** The masses that the laws were fitted on. Outside them the range is widened. */
const FITTED_MASSES_DA = { protein: [6e3, 1e6], RNA: [6e3, 2e5] };
const EXTRAPOLATION_ERROR = 0.15;
/** The ratio of two methods' masses above which the user is told. */
const DISAGREEMENT = 1.6;

const MATTER = {
  protein: { electronsPerGram: 3.22e23, specificVolume: 0.7425 },
  RNA: { electronsPerGram: 3.11e23, specificVolume: 0.54 },
};
const WATER_ELECTRONS_PER_ML = 3.34e23;
const ELECTRON_RADIUS_CM = 2.81794e-13;
const AVOGADRO = 6.02214e23;
/** A concentration is seldom known to better than 10%, and 1% in the specific volume makes 7% in the mass. */
const CONCENTRATION_ERROR = 0.12;

const relativeError = ({ value, error }: Estimate): number => error / value;

/** The most precise of the masses by those of `laws` that the profile reaches. */
function bestOf(
  laws: MassLaw[],
  reach: number,
  massBy: (law: MassLaw) => MethodMass | undefined,
): MethodMass | undefined {
  const masses = laws.filter(({ limit }) => limit <= SLACK * reach).flatMap((law) => massBy(law) ?? []);
  return masses.sort((a, b) => relativeError(a) - relativeError(b))[0];
}

function massesFromShape(profile: Profile, start: ProfileStart, rna: boolean): MassEstimate['methods'] {
  const laws = rna ? RNA_LAWS : PROTEIN_LAWS;
  const rg = start.rgAngstrom;
  const lastQ = Math.min(SHAPE_Q, profile.q[profile.q.length - 1]);
  const volumeTo = (qLimit: number): Estimate | undefined =>
    i0Over(integralFromZero(profile, start, 2, qLimit), start, 2 * Math.PI ** 2);
  /** The mass by a law for a measured quantity. Its slope carries the quantity's error over. */
  const applied = (
    law: MassLaw,
    qLimit: number,
    measured: Estimate | undefined,
    massOf: (value: number) => number,
  ): MethodMass | undefined => {
    if (!measured) return undefined;
    const value = massOf(measured.value);
    const noise = Math.log(massOf(measured.value + measured.error) / value);
    return value > 0 ? { value, error: value * Math.hypot(law.error, noise), qLimit } : undefined;
  };
  const correctedForRange =
    ({ limit, terms: [a, b] }: MassLaw) =>
    (value: number): number =>
      value * Math.exp(a + b / (limit * Math.cbrt(value)));

  return {
    porod: bestOf(laws.porod, lastQ, (law) => applied(law, law.limit, volumeTo(law.limit), correctedForRange(law))),
    correlation: bestOf(laws.correlation, lastQ, (law) => {
      const vc = i0Over(integralFromZero(profile, start, 1, law.limit), start);
      const ratio = vc && { value: vc.value ** 2 / rg, error: (2 * vc.value * vc.error) / rg };
      return applied(law, law.limit, ratio, correctedForRange(law));
    }),
    shape: bestOf(laws.shape, lastQ * rg, (law) => {
      const [a, b, c] = law.terms;
      const massOf = (volume: number): number => volume * Math.exp(a + b * Math.log(volume / rg ** 3) + c / rg);
      return applied(law, law.limit / rg, volumeTo(law.limit / rg), massOf);
    }),
  };
}

function massFromConcentration({ i0, i0Error }: ProfileStart, options: MassOptions): MethodMass | undefined {
  const matter = MATTER[options.rna ? 'RNA' : 'protein'];
  const { concentrationMgPerMl, specificVolume = matter.specificVolume } = options;
  if (concentrationMgPerMl === undefined) return undefined;
  if (!(concentrationMgPerMl > 0 && concentrationMgPerMl < Infinity && specificVolume > 0 && specificVolume < 0.92)) {
    throw new InputError('The concentration must be above zero, and the specific volume between 0 and 0.92 mL/g.');
  }
  const contrastCmPerGram = ELECTRON_RADIUS_CM * (matter.electronsPerGram - WATER_ELECTRONS_PER_ML * specificVolume);
  const value = (i0 * AVOGADRO) / (1e-3 * concentrationMgPerMl * contrastCmPerGram ** 2);
  return { value, error: value * Math.hypot(CONCENTRATION_ERROR, i0Error / i0) };
}

/** A mass as its logarithm. */
interface LogMass {
  mean: number;
  sd: number;
}

/**
 * The weighted geometric mean. Methods that share their data share their errors too, so their mean is no surer than
 * the best of them. Either way, any scatter between them adds to the error.
 */
function combine(masses: LogMass[], { areIndependent }: { areIndependent: boolean }): LogMass {
  const weights = masses.map(({ sd }) => sd ** -2);
  const total = weights.reduce((sum, weight) => sum + weight);
  const average = (of: (mass: LogMass) => number): number =>
    masses.reduce((sum, mass, index) => sum + weights[index] * of(mass), 0) / total;
  const mean = average((mass) => mass.mean);
  const variance = 1 / (areIndependent ? total : Math.max(...weights));
  return { mean, sd: Math.sqrt(variance + average((mass) => (mass.mean - mean) ** 2)) };
}

const logOf = (mass: Estimate): LogMass => ({ mean: Math.log(mass.value), sd: relativeError(mass) });

/** The number alone, to three digits. */
export const showKda = (massDa: number): string => format(',.3~r')(massDa / 1000);

/** Undefined where the profile is too short or too noisy for a mass. `start` is usually its Guinier fit. */
export function estimateMass(
  profile: Profile,
  start: ProfileStart,
  options: MassOptions = {},
): MassEstimate | undefined {
  const molecule = options.rna ? 'RNA' : 'protein';
  const methods = massesFromShape(profile, start, molecule === 'RNA');
  const masses = Object.values(methods).filter((mass) => mass !== undefined);
  const concentration = massFromConcentration(start, options);
  const warnings: string[] = [];
  let best = masses.length > 0 ? combine(masses.map(logOf), { areIndependent: false }) : undefined;
  if (best) {
    const [lightest, heaviest] = FITTED_MASSES_DA[molecule];
    if (best.mean < Math.log(lightest) || best.mean > Math.log(heaviest)) {
      best.sd = Math.hypot(best.sd, EXTRAPOLATION_ERROR);
      warnings.push(
        `The mass is outside the ${showKda(lightest)} to ${showKda(heaviest)} kDa that its laws were fitted on.`,
      );
    }
    const least = Math.min(...masses.map(({ value }) => value));
    const most = Math.max(...masses.map(({ value }) => value));
    if (most > DISAGREEMENT * least) {
      warnings.push(
        `The methods give masses from ${showKda(least)} to ${showKda(most)} kDa. Check the buffer subtraction.`,
      );
    }
  }
  if (concentration && best && Math.abs(Math.log(concentration.value) - best.mean) > Math.LN2 + best.sd) {
    warnings.push(
      `I(0) and the concentration give ${showKda(concentration.value)} kDa, far from the ${showKda(Math.exp(best.mean))} kDa of the shape, ` +
        'and were left out of the mass. Check that the intensities are in 1/cm, and the concentration in mg/mL.',
    );
  } else if (concentration) {
    best = combine([logOf(concentration), ...(best ? [best] : [])], { areIndependent: true });
  }
  if (!best || !(best.sd < LARGEST_ERROR)) return undefined;
  const massDa = Math.exp(best.mean);
  const factor = Math.exp(RANGE_IN_ERRORS * best.sd);
  return {
    massDa,
    rangeDa: [massDa / factor, massDa * factor],
    molecule,
    methods: { ...methods, concentration },
    warnings,
  };
}
