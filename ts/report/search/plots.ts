/** The figures of a search that do not follow the user's choice of picks. */
import type { AgreementRing, SearchResult } from '../../matching/result';
import { GREY, PALETTE, plot, type Axis } from '../figures/index';
import type { Figure } from '../page/index';

export function survivalFigure({ survival, threshold }: SearchResult): Figure {
  const z = survival.map((point) => point.z);
  const lastFound = survival.findLast(({ found }) => found > 0)?.z ?? threshold;
  const figure = plot({
    x: { label: 'z', domain: [undefined, Math.max(lastFound, threshold) + 0.5] },
    y: { label: 'Values above z', log: true, domain: [0.1, undefined] },
    series: [
      {
        kind: 'line',
        label: 'Expected from noise',
        x: z,
        y: survival.map(({ expected }) => expected),
        colour: GREY,
        dashed: true,
      },
      { kind: 'line', label: 'Found', x: z, y: survival.map(({ found }) => found), colour: PALETTE[0], steps: true },
    ],
    guides: [{ x: threshold }],
  });
  const caption = `Noise passes ${threshold.toFixed(2)}, the upright line, once in this scan. Real particles lift the tail, each with many values at neighbouring poses.`;
  return { title: 'Survival plot', figure, caption };
}

export function agreementFigure(rings: AgreementRing[]): Figure {
  const x = rings.map(({ resolutionAngstrom }) => 1 / resolutionAngstrom);
  const y = rings.map(({ agreement }) => agreement);
  const low = rings.map(({ agreement, standardError }) => agreement - standardError);
  const high = rings.map(({ agreement, standardError }) => agreement + standardError);
  // Where the template has no power the errors are huge, and must not set the scale.
  const domain: [number, number] = [
    Math.max(-0.5, Math.min(0, ...low) - 0.05),
    Math.min(2.5, Math.max(1, ...high) + 0.1),
  ];
  const figure = plot({
    x: resolutionAxis(x),
    y: { label: 'Agreement', domain },
    series: [
      { kind: 'band', x, low, high, colour: PALETTE[0] },
      { kind: 'line', x, y, colour: PALETTE[0] },
    ],
    guides: [{ y: 0 }, { y: 1 }],
  });
  const caption =
    'The mean signal of the significant particles, as a share of what the model predicts, with its standard error. The same data chose the poses, so this is no independent measure of resolution.';
  return { title: 'Agreement with the model', figure, caption };
}

/** An axis that is linear in frequency, and labelled in Å. */
export function resolutionAxis(frequencies: ArrayLike<number>): Axis {
  const highest = frequencies[frequencies.length - 1];
  const ticks: number[] = [];
  for (const angstrom of [100, 50, 30, 20, 15, 10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1]) {
    if (1 / angstrom - (ticks.at(-1) ?? 0) > highest / 10) ticks.push(1 / angstrom);
  }
  const tickText = (frequency: number): string => String(Number((1 / frequency).toPrecision(3)));
  return { label: 'Resolution (Å)', domain: [0, highest], ticks, tickText };
}
