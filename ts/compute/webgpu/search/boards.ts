import { least } from 'd3-array';
import type { Correlator, CorrelatorSetup } from '../../correlator';
import { openGpuCorrelator } from './correlator';

const SMOOTHING = 0.25;

/** A board that has not finished a block yet is given one at a time. */
function waitMs({ underWay, blockMs }: { underWay: number; blockMs: number }): number {
  return blockMs === 0 && underWay > 0 ? Number.MAX_VALUE : (underWay + 1) * blockMs;
}

/**
 * Every board holds every layer. A block goes to the board that should finish it first, since blocks are taken in
 * order, and a laptop's built-in GPU must not hold up a board ten times as fast.
 */
export function joinBoards(boards: Correlator[]): Correlator {
  const queues = boards.map((board) => ({ board, underWay: 0, blockMs: 0, sinceMs: 0 }));
  return {
    backend: 'gpu',
    workers: boards.length,
    concurrency: boards.reduce((sum, board) => sum + board.concurrency, 0),
    load: async (layers) => void (await Promise.all(boards.map((board) => board.load(layers)))),
    async correlate(rotations) {
      const queue = least(queues, (a, b) => waitMs(a) - waitMs(b) || a.underWay - b.underWay)!;
      if (queue.underWay++ === 0) queue.sinceMs = performance.now();
      const result = await queue.board.correlate(rotations).finally(() => queue.underWay--);
      // Results can come in bursts, so the estimate is smoothed.
      const nowMs = performance.now();
      queue.blockMs += (nowMs - queue.sinceMs - queue.blockMs) * (queue.blockMs > 0 ? SMOOTHING : 1);
      queue.sinceMs = nowMs;
      return result;
    },
    async takeSums() {
      const sums = await boards[0].takeSums();
      for (const board of boards.slice(1)) {
        (await board.takeSums()).forEach((values, layer) => {
          for (let index = 0; index < values.length; index++) sums[layer][index] += values[index];
        });
      }
      return sums;
    },
    close: () => boards.forEach((board) => board.close()),
  };
}

/** One correlator on all of `adapters`. Throws BackendLost if any of them fails. */
export async function openBoards(adapters: readonly GPUAdapter[], setup: CorrelatorSetup): Promise<Correlator> {
  const boards: Correlator[] = [];
  try {
    for (const adapter of adapters) boards.push(await openGpuCorrelator(adapter, setup));
  } catch (error) {
    for (const board of boards) board.close();
    throw error;
  }
  return joinBoards(boards);
}
