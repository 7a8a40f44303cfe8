/** Scores and refines poses that a caller gives, outside a search. */
import { breathe, type RunOptions } from '../../compute/runtime';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { checkDefocus, checkImage, completeSettings } from '../plan/check';
import type { SearchInputs } from '../plan/prepare';
import type { RefineLimits } from './climb';
import type { RefinedPose } from './refiner';
import { cutOutOf, defaultLimits, Workbench } from './workbench';
import type { Pose } from '../result';
import { NO_ORIENTATIONS, type SearchSettings, type SettingsInput } from '../settings';
import { whitenImage } from '../image/whitening';

export type { RefineLimits, ScoredPose } from './climb';
export type { RefinedPose } from './refiner';

/** A search's settings; the orientations only set how far refinement turns a pose. */
export type ScorerSettings = Omit<SettingsInput, 'orientations'> & Partial<Pick<SettingsInput, 'orientations'>>;

/** Scores single poses as a search's last step does, each at its own defocus. */
export interface PoseScorer {
  score(pose: Pose): number;
  refine(pose: Pose, limits?: Partial<RefineLimits>): RefinedPose;
  /** Raw scores, in SDs of the noise, at whole shifts of up to `radiusPixels`. The pose itself is at the centre. */
  correlationMap(pose: Pose, radiusPixels: number): Grid;
  cutOut(pose: Pose): { particle: Grid; template: Grid };
  close(): void;
}

function checkPose({ x, y, rotation, defocus }: Pose): Pose {
  checkDefocus(defocus);
  if (rotation.length !== 9 || ![x, y, ...rotation].every(Number.isFinite))
    throw new InputError('A pose has a position or rotation that is not a number.');
  return { x, y, rotation, defocus };
}

function settingsFor({ image, template }: SearchInputs, given: ScorerSettings): SearchSettings {
  checkImage(image, template);
  return completeSettings({ ...given, orientations: given.orientations ?? NO_ORIENTATIONS });
}

export async function openScorer(
  inputs: SearchInputs,
  given: ScorerSettings,
  options: RunOptions = {},
): Promise<PoseScorer> {
  const { image, template } = inputs;
  const settings = settingsFor(inputs, given);
  const whitened = whitenImage(image, { ...settings, mask: inputs.mask }, options);
  await breathe(options.signal);
  const bench = new Workbench(whitened, template, settings);
  const wider = new Map<number, Workbench>();
  return {
    score: (pose) => bench.refiner.score(bench.cut(checkPose(pose)), pose),
    refine: (pose, limits) =>
      bench.refiner.refine(bench.cut(checkPose(pose)), pose, {
        ...defaultLimits(settings, image.pixelAngstrom),
        ...limits,
      }),
    correlationMap(pose, radiusPixels) {
      const radius = Math.ceil(radiusPixels);
      if (!wider.has(radius)) wider.set(radius, new Workbench(whitened, template, settings, radius));
      const wide = wider.get(radius)!;
      return wide.refiner.correlationMap(wide.cut(checkPose(pose)), pose, radius);
    },
    cutOut: cutOutOf(image, template, settings),
    close: () => [bench, ...wider.values()].forEach((open) => open.close()),
  };
}

/** Refines poses on all cores, and returns them in the same order. With every limit at zero it only scores them. */
export async function refineParticles(
  inputs: SearchInputs,
  poses: readonly Pose[],
  given: ScorerSettings & { limits?: Partial<RefineLimits> },
  options: RunOptions = {},
): Promise<RefinedPose[]> {
  const checked = poses.map(checkPose);
  return withWorkbench(inputs, given, options, (bench, settings) =>
    bench.refineAll(checked, { ...defaultLimits(settings, inputs.image.pixelAngstrom), ...given.limits }, options),
  );
}

/** Whitens the image, and lends `work` a workbench on it. */
export async function withWorkbench<Result>(
  inputs: SearchInputs,
  given: ScorerSettings & { slackPixels?: number; liveShare?: number },
  options: RunOptions,
  work: (bench: Workbench, settings: SearchSettings) => Promise<Result>,
): Promise<Result> {
  const settings = settingsFor(inputs, given);
  const whitened = whitenImage(inputs.image, { ...settings, mask: inputs.mask, liveShare: given.liveShare }, options);
  const bench = new Workbench(whitened, inputs.template, settings, given.slackPixels);
  try {
    return await work(bench, settings);
  } finally {
    bench.close();
  }
}
