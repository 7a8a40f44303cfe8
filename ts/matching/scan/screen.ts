/** A cascade's screen: every orientation of its grid against every tile and plane, keeping only local maxima. */
import { range } from 'd3-array';
import { BLOCK_ROTATIONS, type Layer } from '../../compute/correlator';
import { copyInnerBins, volumeFloats } from '../../compute/fourier-shells';
import type { ScreenHits } from '../../compute/local-maxima';
import { breathe, type RunOptions } from '../../compute/runtime';
import { withScreener } from '../../compute/choose-screener';
import type { Screener, ScreenSetup } from '../../compute/screener';
import { allowedBy } from '../plan/basis';
import type { CascadeLayout } from '../plan/cascade';
import { Cells, StrongestHits } from '../picking/cells';
import { volumeHeapOf } from '../template/volume-heap';
import { ScanLoop, type PassWork, type Pending, type ScanRange, type ScanSummary } from './loop';
import { filterHits, joinHits, type Hits, type ScanWriter } from './record';
import { ScreenLayers, tilePixelOf } from './screen-layers';

/** Tile-planes that are in memory together. A tile-plane is one tile at one plane, tiles fastest; a unit is one block of templates. */
export interface ScreenPass {
  tilePlanes: number[];
  blockTemplates: number;
  firstUnit: number;
  endUnit: number;
}

/** Pixels of layers in memory at once. Each costs 4 bytes on every thread. */
const PASS_PIXELS = 8e6;
/** Pixels times templates in a unit: about a second on one core. */
const UNIT_PIXELS = 1.5e9;
/** A short screen still has units for every thread. */
const LEAST_UNITS = 32;

export function screenPasses({ tiling, planeOffsetsAngstrom, orientations }: CascadeLayout): ScreenPass[] {
  const tilePlaneCount = tiling.tiles.length * planeOffsetsAngstrom.length;
  const tilePlanePixels = orientations.symmetries.length * tiling.edge ** 2;
  const groups = Math.ceil(tilePlaneCount / Math.max(1, Math.min(32, Math.floor(PASS_PIXELS / tilePlanePixels))));
  let unit = 0;
  return range(groups).map((group) => {
    const tilePlanes = range(
      Math.round((group * tilePlaneCount) / groups),
      Math.round(((group + 1) * tilePlaneCount) / groups),
    );
    const wanted = Math.min(
      UNIT_PIXELS / (tilePlanes.length * tilePlanePixels),
      (orientations.templateCount * groups) / LEAST_UNITS,
    );
    const blockTemplates = Math.min(BLOCK_ROTATIONS, 8 * Math.ceil(wanted / 8));
    const firstUnit = unit;
    unit += Math.ceil(orientations.templateCount / blockTemplates);
    return { tilePlanes, blockTemplates, firstUnit, endUnit: unit };
  });
}

export function screenSetup({ inputs, plan, tiling, box }: CascadeLayout): ScreenSetup {
  const volumes = volumeHeapOf(inputs.template, inputs.image.pixelAngstrom);
  const edge = volumes.volume.widthAngstrom / plan.pixelAngstrom;
  const reach = Math.floor(edge / 2) + 2;
  const values = new Float32Array(volumeFloats(reach));
  copyInnerBins({ reach: volumes.volume.reach, values: volumes.values }, reach, values);
  return {
    volume: { edge, reach, values },
    width: tiling.edge,
    height: tiling.edge,
    box,
    threshold: plan.threshold,
    bandLimit: plan.pixelAngstrom / plan.bandAngstrom,
  };
}

export function cellsOf({ inputs: { image }, cellAngstrom }: CascadeLayout): Cells {
  return new Cells(image.size[0], image.size[1], cellAngstrom / image.pixelAngstrom);
}

/** Keeps as many of the screen's hits as each cell takes. */
export function strongestHitsOf(layout: CascadeLayout): StrongestHits {
  const { width, plan, inputs } = layout;
  const cells = cellsOf(layout);
  const scale = plan.pixelAngstrom / inputs.image.pixelAngstrom;
  const cellOfPixel = (pixel: number): number => cells.at(scale * (pixel % width), scale * Math.floor(pixel / width));
  return new StrongestHits(cells.count, cellOfPixel, layout.perCell);
}

