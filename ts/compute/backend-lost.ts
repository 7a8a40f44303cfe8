/** The ways in which a GPU fails. */

/** A GPU was lost, ran out of memory or cannot hold the job. What it had not handed over must be redone elsewhere. */
export class BackendLost extends Error {
  override readonly name = 'BackendLost';
}

/** A GPU's results differ from the CPU's. It is not trusted again. */
export class WrongAnswer extends BackendLost {}

export function describeFault({ message }: BackendLost): string {
  return `The GPU failed: ${message.replace(/\.$/, '')}.`;
}

/** What ends a job on the back end `gpu-strict`. It is no BackendLost, so nothing above falls back to the CPU. */
export function strictFailure(fault: BackendLost): Error {
  return new Error(`${describeFault(fault)} The back end gpu-strict does not go on with the CPU.`, { cause: fault });
}
