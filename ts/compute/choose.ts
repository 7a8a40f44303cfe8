import { BackendLost } from './backend-lost';
import type { Correlator, CorrelatorSetup } from './correlator';
import type { Notice, RunOptions } from './runtime';
import { openCpuCorrelator } from './wasm/correlator';
import { chooseAdapters, isSoftware, nameOf } from './webgpu/adapters';
import { openBoards } from './webgpu/search/boards';

/**
 * Opens the back end that `options` call for, and says which and why. A GPU that cannot hold the job gives way to the
 * CPU. Throws InputError if a GPU is demanded and there is none.
 */
export async function openCorrelator(setup: CorrelatorSetup, options: RunOptions = {}): Promise<Correlator> {
  const say = (level: Notice['level'], text: string): void => options.onNotice?.({ level, text });
  async function onCpu(level: Notice['level'], reason: string): Promise<Correlator> {
    const correlator = await openCpuCorrelator(setup, options);
    const threads = `${correlator.workers} thread${correlator.workers === 1 ? '' : 's'}`;
    say(level, `Computing on the CPU (${threads}), because ${reason}.`);
    return correlator;
  }

  const { adapters, reason } = await chooseAdapters(options);
  if (adapters.length === 0) return onCpu('info', reason);

  const names = adapters.map(nameOf).join('; ');
  say(
    'info',
    `Computing on ${adapters.length === 1 ? 'the GPU' : `${adapters.length} GPUs`} (${names}), because ${reason}.`,
  );
  if (adapters.length < (options.boards ?? 1)) {
    say('info', `${options.boards} boards were allowed, but WebGPU tells only ${adapters.length} apart here.`);
  }
  if (adapters.some(isSoftware)) say('warning', `${names} is software, and far slower than --backend cpu.`);
  try {
    return await openBoards(adapters, setup);
  } catch (error) {
    if (!(error instanceof BackendLost)) throw error;
    return onCpu('warning', `the GPU failed: ${error.message}`);
  }
}
