#!/usr/bin/env node
/** The command line's entry in Node: dist/node.js. */
import { interruption, needsRelaunch, relaunch } from './relaunch';

if (needsRelaunch()) process.exit(await relaunch());
const interrupted = interruption();

// A reader that has gone, as in `ewald ... | head`, must not cost the results that are on their way to disk.
let outputWasLost = false;
process.stderr.on('error', () => undefined);
process.stdout.on('error', (error) => {
  if (!outputWasLost) process.stderr.write(`Error: standard output cannot be written (${error.message}).\n`);
  outputWasLost = true;
});

// Loaded only now, so that a process that merely starts another stays small.
const [{ runCommandLine }, { nodeHost }] = await Promise.all([import('../../ts/commands/program'), import('./host')]);
const status = await runCommandLine(nodeHost(new URL('.', import.meta.url), interrupted), process.argv.slice(2));
// A GPU device keeps Node alive, so leave once both streams are written.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit(status || Number(outputWasLost));
