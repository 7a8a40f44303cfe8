import type { Particle, SearchResult } from '../../matching/result';
import { RAD_PER_DEGREE, toEuler } from '../../math/rotation';
import { GREY, PALETTE, plot, type Series } from '../figures/index';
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

export function viewsFigure(particles: Particle[]): Figure {
  function seriesOf(significant: boolean): Series[] {
    const angles = particles.filter((one) => one.significant === significant).map(({ rotation }) => toEuler(rotation));
    const x = angles.map(({ phiRad }) => phiRad / RAD_PER_DEGREE);
    const y = angles.map(({ thetaRad }) => thetaRad / RAD_PER_DEGREE);
    const [label, colour] = significant ? ['Significant', PALETTE[0]] : ['Not significant', PALETTE[4]];
    return angles.length > 0 ? [{ kind: 'points', x, y, label, colour, radius: particles.length > 150 ? 2 : 3.5 }] : [];
  }
  const figure = plot({
    x: { label: 'φ (°)', domain: [-188, 188], ticks: [-180, -90, 0, 90, 180] },
    y: { label: 'θ (°)', domain: [-6, 186], ticks: [0, 45, 90, 135, 180] },
    series: [...seriesOf(true), ...seriesOf(false)],
  });
  return {
    title: 'Viewing directions',
    figure,
    caption: 'A crowd at one spot is a preferred orientation, or an artefact.',
  };
}
