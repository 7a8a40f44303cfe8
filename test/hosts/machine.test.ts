import { expect, test, vi } from 'vitest';
import { allotmentWarning, driverAdvice, gpuDevices } from '../../hosts/node/devices';
import { explainLoadFailure } from '../../hosts/node/gpu';
import { allowedResources } from '../../hosts/node/limits';
import { threadsFor } from '../../ts/compute/threads';
import { patiently } from '../../ts/runs/files';

const GIB = 2 ** 30;

/** A machine of 512 GiB. */
const systemWith = ({ files = {}, variables = {}, devices = [] }) => ({
  readText: (path) => files[path],
  environment: (name) => variables[name],
  memoryBytes: () => 512 * GIB,
  usableDevices: (folder) => devices?.filter((path) => path.slice(0, path.lastIndexOf('/')) === folder),
});

test.for([
  [
    'no limit',
    {
      files: {
        '/proc/self/cgroup': '0::/\n',
        '/sys/fs/cgroup/cpu.max': 'max 100000\n',
        '/sys/fs/cgroup/memory.max': 'max\n',
      },
    },
    [128, 512],
  ],
  [
    'docker run --cpus 2.5 --memory 4g',
    {
      files: {
        '/proc/self/cgroup': '0::/\n',
        '/sys/fs/cgroup/cpu.max': '250000 100000\n',
        '/sys/fs/cgroup/memory.max': '4294967296\n',
      },
    },
    [3, 4],
  ],
  [
    "a limit on Slurm's job, above its task",
    {
      files: {
        '/proc/self/cgroup': '0::/slurm/job_7/step_batch/task_0\n',
        '/sys/fs/cgroup/slurm/job_7/memory.max': '17179869184\n',
        '/sys/fs/cgroup/slurm/job_7/step_batch/task_0/memory.max': 'max\n',
      },
    },
    [128, 16],
  ],
  [
    'control groups of version 1',
    {
      files: {
        '/proc/self/cgroup': '7:memory:/pod\n4:cpu,cpuacct:/pod\n3:cpuset:/other\n',
        '/sys/fs/cgroup/memory/memory.limit_in_bytes': '9223372036854771712\n',
        '/sys/fs/cgroup/memory/pod/memory.limit_in_bytes': '8589934592\n',
        '/sys/fs/cgroup/cpu/cpu.cfs_quota_us': '-1\n',
        '/sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
        '/sys/fs/cgroup/cpu/pod/cpu.cfs_quota_us': '400000\n',
        '/sys/fs/cgroup/cpu/pod/cpu.cfs_period_us': '100000\n',
      },
    },
    [4, 8],
  ],
  [
    'sbatch --cpus-per-task 8 --mem-per-cpu 2G',
    { variables: { SLURM_CPUS_PER_TASK: '8', SLURM_MEM_PER_CPU: '2048' } },
    [8, 16],
  ],
  [
    'sbatch --mem 0, which is the whole node',
    { variables: { SLURM_CPUS_ON_NODE: '64', SLURM_MEM_PER_NODE: '0' } },
    [64, 512],
  ],
])('the cores and the memory allowed under %s', ([, system, [cores, gibibytes]]) => {
  expect(allowedResources(128, systemWith(system))).toEqual({ cores, memoryBytes: gibibytes * GIB });
});

test('the limit on address space is the soft one', () => {
  const limitOf = (line) => allowedResources(1, systemWith({ files: { '/proc/self/limits': line } })).addressSpaceBytes;
  expect(limitOf('Max address space         17179869184          unlimited            bytes')).toBe(16 * GIB);
  expect(limitOf('Max address space         unlimited            unlimited            bytes')).toBeUndefined();
});

test.for([
  ['every core where memory is ample', { memoryBytes: 512e9 }, undefined, 128, /^$/],
  [
    'as many as fill four fifths of the memory',
    { memoryBytes: 16e9 },
    undefined,
    54,
    /^info: Taking 54 of 128 cores, to fit the 16 GB of memory/,
  ],
  [
    'fewer under ulimit -v',
    { memoryBytes: 512e9, addressSpaceBytes: 16e9 },
    undefined,
    12,
    /^info: .*16 GB of address space \(ulimit -v\)/,
  ],
  [
    'one, with a warning, where none fits',
    { memoryBytes: 2e9 },
    undefined,
    1,
    /^warning: .*about 2.2 GB.*Give it more/,
  ],
  [
    'as many as were asked for, with a warning',
    { memoryBytes: 16e9 },
    128,
    128,
    /^warning: .*about 28 GB.*Take at most 54/,
  ],
])('a job takes %s', ([, limits, threads, expected, notice]) => {
  let said = '';
  const onNotice = ({ level, text }) => (said += `${level}: ${text}`);
  const options = { runtime: { cores: 128, ...limits }, threads, onNotice };
  expect(threadsFor((count) => 2e9 + count * 200e6, options)).toBe(expected);
  expect(said).toMatch(notice);
});

