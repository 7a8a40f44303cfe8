import { format } from 'd3-format';
import type { Model } from '../../job/index';
import { estimateSearch, type SearchEstimate } from '../../matching/plan/estimate';
import { formatDuration } from '../../report/text';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import type { Request } from '../../runs/request';
import { openSearch } from '../../runs/run';

export type Cost = SearchEstimate & { orientations: number };

/** Checks a search's input, and works out what it would cost. Writes nothing. */
export async function costOf(host: Host, terminal: Terminal, request: Request, model?: Model): Promise<Cost> {
  const { prepared, options } = await openSearch(host, terminal, request, model);
  return { orientations: prepared.orientations.count, ...(await estimateSearch(prepared, options)) };
}

/** `parts` is the number of shards. */
export function describeCost(
  { orientations, correlations, tiles, memoryBytes, diskBytes, seconds }: Cost,
  parts = 1,
): string {
  const count = format(',');
  const bytes = (value: number): string => format('.2s')(value).replace(/[a-z]?$/i, ' $&B');
  return [
    `Work:    ${count(orientations)} orientations, ${count(correlations)} correlations${tiles > 1 ? ` in each of ${tiles} tiles` : ''}`,
    `Memory:  about ${bytes(memoryBytes)}`,
    `Disk:    about ${bytes(diskBytes)}, with full output`,
    `Time:    about ${formatDuration(seconds)}${parts > 1 ? `, or ${formatDuration(seconds / parts)} a shard` : ''}`,
  ].join('\n');
}
