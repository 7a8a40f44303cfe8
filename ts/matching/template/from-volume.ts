/** Makes a template of a map: takes off its background, and cuts it to the sphere that holds the particle. */
import { median, sum } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import { cutBlock, emptyGrid, resizeAboutCentre, type Grid, type Vector3 } from '../../math/grid';
import { SEARCH_LIMITS } from '../plan/limits';
import type { Template, TemplateSettings } from './types';

/** The share of the particle's squared density that may lie outside its radius. */
const TAIL_SHARE = 1e-5;
/** Kept beyond that radius. */
const SKIRT_VOXELS = 3;
/** A shell is the particle's where its mean square is this many times that of the noise. */
const NOISE_MARGIN = 1.5;
/** A map is noisy if noise makes this share of the squared density inside the particle. */
const NOISY_SHARE = 0.25;
/** A noisy map is binned to about this many shells. */
const COARSE_SHELLS = 8;
/** A shell of few voxels must also stand this many standard errors above the noise. */
const CHANCE_SDS = 8;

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

/** The particle's radius in voxels, and the share of the squared density within it that is noise. */
interface Reach {
  radius: number;
  noiseShare: number;
}

/** A reconstruction's noise fills its box, so only what stands above the outermost shells counts. */
function reachOf(volume: Grid, background: number): Reach | undefined {
  const shellCount = Math.ceil(Math.hypot(...volume.size) / 2) + 2;
  const squares = new Float64Array(shellCount);
  const counts = new Float64Array(shellCount);
  forEachVoxel(volume, (index, radius) => {
    squares[Math.ceil(radius)] += (volume.values[index] - background) ** 2;
    counts[Math.ceil(radius)]++;
  });
  if (!squares.every(Number.isFinite)) throw new InputError('The model volume has voxels that are NaN or infinite.');
  if (sum(squares) === 0) throw new InputError('The model volume holds no particle: it is flat.');
  const outer = Array.from(squares, (total, shell) => total / counts[shell]).filter(
    (_, shell) => counts[shell] && 2 * shell > Math.max(...volume.size),
  );
  const noise = median(outer) ?? 0;
  const allowed = (count: number): number => Math.max(NOISE_MARGIN * count, count + CHANCE_SDS * Math.sqrt(2 * count));
  const excess = squares.map((total, shell) => Math.max(0, total - noise * allowed(counts[shell])));
  const total = sum(excess);
  if (total === 0) return undefined;
  let radius = excess.length - 1;
  for (let outside = excess[radius]; outside < TAIL_SHARE * total;) outside += excess[--radius];
  radius = Math.max(1, radius);
  const within = (shells: Float64Array): number => sum(shells.subarray(0, radius + 1));
  return { radius, noiseShare: (noise * within(counts)) / within(squares) };
}

/** The means of cubes of `step` voxels. They keep a particle's outline, and lose most of the noise. */
function binned(volume: Grid, step: number): Grid {
  const size = volume.size.map((edge) => 2 * Math.floor(edge / step / 2) - 1) as Vector3;
  const { values } = resizeAboutCentre(volume, size.map((edge) => edge * step) as Vector3);
  const coarse = emptyGrid(size, volume.pixelAngstrom * step);
  for (let z = 0, index = 0; z < size[2] * step; z++) {
    for (let y = 0; y < size[1] * step; y++) {
      const row = (Math.floor(z / step) * size[1] + Math.floor(y / step)) * size[0];
      for (let x = 0; x < size[0] * step; x++) coarse.values[row + Math.floor(x / step)] += values[index++] / step ** 3;
    }
  }
  return coarse;
}

/** In voxels. `doubt` says why the radius is unsure, in which case the map has density where it is cut. */
function measureRadius(volume: Grid, background: number): { radius: number; doubt?: string } {
  const reach = reachOf(volume, background);
  if (reach && reach.noiseShare < NOISY_SHARE) return reach;
  const inscribed = Math.floor(Math.min(...volume.size) / 2);
  const step = Math.floor(inscribed / COARSE_SHELLS);
  const outline = step > 1 ? reachOf(binned(volume, step), background) : reach;
  const radius = outline && Math.max(step > 1 ? (outline.radius + 1) * step : 0, reach?.radius ?? 0);
  if (radius) return { radius: Math.min(radius, inscribed), doubt: 'is noisy' };
  return { radius: inscribed, doubt: 'shows no particle that stands out from the rest of its box' };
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
  const measured = measureRadius(given, background);
  const radius =
    settings.radiusAngstrom === undefined ? measured.radius : Math.ceil(settings.radiusAngstrom / pixelAngstrom);
  if (radius > Math.hypot(...given.size) / 2 + 1) {
    const width = (Math.max(...given.size) * pixelAngstrom).toFixed(0);
    throw new InputError(
      `The radius of ${settings.radiusAngstrom} Å reaches past the model volume, which is ${width} Å wide.`,
    );
  }
  if (measured.doubt && settings.radiusAngstrom === undefined) {
    const taken = `so its radius is taken as ${(radius * pixelAngstrom).toFixed(0)} Å`;
    warn(`The model volume ${measured.doubt}, ${taken}. Give model_radius if that is wrong, or mask the map.`);
  }
  const cutsDensity = measured.doubt !== undefined || radius < measured.radius;
  const edge = 2 * Math.min(radius + SKIRT_VOXELS, Math.ceil(Math.max(...given.size) / 2));
  if (edge > SEARCH_LIMITS.templateEdge) {
    throw new InputError(
      `The model volume's particle is ${edge} voxels across; the limit is ${SEARCH_LIMITS.templateEdge}. Bin the volume.`,
    );
  }
  const volume = { ...resizeAboutCentre(given, [edge, edge, edge], background), pixelAngstrom };
  let skew = 0;
  forEachVoxel(volume, (index, distance) => {
    const beyond = Math.max(0, distance - radius) / SKIRT_VOXELS;
    // A sharp edge through density would itself be matched.
    const weight = cutsDensity ? Math.cos((Math.PI / 2) * beyond) ** 2 : 1;
    volume.values[index] = beyond > 1 ? 0 : weight * (volume.values[index] - background);
    skew += volume.values[index] ** 3;
  });
  // Noise, or a particle that fills its box, can tip this either way.
  if (skew < 0 && !measured.doubt)
    warn('The model volume is mostly below its background. Protein must be positive: its contrast looks inverted.');
  const centreAngstrom = given.size.map((length) => (length >> 1) * pixelAngstrom) as Vector3;
  return { volume, radiusAngstrom: radius * pixelAngstrom, centreAngstrom };
}
