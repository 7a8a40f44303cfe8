/** Opens the back end for a search, and keeps the search going when a GPU fails. */
import { InputError } from '../errors';
import { BackendLost, describeFault, strictFailure, WrongAnswer } from './backend-lost';
import type { Correlator, CorrelatorSetup } from './correlator';
import { runtimeOf, type Notice, type RunOptions } from './runtime';
import { openCpuCorrelator } from './wasm/correlator';
import { chooseAdapters, isSoftware, nameOf } from './webgpu/adapters';
import { openBoards } from './webgpu/search/boards';

/**
 * Opens the back end that `options` call for, and says which and why. A GPU that cannot hold the job gives way to the
 * CPU, unless the back end is `gpu-strict`. Throws InputError if a GPU is demanded and there is none.
 */
export async function openCorrelator(setup: CorrelatorSetup, options: RunOptions = {}): Promise<Correlator> {
  const say = (level: Notice['level'], text: string): void => options.onNotice?.({ level, text });
  async function onCpu(level: Notice['level'], reason: string): Promise<Correlator> {
    const correlator = await openCpuCorrelator(setup, options);
    const threads = `${correlator.workers} thread${correlator.workers === 1 ? '' : 's'}`;
    say(level, `Computing on the CPU (${threads}), because ${reason}.`);
    return correlator;
  }

  const { adapters, reason, isOutOfReach } = await chooseAdapters(options);
  if (adapters.length === 0) return onCpu(isOutOfReach ? 'warning' : 'info', reason);

  const names = adapters.map(nameOf).join('; ');
  say(
    'info',
    `Computing on ${adapters.length === 1 ? 'the GPU' : `${adapters.length} GPUs`} (${names}), because ${reason}.`,
  );
  if (adapters.length < (options.boards ?? 1)) {
    say('info', `${options.boards} boards were allowed, but WebGPU tells only ${adapters.length} apart here.`);
  }
  if (adapters.some(isSoftware)) say('warning', `${names} is software, and far slower than --backend cpu.`);
  const warning = runtimeOf(options).gpuWarning?.();
  if (warning) say('warning', warning);
  try {
    return await openBoards(adapters, setup);
  } catch (error) {
    if (!(error instanceof BackendLost)) throw error;
    if (options.backend === 'gpu-strict') throw strictFailure(error);
    return onCpu('warning', `the GPU failed: ${error.message}`);
  }
}

/**
 * Runs `work` on a correlator, and closes that afterwards. When a GPU fails, `work` is called again with another
 * correlator, and must carry on from its last `takeSums`. A GPU that was lost is opened once more. After a second
 * loss, or one wrong answer, the CPU takes over; with the back end `gpu-strict` the search fails instead.
 */
export async function withCorrelator<Result>(
  setup: CorrelatorSetup,
  options: RunOptions,
  work: (correlator: Correlator) => Promise<Result>,
): Promise<Result> {
  let correlator = await openCorrelator(setup, options);
  for (let faults = 1; ; faults++) {
    let fault: BackendLost;
    try {
      return await work(correlator);
    } catch (error) {
      if (!(error instanceof BackendLost) || correlator.backend === 'cpu') throw error;
      fault = error;
    } finally {
      correlator.close();
    }

    const triesAgain = faults === 1 && !(fault instanceof WrongAnswer);
    const isStrict = options.backend === 'gpu-strict';
    if (isStrict && !triesAgain) throw strictFailure(fault);
    const next = triesAgain ? 'Opening the GPU again.' : 'Carrying on with the CPU.';
    options.onNotice?.({ level: 'warning', text: `${describeFault(fault)} ${next}` });
    const onCpu = (): Promise<Correlator> => openCpuCorrelator(setup, options);
    correlator = await (triesAgain ? openCorrelator(setup, options) : onCpu()).catch((error: unknown) => {
      if (!triesAgain || !(error instanceof InputError)) throw error;
      // The GPU that was demanded is now gone altogether.
      if (isStrict) throw strictFailure(fault);
      options.onNotice?.({ level: 'warning', text: 'The GPU is gone. Carrying on with the CPU.' });
      return onCpu();
    });
  }
}
