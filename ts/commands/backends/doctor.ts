import type { Command } from 'commander';
import { version } from '../../../package.json';
import { KNOWN_ANSWER_TOLERANCE, knownAnswerError } from '../../compute/known-answer';
import { chooseAdapters } from '../../compute/webgpu/adapters';
import { messageOf } from '../../errors';
import { addCommand, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal, type CommonFlags } from '../terminal';
import { cpuCandidate, gpuCandidates, labelOf, type Candidate } from './candidates';

type Finding = Candidate['description'] & { passed: boolean; largestError?: number; failure?: string };

async function examine({ description, open }: Candidate): Promise<Finding> {
  try {
    const largestError = await knownAnswerError(open);
    return { ...description, passed: largestError < KNOWN_ANSWER_TOLERANCE, largestError };
  } catch (error) {
    return { ...description, passed: false, failure: messageOf(error) };
  }
}

function linesOf(finding: Finding): string[] {
  const { limits, passed, largestError, failure } = finding;
  const detail = failure ?? `largest error ${largestError?.toExponential(1)}`;
  const sizes = limits && [Math.round(limits.bindingBytes / 2 ** 20), Math.round(limits.workgroupBytes / 2 ** 10)];
  return [
    labelOf(finding),
    ...(sizes ? [`  limits: ${sizes[0]} MiB a binding, ${sizes[1]} KiB a workgroup`] : []),
    `  known answer: ${passed ? 'right' : 'FAILED'} (${detail})`,
  ];
}

async function doctor(host: Host, flags: CommonFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const options = terminal.runOptions;
  const { gpus, whyNoGpu } = await gpuCandidates(options);
  const backends: Finding[] = [];
  for (const candidate of [cpuCandidate(options), ...gpus]) {
    host.interrupted.throwIfAborted();
    backends.push(await examine(candidate));
  }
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
  if (failed.length > 0)
    throw new Error(`${failed.join(' and ')} did not give the known answer. Do not search with it.`);
}

export function addDoctorCommand(program: Command, host: Host): void {
  const summary = 'list the back ends of this machine, and check each against a known answer';
  withRunFlags(addCommand(program, 'doctor', summary, 'doctor')).action((flags: CommonFlags) => doctor(host, flags));
}
