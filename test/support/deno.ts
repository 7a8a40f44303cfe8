import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { ROOT, run } from './environment';
import { DENO_ENVIRONMENT } from './gpu';

export const DENO = join(ROOT, 'node_modules/deno', process.platform === 'win32' ? 'deno.exe' : 'deno');
export const DENO_CLI = join(ROOT, 'dist/deno.js');
/** Those that docs/deno.md gives. */
export const DENO_FLAGS = [
  '--allow-read',
  '--allow-write',
  '--allow-env',
  '--allow-sys=hostname,systemMemoryInfo',
  '--unstable-webgpu',
];

const env = { ...DENO_ENVIRONMENT, DENO_NO_UPDATE_CHECK: '1', NO_COLOR: '1' };

/** Runs a script to its end. */
export function deno(script, args = [], { flags = DENO_FLAGS, ...options } = {}) {
  return run(DENO, ['run', '--no-prompt', ...flags, script, ...args], { env, ...options });
}

/** Runs the built command line with --json, and returns what it printed. Throws if it fails. */
export async function denoJson(args, options = {}) {
  const { status, stdout, stderr } = await deno(DENO_CLI, [...args, '--json'], options);
  if (status !== 0) throw new Error(`deno ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** Starts the built command line, which is killed when the test ends. */
export function startDeno(context, args, { flags = DENO_FLAGS, ...options } = {}) {
  const child = spawn(DENO, ['run', '--no-prompt', ...flags, DENO_CLI, ...args], { env, ...options });
  context.onTestFinished(() => child.kill('SIGKILL'));
  return child;
}
