/** The cores, memory and address space that a machine, its container and its scheduler allow this process. */
import type { AddressSpace } from '../../ts/compute/address-space';
import type { Runtime } from '../../ts/compute/runtime';
import { thisSystem, type System } from './system';

const MEBIBYTE = 2 ** 20;

/** Linux and Slurm write "no limit" as a word, as −1 or as 0. */
function limitOf(value: string | number | undefined): number {
  return Number(value) > 0 ? Number(value) : Infinity;
}

/**
 * The folders of the process's control group and of all above it, any of which may hold the limit: Slurm sets it on the
 * job, above the task. A container sees its own group as the root. Version 2 has one tree, and version 1 one a controller.
 */
function controlGroups(system: System, controller: 'cpu' | 'memory'): string[] {
  const lines = system.readText('/proc/self/cgroup') ?? '';
  return [...lines.matchAll(/^\d+:([^:\n]*):(.*)$/gm)].flatMap(([, controllers, path]) => {
    if (controllers !== '' && !controllers.split(',').includes(controller)) return [];
    const parts = [
      controllers === '' ? '/sys/fs/cgroup' : `/sys/fs/cgroup/${controller}`,
      ...path.split('/').filter(Boolean),
    ];
    return parts.map((_, depth) => parts.slice(0, depth + 1).join('/'));
  });
}

function coreQuota(system: System, folder: string): number {
  const ofVersion1 = (): (string | undefined)[] =>
    ['quota', 'period'].map((name) => system.readText(`${folder}/cpu.cfs_${name}_us`));
  const [quota, period] = system.readText(`${folder}/cpu.max`)?.split(' ') ?? ofVersion1();
  return limitOf(Math.ceil(Number(quota) / Number(period)));
}

function addressLimitBytes(system: System): number | undefined {
  const soft = /^Max address space\s+(\d+)/m.exec(system.readText('/proc/self/limits') ?? '')?.[1];
  return soft === undefined ? undefined : Number(soft);
}

/** `machineCores` are those that the process may run on. Slurm's variables count too, since not every site enforces them. */
export function allowedResources(
  machineCores: number,
  system = thisSystem,
): Pick<Runtime, 'cores' | 'memoryBytes' | 'addressSpaceBytes'> {
  const slurmCores = limitOf(system.environment('SLURM_CPUS_PER_TASK') ?? system.environment('SLURM_CPUS_ON_NODE'));
  const quotas = controlGroups(system, 'cpu').map((folder) => coreQuota(system, folder));
  const groupLimits = controlGroups(system, 'memory').flatMap((folder) =>
    ['memory.max', 'memory.high', 'memory.limit_in_bytes'].map((name) => system.readText(`${folder}/${name}`)),
  );
  const memoryBytes = Math.min(
    ...[system.memoryBytes(), ...groupLimits].map(limitOf),
    MEBIBYTE * limitOf(system.environment('SLURM_MEM_PER_NODE')),
    MEBIBYTE * limitOf(system.environment('SLURM_MEM_PER_CPU')) * slurmCores,
  );
  return {
    cores: Math.min(machineCores, slurmCores, ...quotas),
    memoryBytes: Number.isFinite(memoryBytes) ? memoryBytes : undefined,
    addressSpaceBytes: addressLimitBytes(system),
  };
}

/** Undefined where there is no limit. */
export function limitedAddressSpace(advice?: string): AddressSpace | undefined {
  const limitBytes = addressLimitBytes(thisSystem);
  if (limitBytes === undefined) return undefined;
  const usedBytes = (): number =>
    1024 * Number(/^VmSize:\s*(\d+)/m.exec(thisSystem.readText('/proc/self/status') ?? '')?.[1] ?? 0);
  return { limitBytes, freeBytes: () => limitBytes - usedBytes(), advice };
}
