/** What the command line needs of its host, in Deno. */
import { fileURLToPath } from 'node:url';
import { DENO_FLAGS, type Host, type ProgramOutcome } from '../../ts/runs/host';
import { denoFiles } from './files';
import { denoRuntime } from './runtime';

async function runProgram(program: string, args: string[], input = ''): Promise<ProgramOutcome | undefined> {
  try {
    const child = new Deno.Command(program, { args, stdin: 'piped', stdout: 'piped', stderr: 'piped' }).spawn();
    // A program that ends without reading its input reports that through its status.
    new Blob([input])
      .stream()
      .pipeTo(child.stdin)
      .catch(() => undefined);
    const { code, stdout, stderr } = await child.output();
    const decoder = new TextDecoder();
    return { status: code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Asking takes the right to run any program. Without it the answer is yes, and a lock's heartbeat decides. */
function isRunning(processId: number): boolean {
  if (Deno.permissions.querySync({ name: 'run' }).state !== 'granted') return true;
  try {
    Deno.kill(processId, 0);
    return true;
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound);
  }
}

/** A variable that may not be read counts as unset: one is looked at while an error is being reported. */
function environment(name: string): string | undefined {
  try {
    return Deno.env.get(name);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) return undefined;
    throw error;
  }
}

/** `dist` is the folder of the built files. */
export function denoHost(dist: URL, interrupted: AbortSignal, output: Pick<Host, 'writeOut' | 'writeError'>): Host {
  return {
    ...output,
    name: `Deno ${Deno.version.deno}`,
    runtime: denoRuntime(new URL('deno-worker.js', dist)),
    files: denoFiles,
    workingFolder: Deno.cwd(),
    distFolder: fileURLToPath(dist),
    selfCommand: [Deno.execPath(), 'run', ...DENO_FLAGS, fileURLToPath(new URL('deno.js', dist))],
    // Only commands that lock a folder need this, and the permission for it.
    get machineName() {
      return Deno.hostname();
    },
    processId: Deno.pid,
    isRunning,
    environment,
    terminalColumns: () => (Deno.stderr.isTerminal() ? Deno.consoleSize().columns : undefined),
    interrupted,
    runProgram,
    async listen(port, answer) {
      const settings = { hostname: '127.0.0.1', port, signal: interrupted, onListen: () => undefined };
      const server = Deno.serve(settings, async ({ method, url, headers }) => {
        const { pathname, search } = new URL(url);
        const reply = await answer({ method, path: pathname + search, host: headers.get('host') ?? '' });
        return new Response(reply.body.slice(), reply);
      });
      return server.addr.port;
    },
  };
}
