/**
 * Whether a pick looks like the model. Ice and carbon reach a high score through coarse features alone, or through a
 * contrast that no particle has. Each pick is held against what the other particles and the noise allow.
 */
import { cumsum, median, range, sum } from 'd3-array';
import type { RingSums } from '../../compute/wasm/band';
import type { AgreementRing } from '../result';
import { FOOTPRINT_ANGSTROM, type Footprint } from './footprint';
import type { Background } from './background';
import { RING_STEP } from './pose-band';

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

export interface JudgedPick extends Evidence {
  score: number;
  footprint: Footprint;
}

const COARSE_RINGS = Math.round(1 / (FOOTPRINT_ANGSTROM * RING_STEP));
/** Two particles that lie over each other are twice as dark as one. */
const MOST_DARKNESS = 2;

const explainedBy = ({ rings }: JudgedPick): number => scoreIn(rings, 0, COARSE_RINGS) ** 2;

/** The coarse power that is left in a footprint beyond the noise's, once the template is taken out. */
const residualOf = (pick: JudgedPick): number => pick.footprint.squares - pick.footprint.samples - explainedBy(pick);

/** Gives a pick's fault, if more is left in its outline than the model explains, and than noise and its peers leave. */
function residualTest(peers: readonly JudgedPick[]): (pick: JudgedPick) => string | undefined {
  // Where most picks lie on ice, they must not set the standard.
  const explained = peers.filter((peer) => residualOf(peer) < peer.score ** 2);
  const usual =
    explained.length < LEAST_PEERS ? { centre: 0, scatter: 0 } : centreAndScatter(explained.map(residualOf));
  return (pick) => {
    const { samples } = pick.footprint;
    const allowed = Math.max(0, usual.centre) + OUTLIER_SDS * Math.max(usual.scatter, Math.sqrt(2 * samples));
    if (residualOf(pick) <= Math.max(allowed, explainedBy(pick))) return undefined;
    return `the model leaves ${(1 + residualOf(pick) / samples).toFixed(1)} times the noise's coarse power there, as on ice or an edge`;
  };
}

/** With no peers to go by, a pick is at fault where a plain dark disc stands further out of the noise than the model. */
function discFault({ score, footprint }: JudgedPick): string | undefined {
  const sds = footprint.darkness / footprint.darknessError;
  if (sds <= Math.max(score, OUTLIER_SDS)) return undefined;
  return `a plain dark patch fits there better than the model (${sds.toFixed(0)} SDs), as on ice`;
}

/** Gives a pick's fault, if it is far darker than its peers are for their fitted strength. */
function darknessTest(peers: readonly JudgedPick[]): (pick: JudgedPick) => string | undefined {
  if (peers.length < LEAST_PEERS) return discFault;
  const perAmplitude = median(peers, ({ footprint, rings }) => footprint.darkness / amplitudeOf(rings))!;
  const expectedOf = ({ rings }: JudgedPick): number => perAmplitude * amplitudeOf(rings);
  const { scatter } = centreAndScatter(peers.map((peer) => peer.footprint.darkness - expectedOf(peer)));
  return (pick) => {
    const { darkness, darknessError } = pick.footprint;
    const sds = (darkness - expectedOf(pick)) / Math.max(scatter, darknessError);
    if (sds <= OUTLIER_SDS || darkness <= MOST_DARKNESS * expectedOf(pick)) return undefined;
    return `it is far darker than the other particles (by ${sds.toFixed(0)} SDs), as ice is`;
  };
}

/**
 * The likeness of each pick, also by what else lies in its outline. That casts doubt on coarse features only, so it does
 * not count against a pick whose fine detail alone passes `threshold`.
 */
export function judgePicks(picks: readonly JudgedPick[], threshold: number): Likeness[] {
  const peers = picks.filter(({ score }) => score >= threshold);
  const tooDark = darknessTest(peers);
  const leavesTooMuch = residualTest(peers);
  return likenessOf(picks, peers).map((likeness, index) => {
    const pick = picks[index];
    if (likeness.rejected || scoreIn(pick.rings, COARSE_RINGS) >= threshold) return likeness;
    const rejected = leavesTooMuch(pick) ?? tooDark(pick);
    return rejected ? { ...likeness, rejected } : likeness;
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
