import { join } from 'pathe';
import { messageOf } from '../../errors';
import { readInput, writeOutputs } from '../files';
import type { Host } from '../host';
import { Busy } from '../checkpoint/lock';

const FAILURE_FILE = 'error.txt';

/** Runs work on one search of a batch, and leaves the cause of any failure in its folder, for the report. */
export async function attempt<Result>(host: Host, folder: string, work: () => Promise<Result>): Promise<Result> {
  try {
    const result = await work();
    await host.files.remove(join(folder, FAILURE_FILE));
    return result;
  } catch (error) {
    if (!host.interrupted.aborted && !(error instanceof Busy)) {
      await writeOutputs(host, folder, [{ name: FAILURE_FILE, content: `${messageOf(error)}\n` }]).catch(
        () => undefined,
      );
    }
    throw error;
  }
}

export async function lastFailure(host: Host, folder: string): Promise<string | undefined> {
  const bytes = await readInput(host, join(folder, FAILURE_FILE)).catch(() => undefined);
  return bytes && new TextDecoder().decode(bytes).trim();
}
