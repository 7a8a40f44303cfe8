import { interpolateInferno, interpolateRdBu, interpolateViridis } from 'd3-scale-chromatic';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. Series take them in turn. */
export const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#6a3d9a', '#8c6d31'];
export const INK = '#1c2430';
export const GREY = '#7b8594';

/** From a fraction between 0 and 1 to a colour, written as #rrggbb or rgb(r, g, b). */
export type Ramp = (fraction: number) => string;

export const RAMPS = {
  viridis: interpolateViridis,
  inferno: interpolateInferno,
  /** Blue through white to red. */
  diverging: (fraction) => interpolateRdBu(1 - fraction),
} satisfies Record<string, Ramp>;

export function seriesColour(index: number): string {
  return PALETTE[index % PALETTE.length];
}

export function redGreenBlue(colour: string): number[] {
  const channels = colour.startsWith('#')
    ? colour.match(/[\da-f]{2}/gi)?.map((digits) => parseInt(digits, 16))
    : colour.match(/[\d.]+/g)?.map(Number);
  if (channels?.length !== 3) throw new Error(`The colour ${colour} is neither #rrggbb nor rgb(r, g, b).`);
  return channels;
}
