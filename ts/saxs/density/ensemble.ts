/** Makes many densities from one profile, since one profile does not fix one density. */
import { withPool, type Task } from '../../compute/pool';
import type { RunOptions } from '../../compute/runtime';
import { messageOf } from '../../errors';
import type { Profile } from '../../formats/profile/profile';
import { Random } from '../../math/random';
import { averageInPool, countCycles, type Average, type AveragingSettings } from './alignment/average';
import { checkMap, checkStackSize, wholeWithin } from './maps/checks';
import { prepareDensity, reconstruct, type DensitySummary, type Reconstruction } from './reconstruction/reconstruct';
import type { DensitySettings } from './reconstruction/settings';
import type { DensityTarget } from './reconstruction/target';

export const MAX_MAPS = 1000;

/** What an ensemble needs of each reconstruction. */
export type Member = DensitySummary & Pick<Reconstruction, 'map' | 'fit'>;

export interface EnsembleSettings extends DensitySettings {
  /** The number of maps: 20. Each has its own seed, drawn from `seed`. */
  count?: number;
  /** `false` leaves the maps as they are. */
  averaging?: AveragingSettings | false;
  /** Maps, by their index, that an earlier run with the same target and settings made. They are not made again. */
  finished?: ReadonlyMap<number, Member>;
  /** Called with each new map as soon as it is made, so that it can be saved. */
  onMap?(index: number, reconstruction: Reconstruction): void | Promise<void>;
}

export interface Ensemble {
  seed: number;
  /** The points that each member's `fit` belongs to. */
  measured: Profile;
  /** In the order of `average.aligned`. */
  members: (Member & { index: number })[];
  failures: { index: number; reason: string }[];
  /** Missing if it was not asked for, or if only one map could be made. */
  average?: Average;
}

export const reconstructTask: Task<{ target: DensityTarget; settings: DensitySettings }, Reconstruction> = {
  name: 'reconstruct a density',
  run: ({ target, settings }) => reconstruct(target, settings, { backend: 'cpu' }),
};

/** Refuses, without long work, what `reconstructMany` would refuse. Returns the seed and the points that are fitted. */
export function checkEnsemble(
  target: DensityTarget,
  { count = 20, averaging = {}, ...settings }: EnsembleSettings,
  options: RunOptions = {},
): Pick<Ensemble, 'seed' | 'measured'> {
  const { plan, shellFit } = prepareDensity(target, settings, options);
  checkStackSize(wholeWithin('The number of maps', count, averaging ? 2 : 1, MAX_MAPS), plan.samples ** 3);
  if (averaging) countCycles(averaging);
  if (averaging && averaging.reference) checkMap(averaging.reference);
  return { seed: plan.seed, measured: shellFit.measured };
}

/**
 * Many reconstructions and their average. A map that fails is reported and left out. The maps are made on all cores;
 * only with `backend: 'gpu'` are they made on the GPU, one after another.
 */
export async function reconstructMany(
  target: DensityTarget,
  ensembleSettings: EnsembleSettings = {},
  options: RunOptions = {},
): Promise<Ensemble> {
  const { count = 20, averaging = {}, finished = new Map<number, Member>(), onMap, ...common } = ensembleSettings;
  const { seed, measured } = checkEnsemble(target, ensembleSettings, options);
  const random = new Random(seed);
  const seeds = Array.from({ length: count }, () => Math.floor(random.uniform() * 2 ** 31));

  return withPool(options, async (pool) => {
    const members = [...finished].filter(([index]) => index < count).map(([index, member]) => ({ ...member, index }));
    const failures: (Ensemble['failures'][number] & { error: unknown })[] = [];
    const saves: (void | Promise<void>)[] = [];
    const showProgress = (): void =>
      options.onProgress?.({ stage: 'densities', done: members.length + failures.length, total: count, unit: 'maps' });
    const make = async (index: number): Promise<void> => {
      const settings = { ...common, seed: seeds[index] };
      const onNotice: RunOptions['onNotice'] = (notice) => notice.level === 'warning' && options.onNotice?.(notice);
      const making =
        options.backend === 'gpu'
          ? reconstruct(target, settings, { ...options, onProgress: undefined, onNotice })
          : pool.run(reconstructTask, { target, settings });
      const made = await making.catch((error: unknown) => {
        options.signal?.throwIfAborted();
        failures.push({ index, reason: messageOf(error), error });
      });
      if (made) {
        saves.push(onMap?.(index, made));
        await saves.at(-1);
        members.push({ ...summaryOf(made), map: made.map, fit: made.fit, index });
      }
      showProgress();
    };

    showProgress();
    const missing = [...seeds.keys()].filter((index) => !finished.has(index));
    if (options.backend === 'gpu') for (const index of missing) await make(index);
    // Whatever ends the run, the maps that are being saved are saved first.
    else await Promise.all(missing.map(make)).finally(() => Promise.allSettled(saves));
    if (members.length === 0) throw failures[0].error;

    for (const list of [members, failures]) list.sort((a, b) => a.index - b.index);
    for (const { index, reason } of failures) {
      options.onNotice?.({ level: 'warning', text: `Map ${index} failed and is left out: ${reason}` });
    }
    const maps = members.map(({ map }) => map);
    const average = averaging && maps.length > 1 ? await averageInPool(pool, maps, averaging, options) : undefined;
    return { seed, measured, members, failures: failures.map(({ index, reason }) => ({ index, reason })), average };
  });
}

export function summaryOf(result: DensitySummary): DensitySummary {
  const { mode, seed, dmaxAngstrom, chi2, chi2Positive, rgAngstrom, supportVolume, steps, converged, backend } = result;
  return { mode, seed, dmaxAngstrom, chi2, chi2Positive, rgAngstrom, supportVolume, steps, converged, backend };
}
