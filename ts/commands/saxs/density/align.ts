/** `ewald saxs align`: lays maps on a reference, or along their principal axes. */
import type { Command } from 'commander';
import { InputError } from '../../../errors';
import { mapFiles } from '../../../report/density/index';
import { alignToAxes } from '../../../saxs/density/alignment/align';
import { alignMaps } from '../../../saxs/density/alignment/average';
import { addCommand } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { warnOfNeedlessFlags } from '../needless-flags';
import { openOutput, withOutputFlags } from '../shared';
import { inputPaths, withAlignmentFlags, withCoreFlags, withMapListFlag } from './flags';
import { distinctStems, loadMaps, loadReference } from './maps';
import type { AlignmentFlags, MapListFlags } from './flags';

type Flags = MapListFlags & AlignmentFlags & { axes?: boolean };

async function runAlign(host: Host, paths: string[], flags: Flags): Promise<void> {
  if (!flags.ref && !flags.axes && paths.length < 2) {
    throw new InputError('Name what to align to with --ref, or lay the map’s axes along x, y and z with --axes.');
  }
  const terminal = new Terminal(host, flags);
  warnOfNeedlessFlags(flags, terminal);
  const maps = (await loadMaps(host, paths)).map(({ map }) => map);
  const referencePath = flags.ref ?? (flags.axes ? undefined : paths[0]);
  const reference =
    referencePath === undefined ? undefined : await loadReference(host, referencePath, maps[0], flags, terminal);
  const stems = distinctStems(paths).map((stem) => `${stem}_aligned`);
  const prefix = paths.length === 1 ? stems[0] : '';
  const endings = paths.length === 1 ? [''] : stems.map((stem) => (flags.output ? `_${stem}` : stem));
  const extras = reference?.files ?? [];
  const output = await openOutput(host, flags, prefix, [
    ...endings.map((ending) => `${ending}.mrc`),
    ...extras.map(({ name }) => name),
  ]);

  if (!reference) {
    const files = await output.write(maps.flatMap((map, index) => mapFiles(endings[index], alignToAxes(map))));
    return terminal.result(
      { files },
      `Wrote ${files.join(', ')}, with the long axis along x and the short one along z.`,
    );
  }
  const settings = {
    mirror: !flags.enantiomerOff,
    candidates: flags.topn,
    method: flags.axes ? ('axes' as const) : undefined,
  };
  const options = { ...terminal.runOptions, ...(maps.length === 1 && { onProgress: undefined }) };
  const alignments = await alignMaps(maps, reference.map, settings, options);
  const files = await output.write([
    ...alignments.flatMap(({ map }, index) => mapFiles(endings[index], map, reference)),
    ...extras,
  ]);
  const rows = alignments.map(({ correlation, mirrored, rotation, shiftAngstrom }, index) => ({
    file: files[index],
    correlation,
    mirrored,
    rotation,
    shift: shiftAngstrom,
  }));
  const lines = rows.map(
    ({ file, correlation, mirrored }) =>
      `${file}: correlation ${correlation.toFixed(3)}${mirrored ? ', mirrored' : ''}`,
  );
  const correlation = rows.reduce((sum, row) => sum + row.correlation, 0) / rows.length;
  terminal.result({ correlation, maps: rows, files }, lines.join('\n'));
}

export function addAlignCommand(saxs: Command, host: Host): void {
  const summary = 'turn, shift and if need be mirror maps to match a map or a model';
  const command = addCommand(saxs, 'align [maps...]', summary, 'saxs align density.mrc --ref model.pdb --out aligned')
    .aliases(['select-enantiomer', 'select-enantiomers'])
    .option('--axes', 'only match the principal axes to those of --ref, or without it to x, y and z');
  withCoreFlags(withAlignmentFlags(withOutputFlags(withMapListFlag(command)))).action((given: string[], flags: Flags) =>
    runAlign(host, inputPaths(given, flags), flags),
  );
}
