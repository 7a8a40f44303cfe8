import { nodeHost } from '../../hosts/node/host';
import { runCommandLine } from '../../ts/commands/program';

/** The command line in this process and on one thread, which saves starting Node for each case. */
export async function ewaldIn(cwd, line, signal = new AbortController().signal) {
  const said = { stdout: '', stderr: '' };
  const host = {
    ...nodeHost(new URL('../../dist/', import.meta.url), signal),
    workingFolder: cwd,
    writeOut: (text) => (said.stdout += text),
    writeError: (text) => (said.stderr += text),
    terminalColumns: () => undefined,
  };
  const args = typeof line === 'string' ? line.split(' ') : line;
  const isThreaded = ['search', 'batch', 'refine'].includes(args[0]);
  return { status: await runCommandLine(host, isThreaded ? [...args, '--threads', '1'] : args), ...said };
}

/** The same with --json. Gives what it printed, with its standard error as `stderr`. Throws if it fails. */
export async function jsonIn(cwd, line) {
  const { status, stdout, stderr } = await ewaldIn(cwd, `${line} --json`);
  if (status !== 0) throw new Error(`ewald ${line} ended with ${status}:\n${stderr}`);
  return { ...JSON.parse(stdout), stderr };
}
