/** `ewald saxs average` for maps, and `align-and-average`. */
import type { Command } from 'commander';
import { basename } from 'pathe';
import { InputError } from '../../../errors';
import { recognise } from '../../../formats/registry';
import { stemOf } from '../../../job/context';
import {
  averageFiles,
  averageJson,
  averageReport,
  describeResolution,
  fscFile,
  mapFiles,
  resolutionJson,
} from '../../../report/density/index';
import { alignAndAverage, averageMaps, binaryAverage, fscsWithOthers } from '../../../saxs/density/alignment/average';
import { meanFsc, resolutionOf } from '../../../saxs/density/alignment/fsc';
import { checkSameBox } from '../../../saxs/density/maps/checks';
import { addCommand } from '../../flags';
import type { Host } from '../../../runs/host';
import { readInput } from '../../../runs/files';
import { Terminal } from '../../terminal';
import { warnOfNeedlessFlags } from '../needless-flags';
import { hasProfileFlags, runProfileAverage, withProfileAverageFlags } from '../combine/average';
import { openOutput, withOutputFlags, reportFiles, withReportFlag, type ReportFlags } from '../shared';
import { averagingOf, inputPaths, withAveragingFlags, withCoreFlags, withMapListFlag } from './flags';
import { distinctStems, loadMaps, loadReference } from './maps';
import type { AveragingFlags, MapListFlags } from './flags';

type Flags = MapListFlags & AveragingFlags & ReportFlags & { binary?: boolean };

async function runAverage(host: Host, paths: string[], flags: MapListFlags): Promise<void> {
  if (paths.length < 2) throw new InputError('An average needs two or more maps, not 1.');
  const placed = await loadMaps(host, paths);
  const maps = placed.map(({ map }) => map);
  maps.forEach((map, index) => checkSameBox(map, maps[0], paths[index]));
  const output = await openOutput(host, flags, stemOf(paths[0]), ['_avg.mrc', '_fsc.dat']);
  const average = averageMaps(maps);
  const fsc = meanFsc(fscsWithOthers(maps, average));
  const files = await output.write([...mapFiles('_avg', average, placed[0]), fscFile('_fsc.dat', fsc)]);
  const resolution = resolutionOf(fsc);
  new Terminal(host, flags).result(
    { ...resolutionJson(resolution), files },
    `${describeResolution(resolution)}.\nWrote ${files.join(', ')}.`,
  );
}

async function runAlignAndAverage(host: Host, paths: string[], flags: Flags): Promise<void> {
  if (flags.binary && flags.ref) throw new InputError('--binary makes the reference, so it cannot go with --ref.');
  const terminal = new Terminal(host, flags);
  warnOfNeedlessFlags(flags, terminal);
  const maps = (await loadMaps(host, paths)).map(({ map }) => map);
  const reference =
    flags.ref === undefined ? undefined : await loadReference(host, flags.ref, maps[0], flags, terminal);
  const stems = distinctStems(paths).map((stem) => `_${stem}`);
  const extras = reference?.files ?? [];
  const endings = [
    '_avg.mrc',
    '_reference.mrc',
    '_fsc.dat',
    '_allfscs.dat',
    '_avg.html',
    ...extras.map(({ name }) => name),
  ];
  const output = await openOutput(host, flags, stemOf(paths[0]), [
    ...endings,
    ...stems.map((stem) => `${stem}_aligned.mrc`),
  ]);
  const settings = averagingOf(flags, reference);
  if (flags.binary) settings.reference = await binaryAverage(maps, settings, terminal.runOptions);
  const average = await alignAndAverage(maps, settings, terminal.runOptions);
  const report = reportFiles(
    '_avg.html',
    () =>
      averageReport(
        average,
        paths.map((path) => basename(path)),
      ),
    `${paths.length} maps`,
    flags,
    terminal,
  );
  const files = await output.write([...averageFiles(average, stems, reference), ...extras, ...report]);
  const lines = average.aligned.map(
    ({ correlation, mirrored, isKept }, index) =>
      `${paths[index]}: correlation ${correlation.toFixed(3)}${mirrored ? ', mirrored' : ''}${isKept ? '' : ', left out'}`,
  );
  const text = [...lines, `${describeResolution(average)}.`, `The results are in ${output.folder}.`].join('\n');
  terminal.result(
    {
      ...averageJson(
        average,
        paths.map((file) => ({ file })),
      ),
      files,
    },
    text,
  );
}

export function addAverageCommands(saxs: Command, host: Host): void {
  const both = addCommand(
    saxs,
    'align-and-average [maps...]',
    'align maps to each other, and average them',
    'saxs align-and-average maps/*.mrc --out average',
  )
    .alias('generate-reference')
    .option('--binary', 'make the reference by averaging in pairs, not in cycles');
  withReportFlag(withCoreFlags(withAveragingFlags(withOutputFlags(withMapListFlag(both))))).action(
    (given: string[], flags: Flags) => runAlignAndAverage(host, inputPaths(given, flags), flags),
  );
  const plain = addCommand(
    saxs,
    'average [files...]',
    'average profiles that CorMap finds alike, or maps as they lie',
    'saxs average sample_*.dat -o sample\n  ewald saxs average maps/*_aligned.mrc --out average',
  );
  withProfileAverageFlags(withOutputFlags(withMapListFlag(plain))).action(
    async (given: string[], flags: MapListFlags) => {
      const paths = inputPaths(given, flags);
      const isMap =
        /\.(mrc|map|ccp4)(\.gz)?$/i.test(paths[0]) || recognise(await readInput(host, paths[0]))?.name === 'MRC';
      if (isMap && hasProfileFlags(flags)) throw new InputError('The options for profiles do not apply to maps.');
      return (isMap ? runAverage : runProfileAverage)(host, paths, flags);
    },
  );
}
