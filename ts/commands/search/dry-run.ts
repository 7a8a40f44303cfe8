import { format } from 'd3-format';
import type { Model } from '../../job/index';
import { estimateSearch, type SearchEstimate } from '../../matching/plan/estimate';
import type { CascadePlan } from '../../matching/result';
import { describePlan, describeRecall } from '../../report/plan';
import { formatBytes, formatDuration } from '../../report/text';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import type { Request } from '../../runs/request';
import { openSearch } from '../../runs/run';

export type Cost = SearchEstimate & { orientations: number; plan?: CascadePlan };

/** Checks a search's input, and works out what it would cost. Writes nothing. */
export async function costOf(host: Host, terminal: Terminal, request: Request, model?: Model): Promise<Cost> {
  const { prepared, options, openSeconds } = await openSearch(host, terminal, request, model);
  const estimate = await estimateSearch(prepared, options);
  const { seconds, secondsRange } = estimate;
  return {
    orientations: prepared.orientations.count,
    ...estimate,
    seconds: openSeconds + seconds,
    ...(secondsRange && { secondsRange: [openSeconds + secondsRange[0], openSeconds + secondsRange[1]] }),
    ...(prepared.plan && { plan: prepared.plan }),
  };
}

/** `parts` is the number of shards. */
export function describeCost(cost: Cost, parts = 1): string {
  const { orientations, correlations, tiles, memoryBytes, diskBytes, seconds, secondsRange, plan } = cost;
  const count = format(',');
  const range = secondsRange ? ` (${secondsRange.map(formatDuration).join(' to ')}, by how crowded the image is)` : '';
  const shards = plan ? `; ${parts} shards divide the screen` : `, or ${formatDuration(seconds / parts)} a shard`;
  return [
    ...(plan ? [`Plan:    ${describePlan(plan)}`, `Recall:  ${describeRecall(plan)}`] : []),
    `Work:    ${count(orientations)} orientations, ${count(correlations)} correlations${tiles > 1 ? ` in each of ${tiles} tiles` : ''}`,
    `Memory:  about ${formatBytes(roughly(memoryBytes))}`,
    `Disk:    about ${formatBytes(roughly(diskBytes))}, with full output`,
    `Time:    about ${formatDuration(seconds)}${range}${parts > 1 ? shards : ''}`,
  ].join('\n');
}

const roughly = (value: number): number => Number(value.toPrecision(2));
