/** Which WebGPU adapters a job takes, and why. */
import { InputError, messageOf } from '../../errors';
import { BACKENDS, GpuOutOfReach, runtimeOf, type RunOptions } from '../runtime';

/** Older hosts lack the flag that marks a software adapter, so its name is looked at too. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|basic render|\bwarp\b/i;

export interface AdapterChoice {
  /** Empty if the work is for the CPU. */
  adapters: GPUAdapter[];
  /** Why, as a clause to follow "because". */
  reason: string;
  /** Whether the machine has a GPU that goes unused for a reason that the user could mend. */
  isOutOfReach?: boolean;
}

export function nameOf({ info }: GPUAdapter): string {
  // Dawn puts the board in `device` and the driver in `description`; Deno has a number in `device`.
  const board = /[a-z]{2}/i.test(info.device) && !/^0x/.test(info.device) ? info.device.replace(/-+$/, '') : '';
  return board || info.description || `${info.vendor} ${info.architecture}`.trim() || 'an unnamed adapter';
}

export function isSoftware({ info }: GPUAdapter): boolean {
  return info.isFallbackAdapter || SOFTWARE_NAMES.test(`${info.architecture} ${info.device} ${info.description}`);
}

/** What the host offers, and why that is nothing if it is. */
export async function listAdapters(options: RunOptions, limit: number, hardwareOnly: boolean): Promise<AdapterChoice> {
  try {
    const adapters = (await runtimeOf(options).findAdapters?.(limit, { hardwareOnly })) ?? [];
    return { adapters, reason: adapters.length > 0 ? 'a GPU was found' : 'WebGPU found no GPU' };
  } catch (error) {
    return { adapters: [], reason: messageOf(error), isOutOfReach: error instanceof GpuOutOfReach };
  }
}

/** Applies `options.backend` and `options.boards`. Throws InputError if a GPU is demanded and there is none. */
export async function chooseAdapters(options: RunOptions): Promise<AdapterChoice> {
  const { backend = 'auto', boards = 1 } = options;
  if (!BACKENDS.includes(backend)) {
    throw new InputError(`backend must be one of ${BACKENDS.join(', ')}, not ${backend}.`);
  }
  if (!Number.isInteger(boards) || boards < 1) throw new InputError(`boards must be 1 or more, not ${boards}.`);
  if (backend === 'cpu') return { adapters: [], reason: 'it was asked for' };

  const found = await listAdapters(options, boards, backend !== 'gpu');
  const hardware = found.adapters.filter((adapter) => !isSoftware(adapter));
  const adapters = backend === 'gpu' && hardware.length === 0 ? found.adapters.slice(0, 1) : hardware;
  if (adapters.length > 0) return { adapters, reason: backend === 'auto' ? found.reason : 'it was asked for' };

  const [software] = found.adapters;
  const reason = software ? `the only WebGPU adapter, ${nameOf(software)}, is software` : found.reason;
  if (backend === 'auto') return { ...found, adapters, reason };
  throw new InputError(`A GPU was asked for, but ${reason}. Use --backend auto or cpu; see ewald doctor.`);
}
