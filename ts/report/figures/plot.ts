import {
  canvas,
  framed,
  horizontalAxis,
  rounded,
  scaleFor,
  typeset,
  verticalAxis,
  type Axis,
  type PlotArea,
} from './axes';
import { GREY, seriesColour } from './colours';
import { svg, type Html } from './html';
import { drawSeries, drawSwatch, xColumns, yColumns, type ScaledAxis, type Series } from './series';

/** A dashed line across the plot at `x` or `y`, or a shaded stretch if that is a pair. */
export type Guide = { label?: string; colour?: string } & (
  { x: number | [number, number] } | { y: number | [number, number] }
);

export interface Panel {
  y: Axis;
  /** For the series that have `right` set. */
  rightY?: Axis;
  series: Series[];
  guides?: Guide[];
}

export interface Plot extends Panel {
  x: Axis;
  /** A low panel underneath, on the same x axis, with a line at zero. */
  residuals?: Panel;
  /** In the units of the 12-unit type: 480 by default, which suits half a page. 960 suits a whole one. */
  width?: number;
  /** Of the main panel. */
  height?: number;
}

export const MARGIN = { left: 68, right: 18, top: 10, bottom: 46, rightAxis: 70 };
const RESIDUAL_HEIGHT = 72;
const PANEL_GAP = 10;
const LEGEND_ROW = 18;
const LETTER_WIDTH = 7;

function drawGuide(guide: Guide, x: ScaledAxis, y: ScaledAxis, box: PlotArea): Html {
  const upright = 'x' in guide;
  const ends = [upright ? guide.x : guide.y].flat().map((value) => rounded((upright ? x : y).scale(value)));
  if (!ends.every(Number.isFinite)) return svg``;
  const from = Math.min(...ends);
  const to = Math.max(...ends);
  const colour = guide.colour ?? GREY;
  const path = upright ? `M${from} 0V${box.height}` : `M0 ${from}H${box.width}`;
  const shape =
    ends.length === 1
      ? svg`<path d="${path}" stroke="${colour}" stroke-dasharray="4 3"/>`
      : svg`<path d="${path}${upright ? `H${to}V0` : `V${to}H0`}z" fill="${colour}" opacity="0.13"/>`;
  if (!guide.label) return shape;
  const fitsRight = upright && from + LETTER_WIDTH * guide.label.length < box.width;
  const [left, top] = upright ? [from + (fitsRight ? 4 : -4), 14] : [box.width - 6, from + (from < 16 ? 13 : -4)];
  return svg`${shape}<text x="${left}" y="${top}" text-anchor="${fitsRight ? 'start' : 'end'}" font-size="11"
    fill="${colour}">${typeset(guide.label)}</text>`;
}

function drawPanel(panel: Panel, x: ScaledAxis, box: PlotArea): Html {
  const scaled = (axis: Axis, right: boolean): ScaledAxis => {
    const own = panel.series.filter((series) => Boolean(series.right && panel.rightY) === right);
    const levels = right ? [] : (panel.guides ?? []).flatMap((guide) => ('y' in guide ? guide.y : []));
    const columns = [levels, ...own.flatMap((series) => yColumns(series, x, axis))];
    return { ...axis, scale: scaleFor(axis, columns, [box.height, 0]) };
  };
  const y = scaled(panel.y, false);
  const rightY = panel.rightY && scaled(panel.rightY, true);
  const marks = [
    ...(panel.guides ?? []).map((guide) => drawGuide(guide, x, y, box)),
    ...panel.series.map((series, index) =>
      drawSeries(series, series.colour ?? seriesColour(index), x, (series.right && rightY) || y),
    ),
  ];
  return svg`${framed(box, marks)}${verticalAxis(y, y.scale, box)}${rightY && verticalAxis(rightY, rightY.scale, box, 'right')}`;
}

/** Above the plot, where it can hide no data. */
function drawLegend(allSeries: Series[], width: number): { entries: Html[]; height: number } {
  const entries: Html[] = [];
  let left = MARGIN.left;
  let row = 0;
  for (const [index, series] of allSeries.entries()) {
    if (!series.label) continue;
    const entryWidth = 34 + LETTER_WIDTH * series.label.replace(/[_^]\{|\}/g, '').length;
    if (left > MARGIN.left && left + entryWidth > width) [left, row] = [MARGIN.left, row + 1];
    entries.push(svg`<g transform="translate(${rounded(left)} ${12 + row * LEGEND_ROW})">
      ${drawSwatch(series, series.colour ?? seriesColour(index))}<text x="21" y="4">${typeset(series.label)}</text></g>`);
    left += entryWidth;
  }
  return { entries, height: entries.length > 0 ? (row + 1) * LEGEND_ROW : 0 };
}

/** Lines, points, bands and bars on one pair of axes, as SVG. */
export function plot(spec: Plot): Html {
  const { width = 480, height = spec.residuals ? 190 : 250, residuals } = spec;
  const legend = drawLegend(spec.series, width);
  const main: PlotArea = {
    left: MARGIN.left,
    top: MARGIN.top + legend.height,
    width: width - MARGIN.left - (spec.rightY || residuals?.rightY ? MARGIN.rightAxis : MARGIN.right),
    height,
  };
  const lowest = residuals ? { ...main, top: main.top + height + PANEL_GAP, height: RESIDUAL_HEIGHT } : main;
  const marked = (spec.guides ?? []).flatMap((guide) => ('x' in guide ? guide.x : []));
  const columns = [marked, ...[...spec.series, ...(residuals?.series ?? [])].flatMap(xColumns)];
  const x = { ...spec.x, scale: scaleFor(spec.x, columns, [0, main.width], 0.02) };
  const parts = [legend.entries, drawPanel(spec, x, main), horizontalAxis(x, x.scale, main, { labels: !residuals })];
  if (residuals) {
    const guides = [{ y: 0 }, ...(residuals.guides ?? [])];
    parts.push(drawPanel({ ...residuals, guides }, x, lowest), horizontalAxis(x, x.scale, lowest));
  }
  const description = `${spec.y.label} against ${spec.x.label}`;
  return canvas(width, lowest.top + lowest.height + MARGIN.bottom, description, svg`${parts}`);
}
