/**
 * Node surrounds every WASM memory with 10 GB of unused address space, so that it need not check each access. Under a
 * limit on address space, Ewald starts itself again with the flag that turns that off, which cannot be set later.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { outOfAddressSpace, setAddressSpace } from '../../ts/compute/address-space';
import { limitedAddressSpace } from './limits';

export const COMPACT_MEMORY_FLAG = '--disable-wasm-trap-handler';
/** Room for the memories of some hundreds of threads. Above this the flag would only cost speed. */
const AMPLE_ADDRESS_BYTES = 2 ** 42;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const INTERRUPT = 'interrupt';
const RELAUNCHED = 'EWALD_RELAUNCHED';

export function hasCompactMemory(): boolean {
  return [...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((flags) => flags.includes(COMPACT_MEMORY_FLAG));
}

export function needsRelaunch(): boolean {
  const isTight = (limitedAddressSpace()?.limitBytes ?? Infinity) < AMPLE_ADDRESS_BYTES;
  return isTight && !hasCompactMemory() && process.allowedNodeEnvironmentFlags.has(COMPACT_MEMORY_FLAG);
}

/** Runs the same command in a new Node, and returns its exit status. */
export async function relaunch(): Promise<number> {
  const child = spawn(process.execPath, [COMPACT_MEMORY_FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    // The C library otherwise reserves 64 MB for each thread, Node's own among them.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, [RELAUNCHED]: '1' },
  });
  // Ctrl-C reaches both processes. Passed on as a signal, it would count as a second one.
  onStopSignals(
    () => child.send(INTERRUPT, () => undefined),
    () => process.exit(130),
  );
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  if (status !== null) return status;
  if (signal === 'SIGKILL') return 128 + constants.signals.SIGKILL;
  // The engine aborts when it finds no room for an array, a thread or compiled code.
  setAddressSpace(limitedAddressSpace());
  process.stderr.write(`Error: Node ended with ${signal}. The likely cause: ${outOfAddressSpace().message}\n`);
  return 1;
}

function onStopSignals(onFirst: () => void, onSecond: () => void): void {
  let count = 0;
  for (const signal of STOP_SIGNALS) process.on(signal, () => (count++ === 0 ? onFirst() : onSecond()));
}

/** Aborted by the first signal, which lets the command save its work. A second ends it at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  onStopSignals(
    () => controller.abort(),
    () => process.exit(130),
  );
  if (process.env[RELAUNCHED] && process.channel) {
    process.on('message', () => controller.abort());
    // The process that the user knows of was killed.
    process.on('disconnect', () => process.exit(130));
  }
  return controller.signal;
}
