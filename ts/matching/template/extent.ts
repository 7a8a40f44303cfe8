/** Measures a template's size, which sets boxes, overlaps and angular steps. */
import { cumsum } from 'd3-array';
import type { Grid } from '../../math/grid';
import type { Template } from './template';

/** How a template's squared density lies about its origin. */
export interface Extent {
  /** The rms distance along one axis. */
  rmsAngstrom: number;
  /** The radius that holds all but a few loose ends. */
  bodyAngstrom: number;
  /** Half the width of a strip that holds all but a few loose ends of a typical view. */
  halfWidthAngstrom: number;
}

/** A scan's box may cut off this share, in the worst view. That costs as much of a score, and saves up to half the box. */
const LOOSE_SHARE = 0.002;

const known = new WeakMap<Grid, Extent>();

function measure({ size: [edge], values, pixelAngstrom }: Grid): Extent {
  const shells = new Float64Array(edge + 1);
  let moment = 0;
  for (let row = 0; row < edge * edge; row++) {
    const across = ((row % edge) - (edge >> 1)) ** 2 + (Math.floor(row / edge) - (edge >> 1)) ** 2;
    for (let x = 0; x < edge; x++) {
      const square = values[row * edge + x] ** 2;
      if (square === 0) continue;
      const distanceSquared = across + (x - (edge >> 1)) ** 2;
      shells[Math.ceil(Math.sqrt(distanceSquared))] += square;
      moment += square * distanceSquared;
    }
  }
  const inside = cumsum(shells);
  // Of a shell, the share 1 − h/r lies further than h from a plane through its centre.
  const outsideStrip = (half: number): number =>
    shells.reduce((sum, square, radius) => (radius > half ? sum + square * (1 - half / radius) : sum), 0);
  return {
    halfWidthAngstrom: shells.findIndex((_, half) => outsideStrip(half) <= LOOSE_SHARE * inside[edge]) * pixelAngstrom,
    rmsAngstrom: Math.sqrt(moment / inside[edge] / 3) * pixelAngstrom,
    bodyAngstrom: inside.findIndex((sum) => sum >= (1 - LOOSE_SHARE) * inside[edge]) * pixelAngstrom,
  };
}

export function extentOf({ volume }: Template): Extent {
  if (!known.has(volume)) known.set(volume, measure(volume));
  return known.get(volume)!;
}
