/** Turns a scan's raw values into z scores, by each pixel's mean and SD over all orientations. */
import type { GridPlan } from '../plan/grid';
import type { Hits, ScanReader } from '../scan/record';

export interface Moments {
  mean: Float32Array;
  sd: Float32Array;
}

/** An SD below this is the rounding of the sums: all orientations gave the same value. */
const LEAST_SD = 0.02;

export function zOf(value: number, mean: number, sd: number): number {
  return sd < LEAST_SD ? value : (value - mean) / sd;
}

/** Each pixel's mean and SD over all orientations, read a tile-plane at a time. */
export class FlatField {
  private readonly held = new Map<number, Moments>();
  private readonly capacity: number;
  /** For each column and each row of the image, its part of a tile's index. */
  private readonly tileOfColumn: Int32Array;
  private readonly tileOfRow: Int32Array;

  constructor(
    private readonly plan: GridPlan,
    private readonly reader: ScanReader,
  ) {
    const [width, height] = plan.scanImage.size;
    // Hits come pass by pass, so one pass's tile-planes are all that is needed at a time.
    this.capacity = Math.max(...plan.passes.map(({ tilePlanes }) => tilePlanes.length));
    [this.tileOfColumn, this.tileOfRow] = [new Int32Array(width), new Int32Array(height)];
    plan.tiling.tiles.forEach(({ originX, originY, window }, index) => {
      const x = originX + window.x;
      const y = originY + window.y;
      if (y === 0) this.tileOfColumn.fill(index, x, x + window.width);
      if (x === 0) this.tileOfRow.fill(index, y, y + window.height);
    });
  }

  async zOfHits({ pixels, planes, values }: Hits): Promise<Float32Array> {
    const { scanImage, tiling, planeOffsetsAngstrom } = this.plan;
    const zs = new Float32Array(values.length);
    for (let hit = 0; hit < values.length; hit++) {
      const x = pixels[hit] % scanImage.size[0];
      const y = Math.floor(pixels[hit] / scanImage.size[0]);
      const tile = this.tileOfColumn[x] + this.tileOfRow[y];
      const tilePlane = tile * planeOffsetsAngstrom.length + planes[hit];
      const { mean, sd } = this.held.get(tilePlane) ?? (await this.hold(tilePlane));
      const { originX, originY, window } = tiling.tiles[tile];
      const at = x - originX - window.x + (y - originY - window.y) * window.width;
      zs[hit] = zOf(values[hit], mean[at], sd[at]);
    }
    return zs;
  }

  /** At the scan's pixels. */
  async ofPlane(plane: number): Promise<Moments> {
    const { scanImage, tiling, planeOffsetsAngstrom } = this.plan;
    const whole = { mean: new Float32Array(scanImage.values.length), sd: new Float32Array(scanImage.values.length) };
    for (const [tile, { originX, originY, window }] of tiling.tiles.entries()) {
      const part = await this.ofTilePlane(tile * planeOffsetsAngstrom.length + plane);
      for (let row = 0; row < window.height; row++) {
        const to = (originY + window.y + row) * scanImage.size[0] + originX + window.x;
        for (const map of ['mean', 'sd'] as const)
          whole[map].set(part[map].subarray(row * window.width, (row + 1) * window.width), to);
      }
    }
    return whole;
  }

  private async hold(tilePlane: number): Promise<Moments> {
    if (this.held.size >= this.capacity) this.held.delete(this.held.keys().next().value!);
    this.held.set(tilePlane, await this.ofTilePlane(tilePlane));
    return this.held.get(tilePlane)!;
  }

  async ofTilePlane(tilePlane: number): Promise<Moments> {
    const sums = await this.reader.sums(tilePlane);
    const area = sums.length / 2;
    const { count } = this.plan.orientations;
    const mean = new Float32Array(area);
    const sd = new Float32Array(area);
    for (let at = 0; at < area; at++) {
      mean[at] = sums[at] / count;
      sd[at] = Math.sqrt(Math.max(0, sums[area + at] / count - (sums[at] / count) ** 2));
    }
    return { mean, sd };
  }
}
