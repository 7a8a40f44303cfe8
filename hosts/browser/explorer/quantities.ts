/** What is told of each particle, in the table and beside the micrograph. */
import { format } from 'd3-format';
import type { Findings, ListedParticle } from '../../../ts/report/search/findings';

export interface Quantity {
  heading: string;
  help: string;
  /** Undefined where the search did not measure it. */
  of(particle: ListedParticle, findings: Findings): number | undefined;
  text(value: number): string;
}

const tenths = format('.1f');
const hundredths = format('.2f');

export const meanDefocus = ([first, second]: number[]): number => (first + second) / 2;

/** Its defocus less the micrograph's. */
export function heightNm(particle: ListedParticle, { summary }: Findings): number {
  return (meanDefocus(particle.defocus) - meanDefocus(summary.image.defocus)) / 10;
}

export function rateText(rate: number): string {
  return rate < 1e-4 ? '< 0.01%' : format('.2~p')(rate);
}

export const NUMBER: Quantity = { heading: 'No.', help: 'Its rank by score', of: ({ number }) => number, text: String };

export const QUANTITIES: Quantity[] = [
  { heading: 'Score', help: 'Of the refined pose, in SDs of the noise', of: ({ score }) => score, text: hundredths },
  {
    heading: 'FDR',
    help: 'The share of noise to expect among the picks that score this much or more',
    of: ({ falseDiscoveryRate }) => falseDiscoveryRate,
    text: rateText,
  },
  {
    heading: 'Margin',
    help: 'The score less that of the best different orientation on the same spot',
    of: ({ orientationMargin }) => orientationMargin,
    text: hundredths,
  },
  {
    heading: 'Contrast',
    help: 'The template’s strength here, as a multiple of the other particles’',
    of: ({ contrast }) => contrast,
    text: hundredths,
  },
  { heading: 'x (px)', help: 'From 0 at the left', of: ({ x }) => x, text: tenths },
  { heading: 'y (px)', help: 'From 0 at the top', of: ({ y }) => y, text: tenths },
  { heading: 'φ (°)', help: 'RELION’s rot', of: ({ angles: [phi] }) => phi, text: tenths },
  { heading: 'θ (°)', help: 'RELION’s tilt', of: ({ angles: [, theta] }) => theta, text: tenths },
  { heading: 'ψ (°)', help: 'RELION’s psi', of: ({ angles: [, , psi] }) => psi, text: tenths },
  {
    heading: 'Defocus (Å)',
    help: 'The mean of its two values',
    of: ({ defocus }) => meanDefocus(defocus),
    text: format('.0f'),
  },
];

/** They describe the scan's peak, and only a scan of a whole grid has the statistics for them. */
export const GRID_QUANTITIES: Quantity[] = [
  { heading: 'Grid z', help: 'The score of the peak before refinement', of: ({ peak }) => peak.z, text: hundredths },
  {
    heading: '−ln p',
    help: 'It ranks particles, and is no false-positive rate',
    of: ({ minusLogP }) => minusLogP,
    text: tenths,
  },
];

/** Those that this search measured. */
export function quantitiesOf(findings: Findings): Quantity[] {
  const { particles, search } = findings.summary;
  return [...QUANTITIES, ...(search.strategy === 'cascade' ? [] : GRID_QUANTITIES)].filter((quantity) =>
    particles.some((particle) => quantity.of(particle, findings) !== undefined),
  );
}

export function cellText(quantity: Quantity, particle: ListedParticle, findings: Findings): string {
  const value = quantity.of(particle, findings);
  return value === undefined ? '–' : quantity.text(value);
}
