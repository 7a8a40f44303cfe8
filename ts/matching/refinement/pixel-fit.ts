/** The pixel size at which known particles match their model best. */
import { range } from 'd3-array';
import type { RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { SearchInputs } from '../plan/prepare';
import type { Pose } from '../result';
import { refineParticles, type ScorerSettings } from './scorer';
import type { Defocus } from '../settings';

/** A step of the scan moves the particle's rim by about this, well under the finest detail that scores. */
const RIM_STEP_ANGSTROM = 1.5;
const MAX_STEPS = 12;

export interface PixelFit {
  pixelAngstrom: number;
  /** From the noise alone. An error in the model's own scale comes on top. */
  standardErrorAngstrom: number;
  /** The root mean square of the particles' scores at each pixel that was tried, in rising order. */
  trials: { pixelAngstrom: number; score: number }[];
}

/** A defocus that was fitted at one pixel size gives the same rings at `scale` times that pixel. */
export function rescaledDefocus({ firstAngstrom, secondAngstrom, angleRad }: Defocus, scale: number): Defocus {
  return { firstAngstrom: firstAngstrom * scale ** 2, secondAngstrom: secondAngstrom * scale ** 2, angleRad };
}

/**
 * Refines the particles at pixels within `share` of the image's, and finds the top of the sum of their squared scores,
 * which is twice the log-likelihood. A template whose voxel is the largest of those pixels is transformed only once.
 */
export async function fitPixelSize(
  { image, template }: SearchInputs,
  poses: readonly Pose[],
  settings: ScorerSettings & { share: number; liveShare?: number },
  options: RunOptions = {},
): Promise<PixelFit> {
  const { share } = settings;
  const steps = Math.min(MAX_STEPS, Math.max(2, Math.ceil((share * template.radiusAngstrom) / RIM_STEP_ANGSTROM)));
  const step = share / steps;
  const searchPixelAngstrom = Math.max(settings.searchPixelAngstrom ?? 0, image.pixelAngstrom * (1 + share));
  const trials: PixelFit['trials'] = [];

  async function sumAt(scale: number): Promise<number> {
    const pixelAngstrom = image.pixelAngstrom * scale;
    const refined = await refineParticles(
      { image: { ...image, pixelAngstrom }, template },
      poses.map((pose) => ({ ...pose, defocus: rescaledDefocus(pose.defocus, scale) })),
      { ...settings, searchPixelAngstrom, defocus: rescaledDefocus(settings.defocus, scale) },
      { ...options, onProgress: undefined, onNotice: undefined },
    );
    const sum = refined.reduce((total, { score }) => total + Math.max(0, score) ** 2, 0);
    trials.push({ pixelAngstrom, score: Math.sqrt(sum / poses.length) });
    options.onProgress?.({ stage: 'pixel size', done: trials.length, total: 2 * steps + 3, unit: 'trials' });
    return sum;
  }

  const sums: number[] = [];
  for (const index of range(-steps, steps + 1)) sums.push(await sumAt(1 + index * step));
  const top = sums.indexOf(Math.max(...sums));
  const scaleAt = (index: number): number => 1 + (index - steps) * step;
  if (top === 0 || top === 2 * steps) {
    const end = (image.pixelAngstrom * scaleAt(top)).toFixed(4);
    throw new InputError(
      `The scores are highest at ${end} Å, the end of the range. Widen the range, and check the model.`,
    );
  }
  // A parabola through the best of five half steps and its neighbours.
  const near = [
    sums[top - 1],
    await sumAt(scaleAt(top - 0.5)),
    sums[top],
    await sumAt(scaleAt(top + 0.5)),
    sums[top + 1],
  ];
  const best = near.indexOf(Math.max(...near), 1);
  const slope = (near[best + 1] - near[best - 1]) / 2;
  const curvature = 2 * near[best] - near[best - 1] - near[best + 1];
  if (!(curvature > 0)) throw new InputError('The scores do not change with the pixel size, so it cannot be fitted.');
  return {
    pixelAngstrom: image.pixelAngstrom * scaleAt(top + (best - 2 + slope / curvature) / 2),
    standardErrorAngstrom: image.pixelAngstrom * (step / 2) * Math.sqrt(2 / curvature),
    trials: trials.sort((a, b) => a.pixelAngstrom - b.pixelAngstrom),
  };
}
