/** Compiles a kernel together with the generated transform that it calls. */
import type { Gpu, Kernel } from '../gpu';
import { generateTransform, type LineTransform } from './generate';
import { planLine } from './plan';

/** A kernel built round `transformLine`. Its twiddle table is bound already, so its resources start at binding 1. */
export interface LineKernel extends Kernel {
  /** How many workgroups it takes to do `lines` lines. */
  workgroupsFor(lines: number): number;
}

/** Joins `source` to a transform of `length` points. `generateTransform` says what `source` must define. */
export async function compileLineKernel(
  gpu: Gpu,
  name: string,
  source: string,
  { length, ...transform }: { length: number } & Omit<LineTransform, 'plan'>,
  constants: Record<string, number>,
): Promise<LineKernel> {
  const plan = planLine(length, gpu.device.limits.maxComputeWorkgroupStorageSize);
  const { code, twiddles } = generateTransform({ plan, ...transform });
  const kernel = await gpu.compile(name, code + source, constants);
  const table = await gpu.checked(() => gpu.upload(twiddles));
  return {
    bind: (resources, workgroups) => kernel.bind([table, ...resources], workgroups),
    workgroupsFor: (lines) => Math.ceil(lines / plan.linesPerWorkgroup),
  };
}
