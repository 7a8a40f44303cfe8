/** The plots of a profile: its fit, and the Guinier, Kratky and P(r) plots. */
import type { Curve, Profile } from '../../formats/profile/profile';
import type { Analysis } from '../../saxs/analysis';
import type { GuinierFit } from '../../saxs/guinier';
import { GREY, PALETTE, plot } from '../figures/index';
import type { Figure } from '../page/index';

const Q_AXIS = { label: 'q (Å^{−1})' };
/** The Kratky plot ends here, in q·Rg: further out it shows little but noise. */
const KRATKY_END = 10;

/** Data, with the values of a fit at the same q, over the weighted residuals. */
export function fitFigure(title: string, { q, intensity, sigma }: Profile, fit: Float64Array, label: string): Figure {
  const residuals = intensity.map((value, point) => (value - fit[point]) / sigma[point]);
  const figure = plot({
    x: Q_AXIS,
    y: { label: 'I(q)', log: true },
    series: [
      { kind: 'points', x: q, y: intensity, colour: GREY, label: 'Measured' },
      { kind: 'line', x: q, y: fit, colour: PALETTE[0], label },
    ],
    residuals: { y: { label: 'ΔI/σ' }, series: [{ kind: 'points', x: q, y: residuals, colour: GREY }] },
  });
  const hidden = intensity.filter((value) => value <= 0).length;
  return { title, figure, caption: hidden > 0 && `${hidden} points at or below zero show only in the residuals.` };
}

export function curveFigure(title: string, { q, intensity }: Curve): Figure {
  const figure = plot({
    x: Q_AXIS,
    y: { label: 'I(q) (e^{2})', log: true },
    series: [{ kind: 'line', x: q, y: intensity }],
  });
  return { title, figure };
}

export function guinierFigure(
  { q, intensity, sigma }: Profile,
  { first, last, i0, rgAngstrom, qRgRange }: GuinierFit,
): Figure {
  const squares = q.filter((at) => at <= 1.3 * q[last]).map((at) => 1000 * at * at);
  const law = squares.map((squared) => Math.log(i0) - (squared * rgAngstrom ** 2) / 3000);
  const logarithms = squares.map((_, point) => Math.log(intensity[point]));
  const residuals = law.map((value, point) => (intensity[point] - Math.exp(value)) / sigma[point]);
  const inRange = (column: Float64Array): Float64Array => column.subarray(first, last + 1);
  // Spoiled first points may lie far off, and must not flatten the rest.
  const fitted = [...inRange(logarithms), ...law].filter(Number.isFinite);
  const low = fitted.reduce((a, b) => Math.min(a, b));
  const high = fitted.reduce((a, b) => Math.max(a, b));
  const figure = plot({
    x: { label: 'q^{2} (10^{−3} Å^{−2})', domain: [0, undefined] },
    y: { label: 'ln I', domain: [low - 0.1 * (high - low), high + 0.25 * (high - low)] },
    series: [
      { kind: 'points', x: squares, y: logarithms, colour: GREY, opacity: 0.6, label: 'Not fitted' },
      { kind: 'points', x: inRange(squares), y: inRange(logarithms), colour: PALETTE[0], label: 'Fitted' },
      { kind: 'line', x: squares, y: law, colour: PALETTE[1], label: 'Guinier’s law' },
    ],
    residuals: {
      y: { label: 'ΔI/σ' },
      series: [{ kind: 'points', x: inRange(squares), y: inRange(residuals), colour: PALETTE[0] }],
    },
  });
  const [from, to] = qRgRange.map((value) => value.toFixed(2));
  return {
    title: 'Guinier plot',
    figure,
    caption: `Rg is ${rgAngstrom.toFixed(2)} Å, for q·Rg from ${from} to ${to}.`,
  };
}

export function kratkyFigure({ profile, series, rgAngstrom, i0 }: Analysis): Figure {
  const x = profile.q.map((at) => at * rgAngstrom.value).filter((at) => at <= KRATKY_END);
  const scaled = (intensity: Float64Array): Float64Array =>
    x.map((at, point) => (at * at * intensity[point]) / i0.value);
  const figure = plot({
    x: { label: 'qR_{g}', domain: [0, undefined] },
    y: { label: '(qR_{g})^{2} I/I(0)' },
    series: [
      { kind: 'points', x, y: scaled(profile.intensity), colour: GREY, label: 'Measured' },
      { kind: 'line', x, y: scaled(series.fit), colour: PALETTE[0], label: 'Smooth fit' },
    ],
    guides: [{ x: Math.sqrt(3) }, { y: 3 / Math.E }],
  });
  const caption =
    'A compact particle peaks where the dashed lines cross. A long or flexible one peaks higher and later.';
  return { title: 'Kratky plot', figure, caption };
}

export function pairFigure({ distribution: { rAngstrom: x, p, sigma }, series }: Analysis): Figure {
  const peak = p.reduce((a, b) => Math.max(a, b));
  const shifted = (errors: number): Float64Array => p.map((value, index) => (value + errors * sigma[index]) / peak);
  const figure = plot({
    x: { label: 'r (Å)' },
    y: { label: 'P(r), over its peak' },
    series: [
      { kind: 'band', x, low: shifted(-1), high: shifted(1), colour: PALETTE[0], label: '± 1 SD' },
      { kind: 'line', x, y: shifted(0), colour: PALETTE[0], label: 'P(r)' },
    ],
    guides: [{ y: 0 }],
  });
  const caption = `It should come down gently to zero at Dmax, ${series.dmaxAngstrom.toFixed(1)} Å.`;
  return { title: 'Pair distances', figure, caption };
}
