import { format } from 'd3-format';
import { estimateSearch } from '../../matching/estimate';
import { formatDuration } from '../../report/text';
import type { Host } from '../host';
import type { Terminal } from '../terminal';
import type { Shard } from './checkpoint/state';
import type { Request } from './request';
import { openSearch } from './run';

/** Checks a search's input, and prints what it would cost. Writes nothing. */
export async function dryRun(host: Host, terminal: Terminal, request: Request, shard?: Shard): Promise<void> {
  const { prepared, options } = await openSearch(host, terminal, request);
  const estimate = await estimateSearch(prepared, options);
  const orientations = prepared.orientations.count;
  const [count, bytes] = [format(','), (value: number): string => format('.2s')(value).replace(/[a-z]?$/i, ' $&B')];
  const share = shard && shard.count > 1 ? `, or ${formatDuration(estimate.seconds / shard.count)} a shard` : '';
  const lines = [
    `Work:    ${count(orientations)} orientations, ${count(prepared.correlations)} correlations, ${estimate.tiles} tile(s)`,
    `Memory:  about ${bytes(estimate.memoryBytes)}`,
    `Disk:    about ${bytes(estimate.diskBytes)}`,
    `Time:    about ${formatDuration(estimate.seconds)}${share}`,
  ];
  terminal.result({ orientations, ...estimate }, lines.join('\n'));
}
