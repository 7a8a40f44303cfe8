import { median } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { cutBlock, resizeAboutCentre, type Grid, type Vector3 } from '../../math/grid';
import { SEARCH_LIMITS } from '../plan/limits';
import type { Template, TemplateSettings } from './types';

/** The share of the particle's squared density that may lie outside its radius. */
const TAIL_SHARE = 1e-5;
/** Kept beyond that radius. */
const SKIRT_VOXELS = 3;

/** The median of the six faces. */
function backgroundOf(volume: Grid): number {
  const faces = [0, 1, 2].flatMap((axis) =>
    [0, volume.size[axis] - 1].flatMap((at) => {
      const corner = [0, 1, 2].map((other) => (other === axis ? at : 0)) as Vector3;
      const size = volume.size.map((edge, other) => (other === axis ? 1 : edge)) as Vector3;
      return Array.from(cutBlock(volume, corner, size).values);
    }),
  );
  return median(faces)!;
}

function forEachVoxel({ size: [nx, ny, nz] }: Grid, visit: (index: number, radiusVoxels: number) => void): void {
  for (let z = 0, index = 0; z < nz; z++) {
    for (let y = 0; y < ny; y++) {
      const across = (z - (nz >> 1)) ** 2 + (y - (ny >> 1)) ** 2;
      for (let x = 0; x < nx; x++) visit(index++, Math.sqrt(across + (x - (nx >> 1)) ** 2));
    }
  }
}

/** In voxels. A reconstruction's noise fills its box, so only what stands above the outermost shells counts. */
function radiusOf(volume: Grid, background: number): number {
  const [squares, counts] = [0, 1].map(() => new Float64Array(Math.ceil(Math.hypot(...volume.size) / 2) + 2));
  forEachVoxel(volume, (index, radius) => {
    squares[Math.ceil(radius)] += (volume.values[index] - background) ** 2;
    counts[Math.ceil(radius)]++;
  });
  if (!squares.every(Number.isFinite)) throw new InputError('The model volume has voxels that are NaN or infinite.');
  const outer = Array.from(squares, (sum, shell) => sum / counts[shell]).filter(
    (_, shell) => counts[shell] && 2 * shell > Math.max(...volume.size),
  );
  const floor = 1.5 * (median(outer) ?? 0);
  const excess = squares.map((sum, shell) => Math.max(0, sum - floor * counts[shell]));
  const total = excess.reduce((sum, shell) => sum + shell);
  if (!(total > 0)) throw new InputError('The model volume holds no particle: it is flat, or noise throughout.');
  let radius = excess.length - 1;
  for (let outside = excess[radius]; outside < TAIL_SHARE * total;) outside += excess[--radius];
  return Math.max(1, radius);
}

export function templateFromVolume(given: Grid, settings: TemplateSettings, { onNotice }: RunOptions): Template {
  if (Math.min(...given.size) < 4)
    throw new InputError(`The model is ${given.size.join(' × ')} voxels: an image, not a volume.`);
  const pixelAngstrom = given.pixelAngstrom > 0 ? given.pixelAngstrom : settings.pixelAngstrom;
  const warn = (text: string): void => onNotice?.({ level: 'warning', text });
  if (!(given.pixelAngstrom > 0)) warn(`The model volume has no voxel size; taking ${pixelAngstrom} Å.`);
  else if (Math.abs(pixelAngstrom / settings.pixelAngstrom - 1) > 1e-4) {
    const [own, image] = [pixelAngstrom, settings.pixelAngstrom].map((value) => Number(value.toPrecision(5)));
    warn(
      `The model volume's voxel is ${own} Å and the image's pixel ${image} Å; the volume is rescaled to match. If its header is wrong, nothing will be found.`,
    );
  }
  if (settings.bFactor) warn('The B-factor applies to atoms; the model volume is used as it is.');

  const background = backgroundOf(given);
  const radius = radiusOf(given, background);
  const edge = 2 * Math.min(radius + SKIRT_VOXELS, Math.ceil(Math.max(...given.size) / 2));
  if (edge > SEARCH_LIMITS.templateEdge) {
    throw new InputError(
      `The model volume's particle is ${edge} voxels across; the limit is ${SEARCH_LIMITS.templateEdge}. Bin the volume.`,
    );
  }
  const volume = { ...resizeAboutCentre(given, [edge, edge, edge], background), pixelAngstrom };
  let skew = 0;
  forEachVoxel(volume, (index, distance) => {
    volume.values[index] = distance > radius + SKIRT_VOXELS ? 0 : volume.values[index] - background;
    skew += volume.values[index] ** 3;
  });
  if (skew < 0)
    warn('The model volume is mostly below its background. Protein must be positive: its contrast looks inverted.');
  const centreAngstrom = given.size.map((length) => (length >> 1) * pixelAngstrom) as Vector3;
  return { volume, radiusAngstrom: radius * pixelAngstrom, centreAngstrom };
}
