/** Averages maps, by aligning them to a reference that is made from them. */
import { withPool, type Task, type WorkerPool } from '../../../compute/pool';
import type { RunOptions } from '../../../compute/runtime';
import { InputError } from '../../../errors';
import type { Fsc } from '../../../formats/fsc';
import { emptyGrid, type Grid } from '../../../math/grid';
import { meanAndSd } from '../../../math/statistics';
import { checkMap, checkSameBox, checkStackSize, wholeWithin } from '../maps/checks';
import { ontoBox } from '../maps/spline';
import { alignMap, alignToAxes, type Alignment, type AlignmentSettings } from './align';
import { fourierShellCorrelation, meanFsc, resolutionOf, weightByFsc, type Resolution } from './fsc';

export const MAX_CYCLES = 100;

export interface AveragingSettings extends AlignmentSettings {
  /** The rounds of aligning and averaging that make the reference: 5. */
  cycles?: number;
  /** A reference to align to, in place of one made from the maps. */
  reference?: Grid;
  /** Whether the average is damped by the FSC, so that it shows little of what the maps disagree on. True by default. */
  weighted?: boolean;
}

export interface AlignedMap extends Alignment {
  /** Against the mean of the other maps that are kept. */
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

/**
 * Each map's FSC with the mean of the others. With the mean of all, which holds the map itself, even noise would
 * correlate by 1/√count, and four maps would never fall below 0.5.
 */
export function fscsWithOthers(maps: Grid[], mean: Grid): Fsc[] {
  const others = emptyGrid(mean.size, mean.pixelAngstrom);
  return maps.map((map) => {
    for (let index = 0; index < mean.values.length; index++)
      others.values[index] = mean.values[index] - map.values[index] / maps.length;
    return fourierShellCorrelation(map, others);
  });
}

/** Detail on which the maps disagree is damped, lest the next cycle fit them to it. */
function referenceFrom(maps: Grid[]): Grid {
  const mean = averageMaps(maps);
  return weightByFsc(mean, meanFsc(fscsWithOthers(maps, mean)));
}

/** A function that aligns all of `maps` to a reference, and counts towards the progress of `rounds` such calls. */
function alignerOf(
  pool: WorkerPool,
  maps: Grid[],
  { mirror, method, candidates }: AlignmentSettings,
  rounds: number,
  { onProgress }: RunOptions,
): (reference: Grid) => Promise<Alignment[]> {
  let done = 0;
  return (reference) =>
    Promise.all(
      maps.map(async (map) => {
        const alignment = await pool.run(alignTask, { map, reference, settings: { mirror, method, candidates } });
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

/**
 * A reference as DENSS's `binary_average` makes it: neighbours in the list are aligned and averaged in pairs, and so
 * are those averages, until one is left. It takes the first 2, 4, 8 or more maps, as many as there are.
 */
export async function binaryAverage(
  maps: Grid[],
  settings: AlignmentSettings = {},
  options: RunOptions = {},
): Promise<Grid> {
  if (maps.length < 2) throw new InputError(`An average needs two or more maps, not ${maps.length}.`);
  checkStackSize(maps.length, maps[0].values.length);
  const { mirror, method, candidates } = settings;
  return withPool(options, async (pool) => {
    const meanOf = async (some: Grid[]): Promise<Grid> => {
      if (some.length === 1) return some[0];
      const half = some.length / 2;
      const [reference, map] = await Promise.all([meanOf(some.slice(0, half)), meanOf(some.slice(half))]);
      const aligned = await pool.run(alignTask, { map, reference, settings: { mirror, method, candidates } });
      return averageMaps([reference, aligned.map]);
    };
    return meanOf(maps.slice(0, 2 ** Math.floor(Math.log2(maps.length))));
  });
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
  checkStackSize(maps.length, (settings.reference ?? maps[0]).values.length);
  // Starting from the principal axes favours no map.
  let reference = settings.reference ?? referenceFrom(maps.map((map) => ontoBox(alignToAxes(map), maps[0])));
  const alignAllTo = alignerOf(pool, maps, settings, cycles + 1, options);
  for (let cycle = 0; cycle < cycles; cycle++)
    reference = referenceFrom((await alignAllTo(reference)).map(({ map }) => map));

  const alignments = await alignAllTo(reference);
  const scores = meanAndSd(alignments.map(({ correlation }) => correlation));
  // Copies of one map differ by rounding alone, and none of them is an outlier.
  const kept = alignments
    .filter(({ correlation }) => correlation >= scores.mean - 2 * scores.sd - 1e-3)
    .map(({ map }) => map);
  const mean = averageMaps(kept);
  const curves = fscsWithOthers(kept, mean);
  const aligned = alignments.map((alignment) => ({
    ...alignment,
    fsc: curves[kept.indexOf(alignment.map)] ?? fourierShellCorrelation(alignment.map, mean),
    isKept: kept.includes(alignment.map),
  }));
  const fsc = meanFsc(curves);
  const resolutions = curves.flatMap((curve) => resolutionOf(curve).resolutionAngstrom ?? []);
  return {
    map: settings.weighted === false ? mean : weightByFsc(mean, fsc),
    reference,
    aligned,
    fsc,
    ...resolutionOf(fsc),
    resolutionSdAngstrom: resolutions.length > 0 ? meanAndSd(resolutions).sd : 0,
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
