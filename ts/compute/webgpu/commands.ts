/** Records dispatches and copies for a device, with as few calls as it can: each one crosses into native code. */

/** A kernel with its resources and its number of workgroups. It can be submitted any number of times. */
export interface Dispatch {
  pipeline: GPUComputePipeline;
  bindings: GPUBindGroup;
  workgroups: [x: number, y?: number, z?: number];
}

interface Copy {
  from: GPUBuffer;
  fromOffset?: number;
  to: GPUBuffer;
  toOffset?: number;
  bytes: number;
}

/** All that is recorded runs in order, once it is submitted. Recording may go on after that. */
export class Commands {
  private encoder?: GPUCommandEncoder;
  private pass?: GPUComputePassEncoder;

  constructor(private readonly device: GPUDevice) {}

  run(dispatches: readonly Dispatch[]): void {
    const pass = (this.pass ??= this.outsidePass().beginComputePass());
    for (const { pipeline, bindings, workgroups } of dispatches) {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, bindings);
      pass.dispatchWorkgroups(workgroups[0], workgroups[1] ?? 1, workgroups[2] ?? 1);
    }
  }

  copy({ from, fromOffset = 0, to, toOffset = 0, bytes }: Copy): void {
    this.outsidePass().copyBufferToBuffer(from, fromOffset, to, toOffset, bytes);
  }

  /** Zeroes the first `bytes` of `buffer`. */
  clear(buffer: GPUBuffer, bytes = buffer.size): void {
    this.outsidePass().clearBuffer(buffer, 0, bytes);
  }

  /** Does not wait. */
  submit(): void {
    this.device.queue.submit([this.outsidePass().finish()]);
    this.encoder = undefined;
  }

  private outsidePass(): GPUCommandEncoder {
    this.pass?.end();
    this.pass = undefined;
    return (this.encoder ??= this.device.createCommandEncoder());
  }
}
