import { chmodSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CLI, ROOT, run, scratchFolder } from './environment';

/** The README and every page of docs/. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

/** A page's programs: its ```js blocks, and the .mjs files that its ```sh blocks write. */
export function programsOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```[jt]s\n(.*?)^```$|^cat > \S+\.mjs <<'END'\n(.*?)^END$/gms)].map(
    ([, block, written]) => block ?? written,
  );
}

/** The ```sh blocks of a page, such as "docs/search.md", in order. */
export function shellBlocks(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/^```sh\n(.*?)^```$/gms)].map((match) => match[1]);
}

/**
 * Runs a page's ```sh blocks in turn, each in its own bash, with the built command line as `ewald`. They share
 * `folder`, where the caller may first put the files that the page speaks of. Throws at the first command that fails.
 * Returns the folder and each block's `script`, `stdout` and `stderr`, for the caller to check what the page claims.
 */
export async function runDocs(page, { folder = scratchFolder(), env = {}, only = () => true } = {}) {
  const scripts = shellBlocks(page).filter(only);
  if (scripts.length === 0) throw new Error(`${page} has no sh block to run.`);
  const bin = join(scratchFolder(), 'bin');
  mkdirSync(bin);
  writeFileSync(join(bin, 'ewald'), '#!/bin/sh\nexec "$EWALD_NODE" "$EWALD_CLI" "$@"\n');
  chmodSync(join(bin, 'ewald'), 0o755);
  const environment = { ...process.env, ...env, EWALD_NODE: process.execPath, EWALD_CLI: CLI };
  environment.PATH = bin + delimiter + environment.PATH;

  const blocks = [];
  for (const script of scripts) {
    const { status, stdout, stderr } = await run('bash', ['-euo', 'pipefail', '-c', script], {
      cwd: folder,
      env: environment,
    });
    if (status !== 0) throw new Error(`${page}: this block ended with ${status}:\n${script}\n${stderr}`);
    blocks.push({ script, stdout, stderr });
  }
  return { folder, blocks };
}

/** Runs a page's first ```js block in `folder`, with the built package as `ewald`, and returns what it printed. */
export async function runScript(page, folder) {
  const [, script] = /^```js\n(.*?)^```$/ms.exec(readFileSync(join(ROOT, page), 'utf8'));
  const home = scratchFolder();
  mkdirSync(join(home, 'node_modules'));
  symlinkSync(ROOT, join(home, 'node_modules/ewald'));
  writeFileSync(join(home, 'example.mjs'), script);
  const { status, stdout, stderr } = await run(process.execPath, [join(home, 'example.mjs')], { cwd: folder });
  if (status !== 0) throw new Error(`${page}: its script ended with ${status}:\n${stderr}`);
  return stdout;
}
