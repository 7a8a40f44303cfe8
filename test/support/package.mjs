// The package as its users get it. Benchmarks use this too, so it does not import vitest.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const npm = (args, cwd) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** Packs what is built into a tarball below `folder`, and returns its path. */
function pack(folder) {
  // Packing runs the build, which must not happen under other tests. So a copy without that script is packed.
  const copy = join(folder, 'packed');
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of [...manifest.files, 'README.md', 'LICENSE']) {
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  return join(copy, npm(['pack'], copy).trim().split('\n').at(-1));
}

/** Makes `folder` a project that has installed the package, from its tarball unless `source` is given. Returns that. */
export function install(folder, source = pack(folder)) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  npm(['install', '--prefer-offline', '--no-audit', '--omit=optional', source], folder);
  return source;
}
