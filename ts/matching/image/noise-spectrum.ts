/** From the power in each ring of an image's spectrum to the gains that whiten it, and the edge of any filter. */
import { median } from 'd3-array';
import { InputError } from '../../errors';
import type { PreparationSettings } from './gains';

export interface RingPowers {
  /** The mean power of each ring, scaled so that white noise of unit variance gives 1. */
  powers: Float64Array;
  /** How many bins of the half spectrum each mean is over. */
  counts: Float64Array;
  /** In 1/Å. */
  ringStep: number;
}

export interface RingGains {
  /** These make the image's noise white. */
  image: Float32Array;
  /** What is then left of a particle's signal: the same, except where a filter or the detector weakened both alike. */
  template: Float32Array;
  limitAngstrom: number;
  /** Where a low-pass filter ends the spectrum, if one does. */
  filterAngstrom?: number;
}

/** A ring with fewer bins is averaged with its neighbours. */
const LEAST_BINS = 400;
/** A filter makes the power fall this much, for good, within this ratio of frequencies: as k⁻⁸, where samples give k⁻⁴. */
const FILTER_FALL = 16;
const FILTER_SPAN = 1.4;
/** At coarser resolution a strong sample may fall as fast at the CTF's first zero, so there the rest must be empty too. */
const SAMPLE_ANGSTROM = 10;
const EMPTY_FALL = 1000;
const COARSEST_FILTER_ANGSTROM = 40;
/** The spectrum is cut where its power is this share of that at the start of the fall. */
const CUT_POWER = 0.1;
/** Shot noise, which is white, rules from here on. Noise far below its level was filtered, and the signal with it. */
const SHOT_NOISE_ANGSTROM = 7;
const MOST_TEMPLATE_GAIN = 2;
/** Raising a ring with this share of the shot noise's power would only raise rounding errors. */
const DEAD_POWER = 1e-4;
/** The background was taken from coarser rings, and must not be raised again. */
const BACKGROUND_ANGSTROM = 300;
/** The first rings' powers are known too roughly to raise them by, at least where they are this coarse: ice would ring. */
const ROUGH_RINGS = 8;
const ROUGH_ANGSTROM = 100;
const LEAST_RINGS = 4;

export function ringGainsOf(rings: RingPowers, pixelAngstrom: number, settings: PreparationSettings): RingGains {
  const { ringStep } = rings;
  const ringAt = (angstrom: number): number => Math.floor(1 / (angstrom * ringStep));
  const powers = smoothPowers(rings);
  const nyquist = ringAt(2 * pixelAngstrom);
  const edge = filterEdge(powers, nyquist, ringAt);
  const { resolutionLimitAngstrom: asked = 0 } = settings;
  const askedEnd = asked > 2 * pixelAngstrom ? ringAt(asked) : Infinity;
  if (askedEnd < LEAST_RINGS)
    throw new InputError(`A resolution limit of ${asked} Å leaves nothing of an image of this size.`);
  const end = Math.min(edge?.end ?? Infinity, askedEnd, powers.length);

  const top = Math.max(1, Math.min(ringAt(SHOT_NOISE_ANGSTROM), nyquist, edge?.start ?? Infinity));
  const shotPower = median(powers.subarray(Math.ceil(top / 1.3), top + 1))!;
  const image = Float32Array.from(powers, (power, ring) => {
    if (ring >= end || !(power > DEAD_POWER * shotPower)) return 0;
    return 1 / Math.sqrt(settings.whiten ? power : shotPower);
  });
  const unraised = Math.max(ringAt(BACKGROUND_ANGSTROM), Math.min(ROUGH_RINGS, ringAt(ROUGH_ANGSTROM)));
  for (let ring = Math.min(end - 2, unraised); ring >= 0; ring--) image[ring] = Math.min(image[ring], image[ring + 1]);

  // A template that carries the detector's MTF is weakened already.
  const most = settings.optics?.mtf ? Infinity : MOST_TEMPLATE_GAIN / Math.sqrt(shotPower);
  const template = image.map((gain, ring) =>
    Math.min(gain, most, edge && ring > edge.start ? image[edge.start] || gain : gain),
  );
  const filterAngstrom = edge && edge.end < nyquist ? 1 / (edge.end * ringStep) : undefined;
  return { image, template, filterAngstrom, limitAngstrom: Math.max(2 * pixelAngstrom, asked, filterAngstrom ?? 0) };
}

/** The frequency, in 1/Å, at which a low-pass filter starts to act, or Infinity if there is none. */
export function filterStartOf(rings: RingPowers, pixelAngstrom: number): number {
  const ringAt = (angstrom: number): number => Math.floor(1 / (angstrom * rings.ringStep));
  const edge = filterEdge(smoothPowers(rings), ringAt(2 * pixelAngstrom), ringAt);
  return edge ? edge.start * rings.ringStep : Infinity;
}

/** Geometric means, which follow a steep spectrum. An empty ring takes the power of the nearest that is not. */
function smoothPowers({ powers, counts }: RingPowers): Float64Array {
  return powers.map((_, ring) => {
    let bins = 0;
    let sum = 0;
    for (let reach = 0; reach < powers.length && (bins === 0 || (bins < LEAST_BINS && reach <= ring / 6)); reach++) {
      for (const other of reach === 0 ? [ring] : [ring - reach, ring + reach]) {
        if (!(counts[other] > 0 && powers[other] > 0)) continue;
        bins += counts[other];
        // The logarithm of a mean of n powers is too low by 1/2n on average.
        sum += counts[other] * Math.log(powers[other]) + 0.5;
      }
    }
    return bins > 0 ? Math.exp(sum / bins) : 0;
  });
}

/** The ring at which a low-pass filter starts to act, and the first that it has emptied. */
function filterEdge(
  powers: Float64Array,
  nyquist: number,
  ringAt: (angstrom: number) => number,
): { start: number; end: number } | undefined {
  const mostBeyond = powers.slice();
  for (let ring = powers.length - 2; ring >= 0; ring--) mostBeyond[ring] = Math.max(powers[ring], mostBeyond[ring + 1]);
  for (let ring = Math.max(2 * LEAST_RINGS, ringAt(COARSEST_FILTER_ANGSTROM)); ring < 1.2 * nyquist; ring++) {
    const before = powers[Math.round(ring / FILTER_SPAN)];
    if (!(before > FILTER_FALL * mostBeyond[ring])) continue;
    const isEmpty = (): boolean => before > EMPTY_FALL * median(powers.subarray(ring))!;
    if (ring < ringAt(SAMPLE_ANGSTROM) && !isEmpty()) continue;

    // Back to where the power falls no faster than k⁻³.
    let start = ring;
    const earlier = (): number => Math.floor(start / 1.1);
    while (start > ring / 3 && powers[earlier()] > powers[start] * (start / earlier()) ** 3) start--;
    const end = mostBeyond.findIndex((power) => power < CUT_POWER * powers[start]);
    return { start, end: end < 0 ? ring : end };
  }
  return undefined;
}
