/**
 * How a scan is cut up. A tile-plane is one tile at one defocus plane, planes fastest. A pass correlates one sweep with as
 * many tile-planes as fit in memory, and a unit is one block of its templates. None of this depends on the machine or the
 * back end, so any of them can carry on another's scan.
 */
import { range } from 'd3-array';
import { BLOCK_ROTATIONS } from '../../compute/correlator';
import type { SearchedOrientations } from './orientations';
import { sweepsOf, type Sweep } from './sweeps';
import type { Tiling } from './tiles';

export interface Pass {
  tilePlanes: number[];
  sweep: Sweep;
  blockTemplates: number;
  firstUnit: number;
  endUnit: number;
}

/** Pixels of layers in memory at once. Each costs about 30 bytes, and 8 more for each thread. */
const PASS_PIXELS = 24e6;
/** Flipped copies save little once a template serves this many layers anyway. */
const FLIP_LAYERS = 24;
/** Pixels times templates in a unit: a couple of seconds on one core. */
const UNIT_PIXELS = 1.5e9;
/** A short scan still has units for every thread. */
const LEAST_UNITS = 32;
const LEAST_UNITS_OF_A_PASS = 4;

export function passesOf({ width, height, tiles }: Tiling, planes: number, orientations: SearchedOrientations): Pass[] {
  const tilePlaneCount = tiles.length * planes;
  const fitting = Math.min(256, Math.max(1, Math.floor(PASS_PIXELS / (width * height))));
  const groups = Math.ceil(tilePlaneCount / fitting);
  const sweeps = sweepsOf(orientations, Math.min(fitting, FLIP_LAYERS) / tilePlaneCount);
  let unit = 0;
  return range(groups).flatMap((group) =>
    sweeps.map((sweep) => {
      const tilePlanes = range(
        Math.round((group * tilePlaneCount) / groups),
        Math.round(((group + 1) * tilePlaneCount) / groups),
      );
      const wanted = Math.min(
        UNIT_PIXELS / (tilePlanes.length * sweep.flips.length * width * height),
        sweep.templateCount / Math.max(LEAST_UNITS_OF_A_PASS, LEAST_UNITS / groups),
      );
      const blockTemplates = Math.min(BLOCK_ROTATIONS, 8 * Math.ceil(wanted / 8));
      const firstUnit = unit;
      unit += Math.ceil(sweep.templateCount / blockTemplates);
      return { tilePlanes, sweep, blockTemplates, firstUnit, endUnit: unit };
    }),
  );
}
