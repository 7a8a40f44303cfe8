/** A GPU was lost, ran out of memory or cannot hold the job. What it had not handed over must be redone elsewhere. */
export class BackendLost extends Error {
  override readonly name = 'BackendLost';
}

/** A GPU's results differ from the CPU's. It is not trusted again. */
export class WrongAnswer extends BackendLost {}
