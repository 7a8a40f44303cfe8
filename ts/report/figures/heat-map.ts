import { pairs, range } from 'd3-array';
import { scaleLinear } from 'd3-scale';
import { canvas, framed, horizontalAxis, scaleFor, verticalAxis, type Axis, type PlotArea } from './axes';
import { INK, RAMPS, redGreenBlue, type Ramp } from './colours';
import { svg, type Html } from './html';
import { pngUrl } from './image';
import { MARGIN } from './plot';

export interface ColourBar extends Axis {
  domain: [number, number];
  /** The colour of a value, as #rrggbb or rgb(r, g, b). By default `ramp` runs over the domain. */
  colourOf?(value: number): string;
  ramp?: Ramp;
  /** The edges of bands of one colour each. The bar shows the bands at equal heights. */
  boundaries?: number[];
  /** Adds arrows in the colours of values beyond the ends. */
  extend?: 'neither' | 'min' | 'max' | 'both';
}

export interface HeatMap {
  /** x runs fastest, and row 0 is at the start of the y axis, at the bottom. NaN is left blank. */
  values: ArrayLike<number>;
  columns: number;
  rows: number;
  /** The cells divide each domain evenly. */
  x: Axis & { domain: [number, number] };
  y: Axis & { domain: [number, number] };
  colour: ColourBar;
  width?: number;
  height?: number;
}

const BAR = { gap: 12, width: 14, arrow: 11, steps: 256 };

type ColourOf = (value: number) => string;

function raster(
  { values, columns, rows }: Pick<HeatMap, 'values' | 'columns' | 'rows'>,
  colourOf: ColourOf,
  box: PlotArea,
): Html {
  const pixels = new Uint8Array(4 * columns * rows);
  const known = new Map<string, number[]>();
  for (let index = 0; index < columns * rows; index++) {
    if (Number.isNaN(values[index])) continue;
    const colour = colourOf(values[index]);
    if (!known.has(colour)) known.set(colour, [...redGreenBlue(colour), 255]);
    pixels.set(known.get(colour)!, 4 * ((rows - 1 - Math.floor(index / columns)) * columns + (index % columns)));
  }
  // Sharp cells are right only where none would be dropped.
  const rendering = columns <= box.width && rows <= box.height ? 'pixelated' : 'auto';
  return svg`<image href="${pngUrl(pixels, columns, rows, 4)}" width="${box.width}" height="${box.height}"
    preserveAspectRatio="none" style="image-rendering:${rendering}"/>`;
}

function drawColourBar(bar: ColourBar, colourOf: ColourOf, map: PlotArea): Html {
  const [below, above] = ['min', 'max'].map((end) => (bar.extend === end || bar.extend === 'both' ? BAR.arrow : 0));
  const left = map.left + map.width + BAR.gap;
  const box = { left, top: map.top + above, width: BAR.width, height: map.height - above - below };
  const edges = bar.boundaries;
  const scale = edges
    ? scaleLinear(
        edges,
        edges.map((_, index) => box.height * (1 - index / (edges.length - 1))),
      )
    : scaleFor(bar, [], [box.height, 0]);
  const values = edges
    ? pairs(edges, (low, high) => (low + high) / 2)
    : range(BAR.steps).map((step) => scale.invert(box.height * (1 - (step + 0.5) / BAR.steps)));
  const arrow = (base: number, length: number, value: number): Html | false =>
    length !== 0 &&
    svg`<path d="M${left} ${base}l${BAR.width / 2} ${length}L${left + BAR.width} ${base}" fill="${colourOf(value)}" stroke="${INK}"/>`;
  const stride = Math.ceil((16 * (edges?.length ?? 1)) / box.height);
  const ticks = bar.ticks ?? edges?.filter((_, index) => index % stride === 0);
  return svg`${framed(box, raster({ values, columns: 1, rows: values.length }, colourOf, box))}
    ${arrow(box.top, -above, Number.MAX_VALUE)}${arrow(box.top + box.height, below, -Number.MAX_VALUE)}
    ${verticalAxis({ ...bar, ticks }, scale, box, 'right')}`;
}

/** A matrix in colour with its colour bar, as SVG. */
export function heatMap(spec: HeatMap): Html {
  const { width = 480, height = 268, x, y, colour } = spec;
  const right = BAR.gap + BAR.width + MARGIN.rightAxis;
  const box = { left: MARGIN.left, top: MARGIN.top, width: width - MARGIN.left - right, height };
  const fraction = scaleFor(colour, [], [0, 1]).clamp(true);
  const colourOf = colour.colourOf ?? ((value: number) => (colour.ramp ?? RAMPS.viridis)(fraction(value)));
  const content = svg`${framed(box, raster(spec, colourOf, box))}${drawColourBar(colour, colourOf, box)}
    ${horizontalAxis(x, scaleFor(x, [], [0, box.width]), box)}${verticalAxis(y, scaleFor(y, [], [height, 0]), box)}`;
  return canvas(width, MARGIN.top + height + MARGIN.bottom, `${colour.label} over ${x.label} and ${y.label}`, content);
}
