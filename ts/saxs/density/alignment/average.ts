import { withPool, type Task, type WorkerPool } from '../../../compute/pool';
import type { RunOptions } from '../../../compute/runtime';
import { InputError } from '../../../errors';
import type { Fsc } from '../../../formats/fsc';
import { emptyGrid, type Grid } from '../../../math/grid';
import { meanAndSd } from '../../../math/statistics';
import { checkMap, checkSameBox, checkStackSize, wholeWithin } from '../maps/checks';
import { alignMap, alignToAxes, type Alignment, type AlignmentSettings } from './align';
import { fourierShellCorrelation, meanFsc, resolutionOf, type Resolution } from './fsc';

export const MAX_CYCLES = 100;

export interface AveragingSettings extends AlignmentSettings {
  /** The rounds of aligning and averaging that make the reference, from the first map: 5. */
  cycles?: number;
  /** A reference to align to, in place of one made from the maps. */
  reference?: Grid;
}

export interface AlignedMap extends Alignment {
  /** Against the reference. */
  fsc: Fsc;
  /** False if its correlation is more than two SDs under the mean, so that it is left out of the average. */
  isKept: boolean;
}

export interface Average extends Resolution {
  map: Grid;
  reference: Grid;
  aligned: AlignedMap[];
  /** The mean over the kept maps. */
  fsc: Fsc;
  /** The SD of the kept maps' own resolutions. */
  resolutionSdAngstrom: number;
}

export const alignTask: Task<{ map: Grid; reference: Grid; settings: AlignmentSettings }, Alignment> = {
  name: 'align a map',
  run: ({ map, reference, settings }) => alignMap(map, reference, settings),
};

/** The mean of maps on one grid, as they lie. */
export function averageMaps(maps: Grid[]): Grid {
  if (maps.length === 0) throw new InputError('There are no maps to average.');
  const mean = emptyGrid([...maps[0].size], maps[0].pixelAngstrom);
  for (const map of maps) {
    checkSameBox(map, mean);
    for (let index = 0; index < map.values.length; index++) mean.values[index] += map.values[index] / maps.length;
  }
  return mean;
}

/** A function that aligns all of `maps` to a reference, and counts towards the progress of `rounds` such calls. */
function alignerOf(
  pool: WorkerPool,
  maps: Grid[],
  { mirror, method }: AlignmentSettings,
  rounds: number,
  { onProgress }: RunOptions,
): (reference: Grid) => Promise<Alignment[]> {
  let done = 0;
  return (reference) =>
    Promise.all(
      maps.map(async (map) => {
        const alignment = await pool.run(alignTask, { map, reference, settings: { mirror, method } });
        onProgress?.({ stage: 'align', done: ++done, total: rounds * maps.length, unit: 'alignments' });
        return alignment;
      }),
    );
}

/** Aligns each map to `reference`, on all cores. */
export function alignMaps(
  maps: Grid[],
  reference: Grid,
  settings: AlignmentSettings = {},
  options: RunOptions = {},
): Promise<Alignment[]> {
  checkStackSize(maps.length, reference.values.length);
  return withPool(options, (pool) => alignerOf(pool, maps, settings, 1, options)(reference));
}

export function countCycles({ cycles = 5, reference }: AveragingSettings): number {
  return reference ? 0 : wholeWithin('The number of cycles', cycles, 1, MAX_CYCLES);
}

export async function averageInPool(
  pool: WorkerPool,
  maps: Grid[],
  settings: AveragingSettings,
  options: RunOptions,
): Promise<Average> {
  if (maps.length < 2) throw new InputError(`An average needs two or more maps, not ${maps.length}.`);
  for (const map of maps) checkMap(map);
  const cycles = countCycles(settings);
  let reference = settings.reference ?? alignToAxes(maps[0]);
  checkStackSize(maps.length, reference.values.length);
  const alignAllTo = alignerOf(pool, maps, settings, cycles + 1, options);
  for (let cycle = 0; cycle < cycles; cycle++)
    reference = averageMaps((await alignAllTo(reference)).map(({ map }) => map));

  const alignments = await alignAllTo(reference);
  const { mean, sd } = meanAndSd(alignments.map(({ correlation }) => correlation));
  const aligned = alignments.map((alignment) => ({
    ...alignment,
    fsc: fourierShellCorrelation(alignment.map, reference),
    // Copies of one map differ by rounding alone, and none of them is an outlier.
    isKept: alignment.correlation >= mean - 2 * sd - 1e-4,
  }));
  const kept = aligned.filter(({ isKept }) => isKept);
  const fsc = meanFsc(kept.map((member) => member.fsc));
  const resolutions = kept.flatMap((member) => resolutionOf(member.fsc).resolutionAngstrom ?? []);
  const resolutionSdAngstrom = resolutions.length > 0 ? meanAndSd(resolutions).sd : 0;
  return {
    map: averageMaps(kept.map(({ map }) => map)),
    reference,
    aligned,
    fsc,
    ...resolutionOf(fsc),
    resolutionSdAngstrom,
  };
}

/** Brings maps into one hand and orientation, averages those that agree, and estimates the resolution. */
export function alignAndAverage(
  maps: Grid[],
  settings: AveragingSettings = {},
  options: RunOptions = {},
): Promise<Average> {
  return withPool(options, (pool) => averageInPool(pool, maps, settings, options));
}
