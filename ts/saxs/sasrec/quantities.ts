/** What follows from the Shannon intensities (Grant 2022), with errors by the full covariance. */
import { InputError } from '../../errors';
import { dot } from '../../math/vector';
import { channelSign, sinc } from './basis';
import { propagateError, type Sasrec } from './fit';

/** A value with its standard error. */
export interface Estimate {
  value: number;
  error: number;
}

export interface Size {
  i0: Estimate;
  rgAngstrom: Estimate;
  /** The mean of P(r). */
  meanDistanceAngstrom: Estimate;
}

export interface SignedSize extends Size {
  /** Set where Rg² is negative, to the root of its magnitude. `rgAngstrom` is then NaN. */
  imaginaryRgAngstrom?: Estimate;
}

export interface Volumes {
  /** ∫q²I dq. */
  porodInvariant: Estimate;
  /** In Å³. */
  porodVolume: Estimate;
  porodMassDa: Estimate;
  /** Rambo and Tainer's (2013) Vc, in Å². */
  correlationVolume: Estimate;
  correlationMassDa: Estimate;
  correlationLengthAngstrom: Estimate;
}

export interface VolumeOptions {
  /** Takes the mass from Vc by the law for RNA, not that for proteins. */
  rna?: boolean;
}

const CUBIC_ANGSTROMS_PER_DA = 1.66;
/** mass = (Vc²/Rg / divisor)^power */
const MASS_LAWS = { protein: { divisor: 0.1231, power: 1 }, rna: { divisor: 0.00934, power: 0.808 } };

/** The rule of thumb for a protein, in Da, from a Porod volume in Å³. */
export const massByPorod = (volume: number): number => volume / CUBIC_ANGSTROMS_PER_DA;

/** Rambo and Tainer's (2013) laws, in Da, from Vc²/Rg in Å³. */
export function massByCorrelation(ratio: number, rna: boolean): number {
  const { divisor, power } = MASS_LAWS[rna ? 'rna' : 'protein'];
  return (ratio / divisor) ** power;
}

/** Si(nπ) for n from 1, by Simpson's rule on each half wave. */
function sineIntegrals(count: number): Float64Array {
  const steps = 200;
  let integral = 0;
  return new Float64Array(count).map((_, wave) => {
    for (let step = 0; step <= steps; step++) {
      const weight = step === 0 || step === steps ? 1 : 2 + 2 * (step % 2);
      integral += (weight * sinc(Math.PI * (wave + step / steps)) * Math.PI) / (3 * steps);
    }
    return integral;
  });
}

/** The sums, each linear in the Shannon intensities, of which every quantity is a product of powers. */
function linearSums({
  shannon,
  dmaxAngstrom: d,
}: Sasrec): Record<'i0' | 'second' | 'first' | 'porod' | 'flux', Float64Array> {
  const each = (term: (n: number) => number): Float64Array => shannon.map((_, index) => term(index + 1));
  const sines = sineIntegrals(shannon.length);
  return {
    i0: each((n) => 2 * channelSign(n)),
    // I(0)·Rg² and I(0)·(mean r)
    second: each((n) => d * d * channelSign(n) * (1 - 6 / (n * Math.PI) ** 2)),
    first: each((n) => 4 * d * ((-channelSign(n) - 1) / (n * Math.PI) ** 2 + channelSign(n) / 2)),
    // ∫q²I dq and ∫qI dq
    porod: each((n) => (Math.PI / d) ** 3 * n * n),
    flux: each((n) => (2 * Math.PI * n * sines[n - 1]) / (d * d)),
  };
}

type Powers = Partial<Record<keyof ReturnType<typeof linearSums>, number>>;

/** Gives factor·Π sum^power, or undefined if one of the sums is not positive. */
function estimator(
  result: Sasrec,
  sums = linearSums(result),
): (factor: number, powers: Powers) => Estimate | undefined {
  return (factor, powers) => {
    const gradient = new Float64Array(result.shannon.length);
    let value = factor;
    for (const [name, power] of Object.entries(powers)) {
      const terms = sums[name as keyof Powers];
      const sum = dot(terms, result.shannon);
      if (!(sum > 0)) return undefined;
      value *= sum ** power;
      terms.forEach((term, index) => (gradient[index] += (power * term) / sum));
    }
    return { value, error: value * propagateError(result, gradient) };
  };
}

function allDefined<Values extends object>(values: { [Name in keyof Values]: Values[Name] | undefined }):
  Values | undefined {
  return Object.values(values).includes(undefined) ? undefined : (values as Values);
}

/** I(0), Rg and the mean distance. Throws where P(r) is so negative that they do not exist. */
export function sizeOf(result: Sasrec): Size {
  const estimate = estimator(result);
  const size = allDefined<Size>({
    i0: estimate(1, { i0: 1 }),
    rgAngstrom: estimate(1, { second: 0.5, i0: -0.5 }),
    meanDistanceAngstrom: estimate(1, { first: 1, i0: -1 }),
  });
  if (size) return size;
  throw new InputError(
    `With a Dmax of ${result.dmaxAngstrom.toPrecision(4)} Å, P(r) is mostly negative, so it gives no I(0) or no real Rg. ` +
      'The curve may rise from q = 0: check the buffer subtraction, leave out its first points, or give another Dmax.',
  );
}

/** The same, but a curve that rises from q = 0 gives an imaginary Rg. */
export function signedSizeOf(result: Sasrec): SignedSize {
  const sums = linearSums(result);
  const estimate = estimator(result, { ...sums, second: sums.second.map((term) => -term) });
  const i0 = estimate(1, { i0: 1 });
  const imaginaryRgAngstrom = estimate(1, { second: 0.5, i0: -0.5 });
  if (!i0 || !imaginaryRgAngstrom) return sizeOf(result);
  const none = { value: NaN, error: NaN };
  return { i0, rgAngstrom: none, imaginaryRgAngstrom, meanDistanceAngstrom: estimate(1, { first: 1, i0: -1 }) ?? none };
}

/** Volumes and masses from the series as it is. Undefined where noise makes one of its integrals negative. */
export function volumesOf(result: Sasrec, { rna = false }: VolumeOptions = {}): Volumes | undefined {
  const estimate = estimator(result);
  const { divisor, power } = MASS_LAWS[rna ? 'rna' : 'protein'];
  return allDefined<Volumes>({
    porodInvariant: estimate(1, { porod: 1 }),
    porodVolume: estimate(2 * Math.PI ** 2, { i0: 1, porod: -1 }),
    porodMassDa: estimate((2 * Math.PI ** 2) / CUBIC_ANGSTROMS_PER_DA, { i0: 1, porod: -1 }),
    correlationVolume: estimate(1, { i0: 1, flux: -1 }),
    correlationMassDa: estimate(divisor ** -power, { i0: 2.5 * power, flux: -2 * power, second: -0.5 * power }),
    correlationLengthAngstrom: estimate(Math.PI, { flux: 1, porod: -1 }),
  });
}