const TWO_BOARDS = [
  '/dev/null',
  '/dev/nvidiactl',
  '/dev/nvidia0',
  '/dev/nvidia1',
  '/dev/dri/renderD128',
  '/dev/dri/renderD129',
];

test.for([
  ['nothing allots them', {}, TWO_BOARDS, undefined],
  ['both are allotted', { CUDA_VISIBLE_DEVICES: '0,1' }, TWO_BOARDS, undefined],
  ['the other is hidden', { CUDA_VISIBLE_DEVICES: '0' }, ['/dev/nvidiactl', '/dev/nvidia1'], undefined],
  ['one is allotted', { CUDA_VISIBLE_DEVICES: 'GPU-8932f937' }, TWO_BOARDS, '2 GPU(s) are visible, but 1 allotted'],
  ['CUDA is given none', { CUDA_VISIBLE_DEVICES: '-1' }, TWO_BOARDS, 'but 0 allotted'],
  ["one of AMD's is allotted", { ROCR_VISIBLE_DEVICES: '1' }, TWO_BOARDS.slice(4), 'but 1 allotted'],
  ['Slurm gave none', { SLURM_JOB_ID: '7' }, TWO_BOARDS, 'but 0 allotted'],
  [
    "only the job's script may look",
    { SLURM_JOB_ID: '7', SLURM_JOB_GPUS: '1', EWALD_GPU_DEVICES: '/dev/nvidia0\n/dev/nvidia1' },
    null,
    'but 1 allotted',
  ],
])('the warning of boards that were not allotted, where %s', ([, variables, devices, warning]) => {
  expect(allotmentWarning(systemWith({ variables, devices }))).toEqual(warning && expect.stringContaining(warning));
});

test('a GPU that WebGPU does not find is explained by its kind', () => {
  const adviceFor = (...devices) => driverAdvice(gpuDevices(systemWith({ devices })));
  expect(gpuDevices(systemWith({ devices: ['/dev/null', '/dev/dri/card0'] }))).toEqual([]);
  expect(adviceFor('/dev/dxg')).toMatch(/WSL2/);
  expect(adviceFor('/dev/nvidia0')).toMatch(/NVIDIA_DRIVER_CAPABILITIES=graphics/);
  expect(adviceFor('/dev/dri/renderD128')).toMatch(/Mesa/);
});

test.for([
  [
    "/lib64/libstdc++.so.6: version `GLIBCXX_3.4.30' not found (required by dawn.node)",
    'ERR_DLOPEN_FAILED',
    /needs GLIBCXX_3\.4\.30.*Rocky/,
  ],
  [
    'dlopen(dawn.node, 0x0001): Symbol not found\n  (built for macOS 15.0 which is newer than running OS)',
    'ERR_DLOPEN_FAILED',
    /newer macOS/,
  ],
  ["Cannot find package 'webgpu'", 'ERR_MODULE_NOT_FOUND', /is not installed/],
  ['invalid ELF header\nmore', 'ERR_DLOPEN_FAILED', /does not load \(invalid ELF header\)/],
])('an add-on that fails with "%s" is explained, with the command for Deno', ([message, code, cause]) => {
  const text = explainLoadFailure(Object.assign(new Error(message), { code }), '/opt/my tools/deno.js');
  expect(text).toMatch(cause);
  expect(text).toMatch(/deno run --allow-read .* "\/opt\/my tools\/deno\.js"$/);
});

test('a rename outlasts a program that holds the file, but not for ever, and no other fault is tried again', async (context) => {
  vi.useFakeTimers();
  context.onTestFinished(() => vi.useRealTimers());
  async function outcomeOf(code, heldMs) {
    const startMs = Date.now();
    const rename = patiently(async () => {
      if (Date.now() - startMs < heldMs) throw Object.assign(new Error(code), { code });
    });
    const outcome = rename('a', 'b').then(
      () => 'renamed',
      ({ message }) => message,
    );
    await vi.runAllTimersAsync();
    return await outcome;
  }
  expect(await outcomeOf('EPERM', 5000)).toBe('renamed');
  expect(await outcomeOf('EBUSY', 5000)).toBe('renamed');
  expect(await outcomeOf('EPERM', 60_000)).toBe('EPERM');
  expect(await outcomeOf('ENOENT', 5)).toBe('ENOENT');
});
