// Builds everything under build/ and dist/. `--quick` leaves out the type declarations.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { buildBundles } from './bundles.mjs';
import { buildPages } from './pages.mjs';
import { buildWasm } from './wasm.mjs';

await buildWasm();
await buildPages();
await buildBundles();
if (!process.argv.includes('--quick')) {
  const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [compiler, '-p', 'ts', '--noCheck'], { stdio: 'inherit' });
}
