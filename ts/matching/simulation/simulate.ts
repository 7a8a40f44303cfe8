/** Plants particles of known pose and score in white noise. */
import { InputError } from '../../errors';
import { emptyGrid, type Grid } from '../../math/grid';
import { Random } from '../../math/random';
import { randomRotation } from '../../math/rotation';
import { meanAndSd } from '../../math/statistics';
import { checkImage } from '../plan/check';
import { SEARCH_LIMITS } from '../plan/limits';
import { shiftDefocus } from '../image/optics';
import { projectTemplate } from '../template/project';
import type { Pose } from '../result';
import type { Defocus, Optics } from '../settings';
import type { Template } from '../template/template';

export interface SimulationSettings {
  size: [width: number, height: number];
  /** The template's own by default. */
  pixelAngstrom?: number;
  defocus: Defocus;
  optics?: Partial<Optics>;
  /** Particles at random places and orientations. */
  count?: number;
  /** Or at these. */
  poses?: (Pose & { score?: number })[];
  /** What a perfect template scores on average; a range is spread evenly over the particles. */
  score: number | [lowest: number, highest: number];
  /** Random particles lie anywhere in a slab this thick. */
  thicknessAngstrom?: number;
  seed: number;
}

export interface Simulation {
  /** The particles in white noise of unit variance. */
  image: Grid;
  particles: (Pose & { score: number })[];
}

const MAX_PARTICLES = 10_000;
/** Random particles keep this many radii between their centres, and half of that from the edges. */
const SPACING_RADII = 1.6;

function randomPoses(
  template: Template,
  { size, pixelAngstrom, count = 0, defocus, thicknessAngstrom = 0 }: SimulationSettings,
  random: Random,
): Pose[] {
  if (!Number.isInteger(count) || count < 0 || count > MAX_PARTICLES)
    throw new InputError(`The count must be a whole number from 0 to ${MAX_PARTICLES}, not ${count}.`);
  const spacing = (SPACING_RADII * template.radiusAngstrom) / (pixelAngstrom ?? template.volume.pixelAngstrom);
  const poses: Pose[] = [];
  for (let misses = 0; poses.length < count;) {
    const [x, y] = size.map((length) => random.between(spacing / 2, length - 1 - spacing / 2));
    if (poses.every((pose) => Math.hypot(pose.x - x, pose.y - y) >= spacing)) {
      poses.push({
        x,
        y,
        rotation: randomRotation(random),
        defocus: shiftDefocus(defocus, thicknessAngstrom * random.between(-0.5, 0.5)),
      });
      misses = 0;
    } else if (++misses > 5000) {
      throw new InputError(
        `Only ${poses.length} of ${count} particles fit in ${size.join(' × ')} pixels. Ask for fewer, or a larger image.`,
      );
    }
  }
  return poses;
}

/** A noisy micrograph with its truth. */
export function simulateMicrograph(template: Template, settings: SimulationSettings): Simulation {
  const { optics, score, pixelAngstrom = template.volume.pixelAngstrom } = settings;
  const [width, height] = settings.size;
  if (
    ![width, height].every((length) => Number.isInteger(length) && length > 0 && length <= SEARCH_LIMITS.imageEdge) ||
    width * height > SEARCH_LIMITS.imagePixels
  ) {
    throw new InputError(
      `The size must be whole numbers of pixels, at most ${SEARCH_LIMITS.imageEdge} a side and ${SEARCH_LIMITS.imagePixels} in all, not ${width} × ${height}.`,
    );
  }
  const [lowest, highest] = typeof score === 'number' ? [score, score] : score;
  if (!(lowest >= 0 && highest >= lowest && highest < Infinity))
    throw new InputError(`The score must be 0 or more, or a rising range, not ${String(score)}.`);
  const image = emptyGrid([width, height, 1], pixelAngstrom);
  checkImage(image, template);
  const random = new Random(settings.seed);
  const poses = settings.poses ?? randomPoses(template, settings, random);
  const particles = poses.map((pose, index) => ({
    score: lowest + ((highest - lowest) * (index + 0.5)) / poses.length,
    ...pose,
  }));
  for (let pixel = 0; pixel < image.values.length; pixel++) image.values[pixel] = random.normal();

  for (const particle of particles) {
    const x = Math.round(particle.x);
    const y = Math.round(particle.y);
    const { size, values } = projectTemplate(template, particle.rotation, {
      optics,
      pixelAngstrom,
      defocus: particle.defocus,
      shiftPixels: [particle.x - x, particle.y - y],
    });
    const edge = size[0];
    const { mean, sd } = meanAndSd(values);
    const scale = particle.score / (edge * Math.hypot(mean, sd));
    for (let row = Math.max(0, edge / 2 - y); row < Math.min(edge, height + edge / 2 - y); row++) {
      for (let column = Math.max(0, edge / 2 - x); column < Math.min(edge, width + edge / 2 - x); column++) {
        image.values[(y - edge / 2 + row) * width + x - edge / 2 + column] += scale * values[row * edge + column];
      }
    }
  }
  return { image, particles };
}
