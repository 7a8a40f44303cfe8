/** The files of a density and of an average, as DENSS lays them out. */
import type { Fsc } from '../../formats/fsc';
import { writeMrc } from '../../formats/mrc/index';
import { writeColumns, writeFit } from '../../formats/profile/write';
import { writeXplor } from '../../formats/xplor';
import type { Grid, Vector3 } from '../../math/grid';
import type { Average } from '../../saxs/density/alignment/average';
import { resolutionOf } from '../../saxs/density/alignment/fsc';
import type { Ensemble } from '../../saxs/density/ensemble';
import type { Reconstruction } from '../../saxs/density/reconstruction/reconstruct';
import type { OutputFile } from '../output-file';
import { describeResolution } from './summary';

export interface MapFormat {
  /** Adds an X-PLOR copy. */
  xplor?: boolean;
  /** Where the centre of the box lies: at the origin by default. */
  centreAngstrom?: Vector3;
}

/** `stem`.mrc, and perhaps `stem`.xplor. Their bytes are made only when they are written. */
export function mapFiles(stem: string, map: Grid, { xplor, centreAngstrom = [0, 0, 0] }: MapFormat = {}): OutputFile[] {
  const originAngstrom = centreAngstrom.map((at, axis) => at - (map.size[axis] >> 1) * map.pixelAngstrom) as Vector3;
  const start = originAngstrom.map((at) => Math.round(at / map.pixelAngstrom)) as Vector3;
  // Every viewer honours start indices, so the origin is used only for what lies between grid points.
  const isOnGrid = start.every((index, axis) => Math.abs(index - originAngstrom[axis] / map.pixelAngstrom) < 1e-3);
  const mrc = { name: `${stem}.mrc`, content: () => [writeMrc(map, isOnGrid ? { start } : { originAngstrom })] };
  return xplor ? [mrc, { name: `${stem}.xplor`, content: () => writeXplor(map, start) }] : [mrc];
}

export function reconstructionFiles(result: Reconstruction, format: MapFormat = {}): OutputFile[] {
  const { chi2, rgAngstrom, supportVolume } = result.history;
  return [
    ...mapFiles('', result.map, format),
    ...mapFiles('_support', result.support, format),
    { name: '_map.fit', content: writeFit(result.measured, result.fit, { chi2: result.chi2 }) },
    { name: '_stats_by_step.dat', content: writeColumns([chi2, rgAngstrom, supportVolume], ['Chi2 Rg SupportVolume']) },
  ];
}

export function fscFile(name: string, fsc: Fsc): OutputFile {
  const comments = [describeResolution(resolutionOf(fsc)).replaceAll('Å', 'A'), '1/resolution, FSC'];
  return { name, content: writeColumns([fsc.frequency, fsc.correlation], comments) };
}

/** `stems` name the aligned maps. */
export function averageFiles(average: Average, stems: string[], format: MapFormat = {}): OutputFile[] {
  const curves = average.aligned.map(({ fsc }) => fsc.correlation);
  return [
    ...average.aligned.flatMap(({ map }, index) => mapFiles(`${stems[index]}_aligned`, map, format)),
    ...mapFiles('_reference', average.reference, format),
    ...mapFiles('_avg', average.map, format),
    fscFile('_fsc.dat', average.fsc),
    {
      name: '_allfscs.dat',
      content: writeColumns([average.fsc.frequency, ...curves], ['1/resolution, then the FSC of each map']),
    },
  ];
}

/** The files of the whole. Each map's own are those of `reconstructionFiles`, after "_" and its index. */
export function ensembleFiles({ measured, members, average }: Ensemble, format: MapFormat = {}): OutputFile[] {
  const columns = [measured.q, measured.intensity, measured.sigma, ...members.map(({ fit }) => fit)];
  const names = ['q I error', ...members.map(({ index }) => `I_fit_${index}`)].join(' ');
  const stems = members.map(({ index }) => `_${index}`);
  return [
    { name: '_map.fit', content: writeColumns(columns, [names]) },
    ...(average ? averageFiles(average, stems, format) : []),
  ];
}
