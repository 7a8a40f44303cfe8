/** The command line's entry in Deno: dist/deno.js. */
import { runCommandLine } from '../../ts/commands/program';
import { messageOf } from '../../ts/errors';
import { denoHost } from './host';

// The first signal lets the command save its work; a second ends it at once.
const interruption = new AbortController();
for (const signal of ['SIGINT', Deno.build.os === 'windows' ? 'SIGBREAK' : 'SIGTERM'] as const) {
  Deno.addSignalListener(signal, () => (interruption.signal.aborted ? Deno.exit(130) : interruption.abort()));
}

/** Returns the error, if there is one: a reader that has gone must not cost the results on their way to disk. */
function write(stream: typeof Deno.stdout, text: string): unknown {
  const bytes = new TextEncoder().encode(text);
  try {
    for (let done = 0; done < bytes.length;) done += stream.writeSync(bytes.subarray(done));
    return undefined;
  } catch (error) {
    return error;
  }
}

let outputFault: unknown;
const writeOut = (text: string): void => void (outputFault ??= write(Deno.stdout, text));
const writeError = (text: string): void => void write(Deno.stderr, text);

const host = denoHost(new URL('.', import.meta.url), interruption.signal, { writeOut, writeError });
const status = await runCommandLine(host, Deno.args);
if (outputFault) writeError(`Error: standard output cannot be written (${messageOf(outputFault)}).\n`);
Deno.exit(status || (outputFault ? 1 : 0));
