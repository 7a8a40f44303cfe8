/** What the files in Linux's /dev tell of the machine's GPUs, before any driver is started. */
import { thisSystem, type System } from './system';

/** The kernel's own drivers', NVIDIA's, WSL's, Tegra's and Mali's. A server's plain display chip has no render node. */
const GPU_DEVICE = /^\/dev\/(dri\/renderD|nvidia|dxg$|nvhost|nvgpu|mali)/;
const ALLOTMENT_VARIABLES = ['CUDA_VISIBLE_DEVICES', 'ROCR_VISIBLE_DEVICES', 'HIP_VISIBLE_DEVICES'];

/** Those that this process may open. Deno may not look in /dev, so a Slurm task's script lists them for it. */
export function gpuDevices(system = thisSystem): string[] | undefined {
  const found = system.usableDevices('/dev')?.concat(system.usableDevices('/dev/dri') ?? []);
  return (found ?? system.environment('EWALD_GPU_DEVICES')?.split(/\s+/))?.filter((path) => GPU_DEVICE.test(path));
}

/** Why WebGPU may have found no board though one of `devices` is there, as a clause. */
export function driverAdvice(devices: string[]): string {
  if (devices.includes('/dev/dxg')) return 'WSL2 passes no Vulkan driver through, so run Ewald on Windows itself';
  return devices.some((path) => path.includes('nvidia'))
    ? "NVIDIA's Vulkan driver seems to be missing, which in Docker needs NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility"
    : "its Vulkan driver, such as Mesa's, seems to be missing";
}

function allottedBoards(system: System): number | undefined {
  const list = ALLOTMENT_VARIABLES.map(system.environment).find((value) => value !== undefined);
  if (list !== undefined) return list.split(',').filter((entry) => /^\s*(\d|GPU-|MIG-)/.test(entry)).length;
  if (system.environment('SLURM_JOB_ID') === undefined) return undefined;
  return Number(
    system.environment('SLURM_GPUS_ON_NODE') ?? system.environment('SLURM_JOB_GPUS')?.split(',').length ?? 0,
  );
}

/** A warning if the process can reach more boards than it was allotted. */
export function allotmentWarning(system = thisSystem): string | undefined {
  const devices = gpuDevices(system) ?? [];
  const count = (pattern: RegExp): number => devices.filter((path) => pattern.test(path)).length;
  // An NVIDIA board may have a render node too.
  const visible = count(/nvidia\d+$/) || count(/renderD\d+$/);
  const allotted = allottedBoards(system) ?? visible;
  if (visible <= allotted) return undefined;
  return (
    `${visible} GPU(s) are visible, but ${allotted} allotted. Vulkan ignores CUDA_VISIBLE_DEVICES, so this search may ` +
    "be on another job's board. Hide the others with Slurm's ConstrainDevices, or with a container."
  );
}
