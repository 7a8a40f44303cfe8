/** `ewald doctor`: checks that each back end of this machine computes rightly. */
import type { Command } from 'commander';
import { version } from '../../../package.json';
import { checkedCorrelator } from '../../compute/check/checked-correlator';
import { noiseProblem, type Workload } from '../../compute/rate';
import type { RunOptions } from '../../compute/runtime';
import { KNOWN_ANSWER_TOLERANCE, knownAnswerError } from '../../compute/known-answer';
import { chooseAdapters } from '../../compute/webgpu/adapters';
import { messageOf } from '../../errors';
import { addCommand, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { cpuCandidate, gpuCandidates, labelOf, type Candidate } from './candidates';

/** Kernels are generated for each size, and a driver may fail only the long ones: a large tile, and a cascade's screen. */
const REAL_SIZES: Workload[] = [
  { size: 1120, box: 128, planes: 2 },
  { size: 240, box: 64, planes: 8, screen: true },
];

type Finding = Candidate['description'] & {
  passed: boolean;
  largestError?: number;
  failure?: string;
  /** For a hardware GPU that gave the known answer. */
  atRealSizes?: { passed: boolean; failure?: string };
};

async function examine({ description, open }: Candidate): Promise<Finding> {
  try {
    const largestError = await knownAnswerError(open);
    return { ...description, passed: largestError < KNOWN_ANSWER_TOLERANCE, largestError };
  } catch (error) {
    return { ...description, passed: false, failure: messageOf(error) };
  }
}

/** Compares the GPU at `index` with the CPU, as a search does when it starts. */
async function examineAtRealSizes(index: number, options: RunOptions): Promise<NonNullable<Finding['atRealSizes']>> {
  for (const workload of REAL_SIZES) {
    const { setup, layers } = noiseProblem(workload);
    try {
      // An adapter makes only one device, so each size asks for them again.
      const board = await (await gpuCandidates(options)).gpus[index].open(setup);
      await checkedCorrelator(board, setup)
        .load(layers)
        .finally(() => board.close());
    } catch (error) {
      return { passed: false, failure: `at ${workload.size} × ${workload.size} pixels ${messageOf(error)}` };
    }
  }
  return { passed: true };
}

function linesOf(finding: Finding): string[] {
  const { limits, passed, largestError, failure, atRealSizes } = finding;
  const lines = [labelOf(finding)];
  if (limits) {
    const binding = Math.round(limits.bindingBytes / 2 ** 20);
    lines.push(`  limits: ${binding} MiB a binding, ${Math.round(limits.workgroupBytes / 2 ** 10)} KiB a workgroup`);
  }
  const detail = failure ?? `largest error ${largestError?.toExponential(1)}`;
  lines.push(`  known answer: ${passed || atRealSizes ? 'right' : 'FAILED'} (${detail})`);
  if (atRealSizes) lines.push(`  at a search's sizes: ${passed ? 'as the CPU' : `FAILED (${atRealSizes.failure})`}`);
  return lines;
}

async function doctor(host: Host, flags: CommonFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const options = terminal.runOptions;
  const { gpus, whyNoGpu } = await gpuCandidates(options);
  const backends = [await examine(cpuCandidate(options))];
  for (const [index, gpu] of gpus.entries()) {
    host.interrupted.throwIfAborted();
    const finding = await examine(gpu);
    // Software would take long over this, and no search takes it unasked.
    if (finding.passed && !finding.software) {
      finding.atRealSizes = await examineAtRealSizes(index, options);
      finding.passed = finding.atRealSizes.passed;
    }
    backends.push(finding);
  }
  const warning = gpus.length > 0 ? host.runtime.gpuWarning?.() : undefined;
  if (warning) terminal.warn(warning);
  const { adapters, reason } = await chooseAdapters({ ...options, backend: 'auto' });
  const auto = { backend: adapters.length > 0 ? 'gpu' : 'cpu', reason };

  const lines = [
    `Ewald ${version} on ${host.name}`,
    ...backends.flatMap(linesOf),
    ...(whyNoGpu ? [`GPU: none, because ${whyNoGpu}`] : []),
    `--backend auto takes the ${auto.backend.toUpperCase()}, because ${reason}.`,
  ];
  terminal.result({ version, host: host.name, backends, whyNoGpu, auto }, lines.join('\n'));
  const failed = backends.filter(({ passed }) => !passed).map(({ name }) => name);
  if (failed.length > 0) {
    throw new Error(`${failed.join(' and ')} did not give the known answer. Do not search with it.`);
  }
}

export function addDoctorCommand(program: Command, host: Host): void {
  const summary = 'list the back ends of this machine, and check each against a known answer';
  withRunFlags(addCommand(program, 'doctor', summary, 'doctor')).action((flags: CommonFlags) => doctor(host, flags));
}