/** Puts finished units in the image's terms. Their layers go by tile-plane, symmetries fastest. */
class PendingHits implements Pending<ScreenHits> {
  readonly pieces: Hits[] = [];
  hitCount = 0;

  constructor(
    private readonly layout: CascadeLayout,
    private readonly pass: ScreenPass,
    public nextUnit: number,
  ) {}

  add({ rotations, layers, xs, ys, values }: ScreenHits): void {
    const { layout, pass } = this;
    const { tiling, width, plan, inputs } = layout;
    const { symmetries } = layout.orientations;
    const firstTemplate = (this.nextUnit++ - pass.firstUnit) * pass.blockTemplates;
    const orientations = new Uint32Array(values.length);
    const pixels = new Uint32Array(values.length);
    const planes = new Uint32Array(values.length);
    for (let hit = 0; hit < values.length; hit++) {
      const tilePlane = pass.tilePlanes[Math.floor(layers[hit] / symmetries.length)];
      const symmetry = layers[hit] % symmetries.length;
      const { originX, originY } = tiling.tiles[tilePlane % tiling.tiles.length];
      const { x, y } = tilePixelOf(symmetries[symmetry], tiling.edge, xs[hit], ys[hit]);
      orientations[hit] = (firstTemplate + rotations[hit]) * symmetries.length + symmetry;
      pixels[hit] = originX + x + (originY + y) * width;
      planes[hit] = Math.floor(tilePlane / tiling.tiles.length);
    }
    const allowed = allowedBy(layout);
    const scale = plan.pixelAngstrom / inputs.image.pixelAngstrom;
    const strongest = strongestHitsOf(layout);
    strongest.add(
      filterHits({ orientations, pixels, planes, values }, (hit) =>
        allowed(scale * (pixels[hit] % width), scale * Math.floor(pixels[hit] / width)),
      ),
    );
    const { hits } = strongest.sorted();
    this.pieces.push(hits);
    this.hitCount += hits.values.length;
  }
}

export function blockRotations({ orientations }: CascadeLayout, first: number, count: number): Float32Array {
  const rotations = new Float32Array(9 * Math.min(count, orientations.templateCount - first));
  for (let index = 0; 9 * index < rotations.length; index++)
    rotations.set(orientations.templateAt(first + index), 9 * index);
  return rotations;
}

/** Screens a range of units and commits their hits to `writer`. */
export async function screen(
  layout: CascadeLayout,
  writer: ScanWriter,
  units: ScanRange,
  options: RunOptions,
): Promise<ScanSummary> {
  const { orientations, tiling } = layout;
  const passes = screenPasses(layout);
  const correlationsBefore = (unit: number): number => {
    const inTilePlanes = passes.reduce((sum, { tilePlanes, blockTemplates, firstUnit }) => {
      return (
        sum + tilePlanes.length * Math.min(orientations.templateCount, Math.max(0, unit - firstUnit) * blockTemplates)
      );
    }, 0);
    return Math.round((inTilePlanes * orientations.symmetries.length) / tiling.tiles.length);
  };
  const loop = new ScanLoop(writer, units, correlationsBefore, options);
  await breathe(options.signal);
  const maker = new ScreenLayers(layout);
  const workOf = (screener: Screener, pass: ScreenPass): PassWork<ScreenHits, PendingHits> => ({
    endUnit: pass.endUnit,
    async load() {
      const layers: Layer[] = [];
      for (const tilePlane of pass.tilePlanes) {
        await breathe(options.signal);
        layers.push(...maker.layersOf(tilePlane));
      }
      await screener.load(layers);
    },
    run: (unit) =>
      screener.screen(blockRotations(layout, (unit - pass.firstUnit) * pass.blockTemplates, pass.blockTemplates)),
    gatherFrom: (unit) => new PendingHits(layout, pass, unit),
    async finish({ nextUnit, pieces }) {
      await screener.confirm();
      const templateSds = { orientations: new Uint32Array(), values: new Float32Array() };
      return { nextUnit, hits: joinHits(pieces), sums: [], templateSds };
    },
  });
  return withScreener(screenSetup(layout), options, (screener) =>
    loop.run(
      screener,
      passes.map((pass) => workOf(screener, pass)),
    ),
  );
}
