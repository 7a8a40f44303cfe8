/** WASM memory for the kernels: who owns which bytes, and the modules that run on them. */
import { InputError } from '../../errors';
import { grantedBytes, outOfAddressSpace } from '../address-space';

/** A compiled AssemblyScript module in base64, as the build writes it to build/wasm/. */
export interface KernelModule<Kernels> {
  portable: string;
  /** The same with fused multiply-adds, for engines that have relaxed SIMD. */
  relaxed?: string;
  /** Never set: it carries the exports' type. */
  kernels?: Kernels;
}

/** A typed array inside a heap. Kernels take its `byteOffset`. */
interface ArrayType<View> {
  BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

const PAGE_BYTES = 65536;
const MAX_PAGES = 65536;
/** The first pages hold the modules' constants. See scripts/wasm.mjs. */
const CONSTANT_PAGES = 32;
const CACHE_LINE_BYTES = 64;

/** The last page is left out, so that the end of every array has a 32-bit address. */
const LAST_ADDRESS = (MAX_PAGES - 1) * PAGE_BYTES;

/** How far each memory that this thread made can grow. */
const capacityBytes = new WeakMap<WebAssembly.Memory, number>();

/** A memory with room for `knownBytes`, and for as much more as it can be given. */
function newMemory(knownBytes = 0): WebAssembly.Memory {
  const bytes = grantedBytes(Math.min(knownBytes, LAST_ADDRESS));
  const maximum = Math.min(MAX_PAGES, CONSTANT_PAGES + Math.ceil(bytes / PAGE_BYTES));
  try {
    const memory = new WebAssembly.Memory({ initial: CONSTANT_PAGES, maximum, shared: true });
    capacityBytes.set(memory, maximum * PAGE_BYTES);
    return memory;
  } catch {
    throw outOfAddressSpace();
  }
}

const compiled = new Map<KernelModule<unknown>, WebAssembly.Module>();

function compile({ portable, relaxed }: KernelModule<unknown>): WebAssembly.Module {
  const decode = (base64: string): Uint8Array<ArrayBuffer> => {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    return bytes;
  };
  const faster = relaxed === undefined ? undefined : decode(relaxed);
  return new WebAssembly.Module(faster && WebAssembly.validate(faster) ? faster : decode(portable));
}

/**
 * WASM memory, handed out like a stack, with the kernels that run on it. The memory is of the shared kind, so arrays
 * stay valid when it grows, and threads can work on it together where the host lets them.
 */
export class Heap {
  private readonly instances = new Map<KernelModule<unknown>, unknown>();
  /** Memory from here on was never handed out, so it is zero without being touched. */
  private untouched: number;

  /** Without arguments, a new memory. With them, the zeroed part of another heap's memory that it has reserved. */
  constructor(
    readonly memory = newMemory(),
    private top = CONSTANT_PAGES * PAGE_BYTES,
    private readonly end = Math.min(LAST_ADDRESS, capacityBytes.get(memory) ?? LAST_ADDRESS),
  ) {
    this.untouched = top;
  }

  /**
   * A new heap with room for at least `bytes`. Where address space is limited, `new Heap()` gets only a thread's share
   * of it, so a heap that is large, or that many threads will use, should be made this way.
   */
  static holding(bytes: number): Heap {
    return new Heap(newMemory(bytes));
  }

  get freeBytes(): number {
    return this.end - this.top;
  }

  kernels<Kernels>(module: KernelModule<Kernels>): Kernels {
    if (!compiled.has(module)) compiled.set(module, compile(module));
    if (!this.instances.has(module)) {
      const instance = new WebAssembly.Instance(compiled.get(module)!, { env: { memory: this.memory } });
      this.instances.set(module, instance.exports);
    }
    return this.instances.get(module) as Kernels;
  }

  /** The address of `bytes` zeroed bytes. */
  reserve(bytes: number): number {
    const address = Math.ceil(this.top / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    if (!(address + bytes <= LAST_ADDRESS)) {
      throw new InputError(
        'This job needs more than the 4 GiB that WebAssembly can address. Use a coarser pixel or a smaller box.',
      );
    }
    if (address + bytes > this.end) throw outOfAddressSpace();
    this.top = address + bytes;
    const missingPages = Math.ceil((this.top - this.memory.buffer.byteLength) / PAGE_BYTES);
    try {
      if (missingPages > 0) this.memory.grow(missingPages);
    } catch {
      throw outOfAddressSpace();
    }
    const usedBytes = Math.min(this.top, this.untouched) - address;
    // Shared memory is filled an element at a time, so the widest is the quickest.
    if (usedBytes > 0) new Float64Array(this.memory.buffer, address, Math.ceil(usedBytes / 8)).fill(0);
    this.untouched = Math.max(this.untouched, this.top);
    return address;
  }

  /** A new array of `content` zeros, or a copy of `content`. */
  array<View extends { set(values: ArrayLike<number>): void }>(
    type: ArrayType<View>,
    content: number | ArrayLike<number>,
  ): View {
    const length = typeof content === 'number' ? content : content.length;
    const array = this.view(type, this.reserve(length * type.BYTES_PER_ELEMENT), length);
    if (typeof content !== 'number') array.set(content);
    return array;
  }

  view<View>(type: ArrayType<View>, address: number, length: number): View {
    // Another thread may have grown the memory; growing by nothing refreshes this thread's buffer.
    if (address + length * type.BYTES_PER_ELEMENT > this.memory.buffer.byteLength) this.memory.grow(0);
    return new type(this.memory.buffer, address, length);
  }

  /** Returns a function that frees all that is allocated from now on. */
  mark(): () => void {
    const top = this.top;
    return () => void (this.top = top);
  }

  /** Runs synchronous `work`, then frees what it allocated. Copy results out with `slice()`. */
  scoped<Result>(work: (heap: Heap) => Result): Result {
    const release = this.mark();
    try {
      return work(this);
    } finally {
      release();
    }
  }
}

let scratch: Heap | undefined;

/** Runs synchronous `work` on this thread's own heap, then frees what it allocated. Calls may nest. */
export function withScratch<Result>(work: (heap: Heap) => Result): Result {
  return (scratch ??= new Heap()).scoped(work);
}
