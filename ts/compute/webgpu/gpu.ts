/** A thin cover for a WebGPU device: buffers, kernels, and faults turned into errors. */
import { messageOf } from '../../errors';
import { BackendLost } from '../backend-lost';
import { nameOf } from './adapters';
import { Commands, type Dispatch } from './commands';

/** The specification's values. Node has no globals for them. */
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };
export const MAP_READ = 1;

/** The limits that are raised to what the adapter offers. Nothing needs more than their defaults. */
const USEFUL_LIMITS = ['maxBufferSize', 'maxStorageBufferBindingSize', 'maxComputeWorkgroupStorageSize'] as const;

export type Resource = GPUBuffer | GPUBindingResource;

export type { Dispatch };

export interface Kernel {
  /** `resources` are bindings 0, 1, … of group 0. The kernel must use every one. */
  bind(resources: Resource[], workgroups: Dispatch['workgroups']): Dispatch;
}

/**
 * One device. WebGPU reports faults late or not at all, and carries on with zeros, so every other method is to be
 * called inside `checked`, which turns each fault into BackendLost.
 */
export class Gpu {
  private lossReason?: string;

  private constructor(
    readonly device: GPUDevice,
    readonly name: string,
  ) {
    void device.lost.then(({ message }) => (this.lossReason = `the device was lost (${message.trim()})`));
  }

  /** An adapter serves only once. */
  static async open(adapter: GPUAdapter): Promise<Gpu> {
    const requiredLimits = Object.fromEntries(USEFUL_LIMITS.map((limit) => [limit, adapter.limits[limit]]));
    try {
      return new Gpu(await adapter.requestDevice({ requiredLimits }), nameOf(adapter));
    } catch (error) {
      throw new BackendLost(`the device cannot be opened (${messageOf(error)})`, { cause: error });
    }
  }

  /** The largest storage buffer that a kernel can be given. */
  get maxBindingBytes(): number {
    return Math.min(this.device.limits.maxStorageBufferBindingSize, this.device.limits.maxBufferSize);
  }

  /** At least `count` workgroups, in as many rows as the limit on one dimension makes necessary. */
  gridOf(count: number): [number, number] {
    const rows = Math.ceil(count / this.device.limits.maxComputeWorkgroupsPerDimension);
    return [Math.ceil(count / rows), rows];
  }

  /** Runs `work`, whose calls to the device must all come before its first `await`. */
  async checked<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const filters = ['validation', 'internal', 'out-of-memory'] as const;
    for (const filter of filters) this.device.pushErrorScope(filter);
    const running = (async () => work())();
    const [outcome, ...scopes] = await Promise.allSettled([running, ...filters.map(() => this.device.popErrorScope())]);
    // A failed allocation makes all that follows invalid, so it is named first.
    const fault = scopes.find((scope) => scope.status === 'fulfilled' && scope.value);
    const reason = this.lossReason ?? (fault?.status === 'fulfilled' ? fault.value?.message.trim() : undefined);
    if (reason !== undefined) throw new BackendLost(reason);
    if (outcome.status === 'fulfilled') return outcome.value;
    throw new BackendLost(messageOf(outcome.reason) || 'the device was lost', { cause: outcome.reason });
  }

  /** Compiles a kernel whose entry point is `main`. Each of `constants` is declared before it as a u32. */
  async compile(name: string, source: string, constants: Record<string, number> = {}): Promise<Kernel> {
    const { device } = this;
    const declarations = Object.entries(constants).map(([constant, value]) => `const ${constant} = ${value}u;\n`);
    const pipeline = await this.checked(() => {
      const module = device.createShaderModule({ label: name, code: declarations.join('') + source });
      return device.createComputePipelineAsync({ label: name, layout: 'auto', compute: { module } });
    });
    const layout = pipeline.getBindGroupLayout(0);
    return {
      bind(resources, workgroups) {
        const entries = resources.map((given, binding) => ({
          binding,
          resource: 'mapState' in given ? { buffer: given } : given,
        }));
        return { pipeline, bindings: device.createBindGroup({ layout, entries }), workgroups };
      },
    };
  }

  /** A zeroed buffer that can be copied to and from. */
  allocate(bytes: number, usage = USAGE.storage): GPUBuffer {
    if (bytes > this.maxBindingBytes) {
      const needed = Math.ceil(bytes / 2 ** 20);
      const limit = Math.ceil(this.maxBindingBytes / 2 ** 20);
      throw new BackendLost(`the job needs a buffer of ${needed} MiB, and the device's limit is ${limit} MiB`);
    }
    return this.device.createBuffer({ size: bytes, usage: usage | USAGE.copySource | USAGE.copyTarget });
  }

  upload(values: ArrayBufferView, usage = USAGE.storage): GPUBuffer {
    const buffer = this.allocate(values.byteLength, usage);
    this.write(buffer, values);
    return buffer;
  }

  /** Takes effect after the work submitted so far, and before any that follows. */
  write(buffer: GPUBuffer, values: ArrayBufferView, offsetBytes = 0): void {
    // Deno 2.9 crashes on an empty array.
    if (values.byteLength > 0) this.device.queue.writeBuffer(buffer, offsetBytes, unshared(values));
  }

  /** Zeroes `buffer` after the work submitted so far. */
  clear(buffer: GPUBuffer): void {
    const commands = new Commands(this.device);
    commands.clear(buffer);
    commands.submit();
  }

  /** Runs `dispatches` in order, as one submission, after all earlier ones. Does not wait. */
  submit(dispatches: readonly Dispatch[]): void {
    const commands = new Commands(this.device);
    commands.run(dispatches);
    commands.submit();
  }

  /** The contents of `buffers`, end to end, once the work submitted so far is done. */
  async read(...buffers: GPUBuffer[]): Promise<ArrayBuffer> {
    const staging = this.allocateStaging(buffers.reduce((sum, buffer) => sum + buffer.size, 0));
    try {
      const commands = new Commands(this.device);
      let offset = 0;
      for (const buffer of buffers) {
        commands.copy({ from: buffer, to: staging, toOffset: offset, bytes: buffer.size });
        offset += buffer.size;
      }
      commands.submit();
      await staging.mapAsync(MAP_READ);
      return staging.getMappedRange().slice(0);
    } finally {
      staging.destroy();
    }
  }

  /** A buffer that is only written and copied from, so that the limit on a binding does not hold for it. */
  allocateForCopies(bytes: number): GPUBuffer {
    return this.device.createBuffer({ size: bytes, usage: USAGE.copySource | USAGE.copyTarget });
  }

  /** A buffer that results are copied to, and that the host can map. */
  allocateStaging(bytes: number): GPUBuffer {
    return this.device.createBuffer({ size: bytes, usage: USAGE.mapRead | USAGE.copyTarget });
  }

  /** Frees the device and all that was made on it. */
  close(): void {
    this.device.destroy();
  }
}

/** The bytes of `values`, copied if they lie in shared memory, which not every WebGPU takes. */
function unshared({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array<ArrayBuffer> {
  if (buffer instanceof ArrayBuffer) return new Uint8Array(buffer, byteOffset, byteLength);
  return new Uint8Array(buffer, byteOffset, byteLength).slice();
}
