/** The scales, ticks, labels and frame that all figures share. */
import { format } from 'd3-format';
import { scaleLinear, scaleLog, type ScaleContinuousNumeric } from 'd3-scale';
import { INK } from './colours';
import { svg, type Html } from './html';

export interface Axis {
  /** With its unit. `R_{g}` is a subscript and `Å^{−1}` a superscript. */
  label: string;
  log?: boolean;
  /** An end that is left out is taken from the data. */
  domain?: [number | undefined, number | undefined];
  ticks?: number[];
  /** What a tick says, if not its value. */
  tickText?(value: number): string;
  /** Has ticks only at whole numbers, as a count should. */
  whole?: boolean;
}

export type Scale = ScaleContinuousNumeric<number, number>;

/** A rectangle in the figure's units. */
export interface PlotArea {
  left: number;
  top: number;
  width: number;
  height: number;
}

interface Tick {
  value: number;
  text: string;
}

const TICK_LENGTH = 4;
const ROOM = 0.04;
/** Nearer to zero than this, the room around the data would underflow. */
const TINY = 1e-100;

export const rounded = (position: number): number => Math.round(position * 10) / 10;

export function isPlottable(value: number, axis: Pick<Axis, 'log'>): boolean {
  return Number.isFinite(value) && (!axis.log || value > TINY);
}

/** A scale that holds all of `columns` with a little room, unless the axis has its own ends. */
export function scaleFor(axis: Axis, columns: ArrayLike<number>[], range: [number, number], room = ROOM): Scale {
  const [forward, back] = axis.log ? [Math.log10, (power: number) => 10 ** power] : [Number, Number];
  const ends = [0, 1].map((end) => axis.domain?.[end]).map((end) => (isPlottable(end ?? NaN, axis) ? end : undefined));
  let low = Infinity;
  let high = -Infinity;
  for (const column of [...columns, ends.map((end) => end ?? NaN)]) {
    for (let index = 0; index < column.length; index++) {
      if (isPlottable(column[index], axis)) [low, high] = [Math.min(low, column[index]), Math.max(high, column[index])];
    }
  }
  [low, high] = low > high ? [0, 1] : [forward(ends[0] ?? low), forward(ends[1] ?? high)];
  const margin = (high - low) * room;
  const spread = Math.abs(low) > TINY && !axis.log ? Math.abs(low) / 10 : 1;
  const domain =
    Math.abs(high - low) <= TINY + 1e-12 * Math.abs(high)
      ? [back(low - spread), back(high + spread)]
      : [ends[0] ?? back(low - margin), ends[1] ?? back(high + margin)];
  return (axis.log ? scaleLog() : scaleLinear()).domain(domain).range(range);
}

/** Text with its subscripts and superscripts set. */
export function typeset(text: string): Html {
  const pieces = text.split(/([_^])\{([^{}]*)\}/);
  const spans = pieces.map((piece, index) => {
    if (index % 3 === 1) return '';
    // Browsers differ on baseline-shift, but agree on dy.
    const shift = pieces[index - (index % 3 === 2 ? 1 : 2)] === '_' ? 3 : -5;
    if (index % 3 === 2) return svg`<tspan dy="${shift}" font-size="75%">${piece}</tspan>`;
    return index === 0 ? piece : svg`<tspan dy="${-shift}">${piece || '\u200b'}</tspan>`;
  });
  return svg`${spans}`;
}

/** Labelled ticks, and unlabelled ones between them on a logarithmic axis. */
function ticksOf(axis: Axis, scale: Scale, count: number): Tick[] {
  const low = Math.min(...scale.domain());
  const high = Math.max(...scale.domain());
  const size = Math.max(Math.abs(low), Math.abs(high));
  const plain = format(size >= 1e5 || size < 1e-3 ? '.4~e' : '.6~r');
  const labelled = (value: number): Tick => ({
    value,
    text: axis.tickText?.(value) ?? (value === 0 ? '0' : plain(value).replace('e+', 'e')),
  });
  if (axis.ticks) return axis.ticks.filter((value) => value >= low && value <= high).map(labelled);
  if (!axis.log || high / low < 4) {
    const values = scaleLinear([low, high], [0, 1]).ticks(count);
    return values.filter((value) => !axis.whole || Number.isInteger(value)).map(labelled);
  }

  const decades = Math.log10(high / low);
  const stride = Math.ceil(decades / (count + 2));
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    for (let digit = 1; digit <= (stride > 1 ? 1 : 9); digit++) {
      const value = Number(`${digit}e${power}`);
      const asPower = digit === 1 && power % stride === 0 ? `10^{${format('d')(power)}}` : '';
      const asNumber = [1, 2, 5].includes(digit) ? labelled(value).text : '';
      if (value >= low && value <= high) ticks.push({ value, text: decades < 2 ? asNumber : asPower });
    }
  }
  return ticks;
}

export function horizontalAxis(axis: Axis, scale: Scale, box: PlotArea, { labels = true } = {}): Html {
  const bottom = box.top + box.height;
  const ticks = ticksOf(axis, scale, Math.max(3, box.width / 75)).map(({ value, text }) => {
    const x = rounded(box.left + scale(value));
    return svg`<path d="M${x} ${bottom}v${text ? TICK_LENGTH : TICK_LENGTH / 2}" stroke="${INK}"/>${
      labels && text && svg`<text x="${x}" y="${bottom + 18}">${typeset(text)}</text>`
    }`;
  });
  const title = svg`<text x="${box.left + box.width / 2}" y="${bottom + 38}" font-size="13">${typeset(axis.label)}</text>`;
  return svg`<g text-anchor="middle">${ticks}${labels && title}</g>`;
}

export function verticalAxis(axis: Axis, scale: Scale, box: PlotArea, side: 'left' | 'right' = 'left'): Html {
  const [edge, outward] = side === 'left' ? [box.left, -1] : [box.left + box.width, 1];
  const ticks = ticksOf(axis, scale, Math.max(3, box.height / 48)).map(({ value, text }) => {
    const y = rounded(box.top + scale(value));
    return svg`<path d="M${edge} ${y}h${outward * (text ? TICK_LENGTH : TICK_LENGTH / 2)}" stroke="${INK}"/>${
      text && svg`<text x="${edge + 7 * outward}" y="${y + 4}">${typeset(text)}</text>`
    }`;
  });
  const place = `translate(${edge + (side === 'left' ? -52 : 62)} ${box.top + box.height / 2}) rotate(-90)`;
  return svg`<g text-anchor="${side === 'left' ? 'end' : 'start'}">${ticks}
    <text transform="${place}" text-anchor="middle" font-size="13">${typeset(axis.label)}</text></g>`;
}

/** `content`, in the box's own coordinates, cut off at its outline. A nested svg clips without needing an id. */
export function framed({ left, top, width, height }: PlotArea, content: Html | Html[]): Html {
  return svg`<svg x="${left}" y="${top}" width="${width}" height="${height}">${content}</svg>
    <rect x="${left}" y="${top}" width="${width}" height="${height}" fill="none" stroke="${INK}"/>`;
}

/** A whole figure. It needs no style sheet, so its markup is also a valid .svg file. */
export function canvas(width: number, height: number, description: string, content: Html): Html {
  return svg`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" role="img"
    aria-label="${description.replace(/[_^]\{([^{}]*)\}/g, '$1')}" font-family="Helvetica, Arial, sans-serif"
    font-size="12" fill="${INK}">${content}</svg>`;
}
