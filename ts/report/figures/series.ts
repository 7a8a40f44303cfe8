/** Draws a plot's lines, points, bands and bars. */
import { range } from 'd3-array';
import { area, curveLinear, curveStep, line } from 'd3-shape';
import { isPlottable, rounded, type Axis, type Scale } from './axes';
import { svg, type Html } from './html';

interface SeriesBase {
  x: ArrayLike<number>;
  /** Its name in the legend. Without one, it is left out of the legend. */
  label?: string;
  colour?: string;
  opacity?: number;
  /** Drawn against the plot's `rightY` axis. */
  right?: boolean;
}

/** Values that an axis cannot show, such as NaN, or 0 on a logarithmic one, leave a gap. */
export type Series = SeriesBase &
  (
    | { kind: 'line'; y: ArrayLike<number>; dashed?: boolean; width?: number; steps?: boolean }
    | { kind: 'points'; y: ArrayLike<number>; error?: ArrayLike<number>; radius?: number }
    | { kind: 'band'; low: ArrayLike<number>; high: ArrayLike<number> }
    | { kind: 'bars'; y: ArrayLike<number>; /** In the units of x. */ width: number }
  );

export interface ScaledAxis extends Axis {
  scale: Scale;
}

/** Far enough outside any figure to be cut off, and near enough for renderers to draw towards. */
const FAR = 1e5;

/** The values that the x axis must hold. */
export function xColumns(series: Series): ArrayLike<number>[] {
  if (series.kind !== 'bars') return [series.x];
  return [-0.5, 0.5].map((side) => Array.from(series.x, (x) => x + side * series.width));
}

/** The values that the y axis must hold. Error bars count only on a linear axis, where they cannot run to −∞. */
export function yColumns(series: Series, x: ScaledAxis, y: Axis): ArrayLike<number>[] {
  const [first, last] = x.scale.domain().toSorted((a, b) => a - b);
  const shown = (values: ArrayLike<number>): number[] =>
    Array.from(values).filter((_, index) => series.x[index] >= first && series.x[index] <= last);
  if (series.kind === 'band') return [shown(series.low), shown(series.high)];
  if (series.kind === 'bars') return [shown(series.y), [0]];
  const error = series.kind === 'points' && !y.log ? series.error : undefined;
  const ends = error ? [-1, 1].map((side) => Array.from(series.y, (value, index) => value + side * error[index])) : [];
  return [series.y, ...ends].map(shown);
}

export function drawSeries(series: Series, colour: string, x: ScaledAxis, y: ScaledAxis): Html {
  const place = (axis: ScaledAxis, value: number): number =>
    axis.log && value <= 0 ? FAR : rounded(Math.max(-FAR, Math.min(FAR, axis.scale(value))));
  const across = (index: number): number => place(x, series.x[index]);
  const heights = series.kind === 'band' ? series.high : series.y;
  const up = (index: number): number => place(y, heights[index]);
  const isShown = (index: number): boolean => isPlottable(series.x[index], x) && isPlottable(heights[index], y);
  const indices = range(series.x.length);
  const shown = indices.filter(isShown);

  switch (series.kind) {
    case 'line': {
      const path = line(across, up)
        .defined(isShown)
        .curve(series.steps ? curveStep : curveLinear);
      return svg`<path d="${path(indices)}" fill="none" stroke="${colour}" stroke-width="${series.width ?? 1.75}"
        stroke-linejoin="round" stroke-dasharray="${series.dashed ? '5 3' : 'none'}" opacity="${series.opacity ?? 1}"/>`;
    }
    case 'band': {
      const path = area(across, (index) => place(y, series.low[index]), up).defined(
        (index) => isShown(index) && Number.isFinite(series.low[index]),
      );
      return svg`<path d="${path(indices)}" fill="${colour}" opacity="${series.opacity ?? 0.2}"/>`;
    }
    case 'bars': {
      const bars = shown.map((index) => {
        const [left, right] = [-0.5, 0.5].map((side) => place(x, series.x[index] + side * series.width));
        return `M${left} ${place(y, 0)}V${up(index)}H${right}V${place(y, 0)}z`;
      });
      return svg`<path d="${bars.join('')}" fill="${colour}" stroke="#fff" stroke-width="0.5" opacity="${series.opacity ?? 0.85}"/>`;
    }
    case 'points': {
      const { error = [], radius = shown.length > 150 ? 1.4 : 2.5 } = series;
      const whiskers = shown
        .filter((index) => error[index] > 0)
        .map((index) => {
          const [low, high] = [-1, 1].map((side) => place(y, heights[index] + side * error[index]));
          return `M${across(index)} ${low}V${high}`;
        });
      const dots = shown.map((index) => `M${across(index)} ${up(index)}h0`);
      return svg`<g stroke="${colour}" opacity="${series.opacity ?? 1}"><path d="${whiskers.join('')}" opacity="0.3"/>
        <path d="${dots.join('')}" stroke-width="${2 * radius}" stroke-linecap="round"/></g>`;
    }
  }
}

/** The series' sign in the legend, 16 units wide about y = 0. */
export function drawSwatch(series: Series, colour: string): Html {
  if (series.kind === 'points') return svg`<circle cx="8" r="3" fill="${colour}"/>`;
  if (series.kind === 'line') {
    return svg`<path d="M0 0h16" stroke="${colour}" stroke-width="2" stroke-dasharray="${series.dashed ? '5 3' : 'none'}"/>`;
  }
  return svg`<rect y="-5" width="16" height="10" fill="${colour}" opacity="${series.kind === 'band' ? 0.3 : 0.85}"/>`;
}
