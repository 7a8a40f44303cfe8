import type { Command } from 'commander';
import { readInput } from '../../runs/files';
import { addCommand } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { describeFile } from './describe';

const NAME_COLUMNS = 18;

export function addInfoCommand(program: Command, host: Host): void {
  const summary = 'what a file holds: a model, map, image, profile, CTF, list or parameters';
  addCommand(program, 'info <file>', summary, 'info 4v1w.cif')
    .option('--assembly <name>', "describe a model's biological assembly, such as 1")
    .option('--ncs', "add a model's non-crystallographic copies")
    .action(async (file: string, flags: CommonFlags & { assembly?: string; ncs?: boolean }) => {
      const terminal = new Terminal(host, flags);
      const options = { assembly: flags.assembly, ncs: flags.ncs, onWarning: terminal.warn };
      const { json, lines } = await describeFile(await readInput(host, file), file, options);
      const rows = [['kind', json.kind], ...lines].map(([name, text]) => `${name.padEnd(NAME_COLUMNS)} ${text}`);
      terminal.result(json, rows.map((row) => row.replace(/\p{Cc}/gu, ' ')).join('\n'));
    });
}
