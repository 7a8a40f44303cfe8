import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/node.js');
const PYTHON = process.env.EWALD_PYTHON ?? '/usr/bin/python3';

/** Skips the test, and says why, unless `available`. See no-skips.mjs for where a skip is a failure. */
export function need(context, available, what) {
  if (available) return;
  console.warn(`Skipped "${context.task.name}": it needs ${what}.`);
  context.skip(`It needs ${what}.`);
}

/** The path of public test data, which lives beside the checkout. Skips the test if it is missing. */
export function sharedData(context, path) {
  const found = join(ROOT, '../shared/data', path);
  need(context, existsSync(found), `../shared/data/${path}`);
  return found;
}

/** Runs a Python script that prints JSON. Skips the test if one of `modules` is missing. */
export function python(context, modules, script, ...args) {
  const probe = `import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, ${JSON.stringify(modules)})))`;
  need(context, spawnSync(PYTHON, ['-c', probe]).status === 0, `Python with ${modules.join(', ')}`);
  return JSON.parse(execFileSync(PYTHON, ['-c', script, ...args], { encoding: 'utf8', maxBuffer: 2 ** 30 }));
}

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder, removed when the test file ends. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'ewald-')));
  return folders.at(-1);
}

/** Runs a program to its end, and returns its status and output. */
export function run(program, args, options = {}) {
  return new Promise((resolve) => {
    const child = execFile(program, args, { maxBuffer: 2 ** 30, ...options }, (_, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
  });
}

/** Runs the built command line. */
export function ewald(args, options = {}) {
  return run(process.execPath, [CLI, ...args], options);
}

/** Runs the built command line with --json, and returns what it printed. Throws if it fails. */
export async function ewaldJson(args, options = {}) {
  const { status, stdout, stderr } = await ewald([...args, '--json'], options);
  if (status !== 0) throw new Error(`ewald ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}
