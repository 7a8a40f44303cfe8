#!/usr/bin/env node
import { runCommandLine } from '../../ts/commands/program';
import { nodeHost } from './host';

// The first signal lets the command save its work; a second ends it at once.
const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => (interruption.signal.aborted ? process.exit(130) : interruption.abort()));
}

// A reader that has gone, as in `ewald ... | head`, must not cost the results that are on their way to disk.
let outputWasLost = false;
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error) => {
  if (!outputWasLost) process.stderr.write(`Error: standard output cannot be written (${error.message}).\n`);
  outputWasLost = true;
});

const status = await runCommandLine(
  nodeHost(new URL('.', import.meta.url), interruption.signal),
  process.argv.slice(2),
);
// A GPU device keeps Node alive, so leave once both streams are written.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit(status || Number(outputWasLost));
