import type { Rotation } from '../../../ts/math/rotation';
import type { CoarseModel } from '../../../ts/report/search/pictures';
import { bytesOf, paint, paletteOf } from './canvas';

/** A view's width, in the model's radii. The cut-outs of particles have the same. */
export const VIEW_RADII = 2.3;
/** Fainter voxels, out of 255, cannot be seen. */
const FAINTEST = 4;

const DARK_ON_GREY = paletteOf((level) => [...Array(3).fill(225 - 0.85 * level), 255]);

/** Draws views of a coarse model. A search's templates are these, with the CTF and at full resolution. */
export class Projector {
  /** Of a view, in cells. The particle's origin lies at its centre. */
  readonly edge: number;
  /** x, y, z and level of each voxel that shows, in cells from the origin. */
  private readonly voxels: Float32Array;
  private readonly views = new WeakMap<object, Uint8ClampedArray>();

  constructor(readonly model: CoarseModel) {
    const { edge, origin, voxelAngstrom, radiusAngstrom } = model;
    const widthAngstrom = VIEW_RADII * radiusAngstrom;
    this.edge = Math.max(4, Math.round(widthAngstrom / voxelAngstrom));
    const place = (index: number): number =>
      (((Math.floor(index) % edge) - origin) * voxelAngstrom * this.edge) / widthAngstrom;
    const voxels: number[] = [];
    bytesOf(model.levels).forEach((level, index) => {
      const position = [place(index), place(index / edge), place(index / edge / edge)];
      if (level >= FAINTEST && Math.hypot(...position) < this.edge / 2 - 1) voxels.push(...position, level);
    });
    this.voxels = new Float32Array(voxels);
  }

  /** The levels of the view, which are kept for as long as `rotation` is. */
  project(rotation: Rotation): Uint8ClampedArray {
    if (!this.views.has(rotation)) this.views.set(rotation, this.newView(rotation));
    return this.views.get(rotation)!;
  }

  /** Protein is dark, as in a micrograph. */
  draw(canvas: HTMLCanvasElement, rotation: Rotation): void {
    canvas.width = canvas.height = this.edge;
    paint(canvas, this.project(rotation), DARK_ON_GREY);
  }

  private newView([xx, xy, xz, yx, yy, yz]: Rotation): Uint8ClampedArray {
    const { edge, voxels } = this;
    const centre = (edge - 1) / 2;
    const sums = new Float32Array(edge * edge);
    for (let at = 0; at < voxels.length; at += 4) {
      const x = centre + xx * voxels[at] + xy * voxels[at + 1] + xz * voxels[at + 2];
      const y = centre + yx * voxels[at] + yy * voxels[at + 1] + yz * voxels[at + 2];
      const cell = Math.floor(y) * edge + Math.floor(x);
      const right = x - Math.floor(x);
      const lower = voxels[at + 3] * (y - Math.floor(y));
      const upper = voxels[at + 3] - lower;
      sums[cell] += upper * (1 - right);
      sums[cell + 1] += upper * right;
      sums[cell + edge] += lower * (1 - right);
      sums[cell + edge + 1] += lower * right;
    }
    const gain = 255 / (Math.max(...sums) || 1);
    return new Uint8ClampedArray(sums.map((sum) => gain * sum));
  }
}
