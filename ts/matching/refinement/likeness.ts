/**
 * Whether a pick looks like the model. Ice and carbon reach a high score through coarse features alone, or through a
 * contrast that no particle has. Each pick is held against what the other particles and the noise allow.
 */
import { cumsum, median, range, sum } from 'd3-array';
import type { RingSums } from '../../compute/wasm/band';
import type { AgreementRing } from '../result';
import { RING_STEP, type Background } from './refiner';

export interface Evidence {
  rings: RingSums;
  background?: Background;
}

export interface Likeness {
  /** The template's fitted strength, over that of the typical particle. */
  contrast?: number;
  rejected?: string;
}

/** A particle fails a test by chance about once in 30,000. */
const OUTLIER_SDS = 4;
/** Fewer particles than this tell nothing of what is typical. */
const LEAST_PEERS = 5;
/** Ice of another thickness, or another state of the particle, changes its contrast by up to this share. */
const CONTRAST_SCATTER = 0.15;
const SD_PER_MEDIAN_DEVIATION = 1.4826;

export const amplitudeOf = ({ products, powers }: RingSums): number => sum(products) / (sum(powers) || Infinity);

function scoreIn({ products, powers }: RingSums, first: number, end?: number): number {
  return sum(products.slice(first, end)) / Math.sqrt(sum(powers.slice(first, end)) || Infinity);
}

function centreAndScatter(values: number[]): { centre: number; scatter: number } {
  const centre = median(values)!;
  return { centre, scatter: SD_PER_MEDIAN_DEVIATION * median(values, (value) => Math.abs(value - centre))! };
}

/** `peers` are the picks that are significant by their scores. */
export function likenessOf(picks: readonly Evidence[], peers: readonly Evidence[]): Likeness[] {
  if (peers.length === 0) return picks.map(() => ({}));
  const amplitudes = centreAndScatter(peers.map(({ rings }) => amplitudeOf(rings)));
  // The coarse and the fine rings each hold half of a typical particle's signal.
  const typical = cumsum(range(peers[0].rings.products.length), (ring) =>
    median(peers, ({ rings }) => rings.products[ring] / sum(rings.products)),
  );
  const middle = 1 + typical.findIndex((held) => held >= typical.at(-1)! / 2);
  const fineShare = median(
    peers,
    ({ rings }) => scoreIn(rings, middle) / Math.hypot(scoreIn(rings, 0, middle), scoreIn(rings, middle)),
  )!;
  const lackOf = ({ rings }: Evidence): number =>
    fineShare * scoreIn(rings, 0, middle) - Math.sqrt(1 - fineShare ** 2) * scoreIn(rings, middle);
  const lacks = centreAndScatter(peers.map(lackOf));

  return picks.map((pick): Likeness => {
    const contrast = amplitudeOf(pick.rings) / amplitudes.centre;
    if (peers.length < LEAST_PEERS) return { contrast };
    const noise = 1 / Math.sqrt(sum(pick.rings.powers)) / amplitudes.centre;
    const allowed = Math.max(amplitudes.scatter / amplitudes.centre, Math.hypot(noise, CONTRAST_SCATTER));
    if (lackOf(pick) - lacks.centre > OUTLIER_SDS * Math.max(1, lacks.scatter))
      return {
        contrast,
        rejected: `it lacks the detail finer than ${(1 / (middle * RING_STEP)).toFixed(0)} Å that the other particles show`,
      };
    if (contrast - 1 > OUTLIER_SDS * allowed)
      return { contrast, rejected: `its contrast is ${contrast.toFixed(1)} times the other particles'` };
    return { contrast };
  });
}

/** Rings are joined until their error is this small. */
const AGREEMENT_ERROR = 0.15;
const MOST_JOINED_RINGS = 6;

/** The particles' signal in each ring, over what their fitted templates predict there. */
export function agreementOf(particles: readonly RingSums[]): AgreementRing[] {
  const amplitudes = particles.map(amplitudeOf);
  const rings: AgreementRing[] = [];
  let found = 0;
  let predicted = 0;
  let first = 0;
  for (let ring = 0; ring < particles[0].products.length; ring++) {
    found += sum(particles, ({ products }, index) => amplitudes[index] * products[ring]);
    predicted += sum(particles, ({ powers }, index) => amplitudes[index] ** 2 * powers[ring]);
    if (predicted < AGREEMENT_ERROR ** -2 && ring + 1 - first < MOST_JOINED_RINGS) continue;
    const resolutionAngstrom = 2 / ((first + ring + 1) * RING_STEP);
    if (predicted > 1)
      rings.push({ resolutionAngstrom, agreement: found / predicted, standardError: predicted ** -0.5 });
    found = 0;
    predicted = 0;
    first = ring + 1;
  }
  return rings;
}
