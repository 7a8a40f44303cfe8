/** `ewald bench`: the rate of each back end. */
import { Option, type Command } from 'commander';
import { format } from 'd3-format';
import { BackendLost } from '../../compute/backend-lost';
import { measureRate, noiseProblem, type Workload } from '../../compute/rate';
import { fastLength } from '../../compute/wasm/fft';
import { InputError } from '../../errors';
import { formatDuration } from '../../report/text';
import { addCommand, integerFlag, numberFlag, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { cpuCandidate, gpuCandidates, labelOf, type Candidate } from './candidates';

const MAX_PIXELS = 16 * 2048 ** 2;

type BenchFlags = CommonFlags & Workload & { seconds: number };
type Measurement = Candidate['description'] & { correlationsPerSecond?: number; failure?: string };

function lineOf(measurement: Measurement): string {
  const { correlationsPerSecond: rate, failure } = measurement;
  const outcome = rate
    ? `${format(',.3~r')(rate)} correlations/s, a million in ${formatDuration(1e6 / rate)}`
    : `failed: ${failure}`;
  return `${labelOf(measurement)}\n  ${outcome}`;
}

async function bench(host: Host, flags: BenchFlags): Promise<void> {
  if (flags.box > flags.size) throw new InputError(`--box (${flags.box}) must be at most --size (${flags.size}).`);
  if (flags.planes * flags.size ** 2 > MAX_PIXELS)
    throw new InputError('--planes times the square of --size must be at most 16 × 2048².');
  const terminal = new Terminal(host, flags);
  const options = terminal.runOptions;
  const { gpus, whyNoGpu } = flags.backend === 'cpu' ? { gpus: [] } : await gpuCandidates(options);
  if (flags.backend === 'gpu' && whyNoGpu)
    throw new InputError(`A GPU was asked for, but ${whyNoGpu}. See ewald doctor.`);

  const size = fastLength(flags.size);
  const workload = { size, box: Math.min(size, fastLength(flags.box)), planes: flags.planes, screen: flags.screen };
  const { setup, layers } = noiseProblem(workload);
  const backends: Measurement[] = [];
  for (const { description, open } of flags.backend === 'gpu' ? gpus : [cpuCandidate(options), ...gpus]) {
    terminal.info(`Timing ${description.name}.`);
    try {
      const correlator = await open(setup);
      const measuring = measureRate(correlator, layers, flags.seconds, host.interrupted);
      backends.push({ ...description, correlationsPerSecond: await measuring.finally(() => correlator.close()) });
    } catch (error) {
      if (!(error instanceof BackendLost)) throw error;
      backends.push({ ...description, failure: error.message });
    }
  }

  const lines = [
    `${size} × ${size} pixels, box ${workload.box}, planes ${workload.planes}${flags.screen ? ', a screen' : ''}, on ${host.name}`,
    ...backends.map(lineOf),
    ...(whyNoGpu ? [`GPU: none, because ${whyNoGpu}`] : []),
  ];
  terminal.result({ host: host.name, ...workload, backends, whyNoGpu }, lines.join('\n'));
  if (backends.some(({ failure }) => failure)) throw new Error('A GPU failed. See ewald doctor.');
}

export function addBenchCommand(program: Command, host: Host): void {
  const summary = "measure this machine's search rate on each back end, templates and sums included";
  withRunFlags(addCommand(program, 'bench', summary, 'bench --size 1024 --planes 13'))
    .addOption(new Option('--backend <kind>', 'measure only this kind (default: all)').choices(['auto', 'cpu', 'gpu']))
    .option('--size <pixels>', "the image's edge, rounded up to a quick transform", integerFlag(32, 2048), 648)
    .option('--box <pixels>', "the template's edge, rounded likewise", integerFlag(16, 512), 256)
    .option('--planes <count>', 'defocus planes, or tiles', integerFlag(1, 64), 5)
    .option('--screen', "time a cascade's screen, which keeps no sums")
    .option('--seconds <time>', 'about how long to time each back end', numberFlag(0.01, 600), 5)
    .action((flags: BenchFlags) => bench(host, flags));
}
