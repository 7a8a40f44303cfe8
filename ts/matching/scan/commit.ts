/** Turns a back end's output for blocks of templates into hits and sums that can be stored. */
import type { BlockResult } from '../../compute/correlator';
import type { GridPlan } from '../plan/grid';
import type { ScanCommit } from './record';
import { flipPosition } from './layers';
import type { Pass } from '../plan/work';

/** The templates of a unit: for each, the orientation that it stands for under each flip. */
export function templatesOf({ sweep, blockTemplates, firstUnit }: Pass, unit: number): number[][] {
  const first = (unit - firstUnit) * blockTemplates;
  return Array.from({ length: Math.min(blockTemplates, sweep.templateCount - first) }, (_, index) =>
    sweep.orientationsOf(first + index),
  );
}

/** Gathers a pass's finished units, in order, and puts them in the image's terms. Its layers go by tile-plane, flips fastest. */
export class PendingCommit {
  private readonly hits: Record<'orientations' | 'pixels' | 'planes' | 'values', number[]> = {
    orientations: [],
    pixels: [],
    planes: [],
    values: [],
  };
  private readonly sds: Record<'orientations' | 'values', number[]> = { orientations: [], values: [] };

  constructor(
    private readonly plan: GridPlan,
    private readonly pass: Pass,
    public nextUnit: number,
  ) {}

  get hitCount(): number {
    return this.hits.values.length;
  }

  add({ hits, norms }: BlockResult): void {
    const { tiling, planeOffsetsAngstrom, scanImage } = this.plan;
    const { tilePlanes, sweep } = this.pass;
    const templates = templatesOf(this.pass, this.nextUnit++);
    const flips = sweep.flips;
    const planes = planeOffsetsAngstrom.length;
    hits.sort((a, b) => a.rotation - b.rotation || a.layer - b.layer || a.position - b.position);
    for (const { rotation, layer, position, value } of hits) {
      const tilePlane = tilePlanes[Math.floor(layer / flips.length)];
      const flip = layer % flips.length;
      const { originX, originY, window } = tiling.tiles[Math.floor(tilePlane / planes)];
      const inWindow = flipPosition(position, window.width, window.height, flips[flip]);
      const x = originX + window.x + (inWindow % window.width);
      const y = originY + window.y + Math.floor(inWindow / window.width);
      this.hits.orientations.push(templates[rotation][flip]);
      this.hits.pixels.push(x + y * scanImage.size[0]);
      this.hits.planes.push(tilePlane % planes);
      this.hits.values.push(value);
    }
    if (tilePlanes[0] !== 0) return;
    templates.forEach((orientations, rotation) =>
      orientations.forEach((orientation, flip) => {
        this.sds.orientations.push(orientation);
        this.sds.values.push(
          norms[rotation * tilePlanes.length * flips.length + flip] / Math.sqrt(scanImage.values.length),
        );
      }),
    );
  }

  finish(layerSums: Float64Array[]): ScanCommit {
    const { tiling, planeOffsetsAngstrom } = this.plan;
    const { flips } = this.pass.sweep;
    const sums = this.pass.tilePlanes.map((tilePlane, index) => {
      const { width, height } = tiling.tiles[Math.floor(tilePlane / planeOffsetsAngstrom.length)].window;
      const values = layerSums[index * flips.length];
      const area = width * height;
      for (let flip = 1; flip < flips.length; flip++) {
        const flipped = layerSums[index * flips.length + flip];
        for (let position = 0; position < area; position++) {
          const from = flipPosition(position, width, height, flips[flip]);
          values[position] += flipped[from];
          values[area + position] += flipped[area + from];
        }
      }
      return { tilePlane, values };
    });
    const { orientations, pixels, planes, values } = this.hits;
    return {
      nextUnit: this.nextUnit,
      hits: {
        orientations: Uint32Array.from(orientations),
        pixels: Uint32Array.from(pixels),
        planes: Uint32Array.from(planes),
        values: Float32Array.from(values),
      },
      sums,
      templateSds: {
        orientations: Uint32Array.from(this.sds.orientations),
        values: Float32Array.from(this.sds.values),
      },
    };
  }
}
