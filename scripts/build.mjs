// Builds everything under build/ and dist/. `--quick` leaves out the type declarations.
import { buildCommandLine, buildWeb } from './bundles.mjs';
import { writeLicences } from './licences.mjs';
import { buildModules } from './modules.mjs';
import { buildPages } from './pages.mjs';
import { buildWasm } from './wasm.mjs';

await buildWasm();
await buildPages();
const [commandLine, web, modules] = await Promise.all([buildCommandLine(), buildWeb(), buildModules()]);
writeLicences([...commandLine, ...web, ...modules], 'dist/THIRD-PARTY-LICENSES.txt');
// This folder is copied to web hosts on its own.
writeLicences(web, 'dist/web/THIRD-PARTY-LICENSES.txt');
if (!process.argv.includes('--quick')) (await import('./types.mjs')).buildTypes();
