/** Shares a search's blocks among several GPUs. */
import { least, sum } from 'd3-array';
import { checkedCorrelator } from '../../check/checked-correlator';
import type { Correlator, CorrelatorSetup } from '../../correlator';
import { openGpuCorrelator, type GpuCorrelator } from './correlator';

/** A board that has not been timed yet is given one block at a time. */
function waitSeconds({ board, underWay }: { board: GpuCorrelator; underWay: number }): number {
  if (board.blockSeconds === undefined) return underWay > 0 ? Number.MAX_VALUE : 0;
  return (underWay + 1) * board.blockSeconds;
}

/**
 * Every board holds every layer. A block goes to the board that should finish it first, since blocks are taken in
 * order, and a laptop's built-in GPU must not hold up a board ten times as fast.
 */
export function joinBoards(boards: GpuCorrelator[]): Correlator {
  const queues = boards.map((board) => ({ board, underWay: 0 }));
  return {
    backend: 'gpu',
    workers: boards.length,
    get concurrency() {
      return sum(boards, (board) => board.concurrency);
    },
    load: async (layers) => void (await Promise.all(boards.map((board) => board.load(layers)))),
    correlate(rotations) {
      const queue = least(queues, (a, b) => waitSeconds(a) - waitSeconds(b) || a.underWay - b.underWay)!;
      queue.underWay++;
      return queue.board.correlate(rotations).finally(() => queue.underWay--);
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

/** One correlator on all of `adapters`, each checked against the CPU. Throws BackendLost if any of them fails. */
export async function openBoards(adapters: readonly GPUAdapter[], setup: CorrelatorSetup): Promise<Correlator> {
  const boards: GpuCorrelator[] = [];
  try {
    for (const adapter of adapters) boards.push(checkedCorrelator(await openGpuCorrelator(adapter, setup), setup));
  } catch (error) {
    for (const board of boards) board.close();
    throw error;
  }
  return joinBoards(boards);
}
