import type { Correlator, CorrelatorSetup } from '../../correlator';
import { openGpuCorrelator } from './correlator';

/** Every board holds every layer, and each block goes to the board with the fewest under way. */
function joinBoards(boards: Correlator[]): Correlator {
  const underWay = boards.map(() => 0);
  return {
    backend: 'gpu',
    workers: boards.length,
    concurrency: boards.reduce((sum, board) => sum + board.concurrency, 0),
    load: async (layers) => void (await Promise.all(boards.map((board) => board.load(layers)))),
    correlate(rotations) {
      const idlest = underWay.indexOf(Math.min(...underWay));
      underWay[idlest]++;
      return boards[idlest].correlate(rotations).finally(() => underWay[idlest]--);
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
