// Compiles each assembly/NAME/index.ts into build/wasm/NAME.ts, which holds the module's bytes and its exports' types.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** All modules run on one memory, so each keeps its constants in a 64 KiB page of its own. See heap.ts. */
const PAGE_BYTES = 65536;
const CONSTANT_PAGES = 32;

/** Runs each assembly/NAME/generate.mjs, whose default export is the text of build/assembly/NAME.ts. */
async function generateSources(folders) {
  mkdirSync('build/assembly', { recursive: true });
  for (const name of folders) {
    const generator = `assembly/${name}/generate.mjs`;
    if (existsSync(generator)) {
      writeFileSync(`build/assembly/${name}.ts`, (await import(pathToFileURL(generator).href)).default);
    }
  }
}

function readWithImports(file, sources = new Map()) {
  if (sources.has(file)) return sources;
  const text = readFileSync(file, 'utf8');
  sources.set(file, text);
  for (const [, path] of text.matchAll(/from '(\.[^']*)'/g))
    readWithImports(join(dirname(file), `${path}.ts`), sources);
  return sources;
}

async function compile(entry, page, features) {
  const { default: asc } = await import('assemblyscript/asc');
  const outputs = {};
  const flags = `-O3 --noAssert --runtime stub --use abort= --bindings raw --outFile module.wasm --noExportMemory
    --importMemory --sharedMemory --initialMemory ${CONSTANT_PAGES} --maximumMemory 65536
    --memoryBase ${page * PAGE_BYTES} --disableWarning 112,201 --enable ${features}`;
  const { error, stderr } = await asc.main([entry, ...flags.split(/\s+/)], {
    // TypeScript's tools reject a decorator on a function, so the source has this one as a comment.
    readFile: (name) => (existsSync(name) ? readFileSync(name, 'utf8').replace(/^\/\/ @inline$/gm, '@inline') : null),
    writeFile: (name, content) => void (outputs[name] = content),
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString().slice(0, 4000)}`);
  return { base64: Buffer.from(outputs['module.wasm']).toString('base64'), declarations: outputs['module.d.ts'] };
}

export async function buildWasm() {
  const folders = readdirSync('assembly').filter((name) => !name.includes('.'));
  await generateSources(folders);
  mkdirSync('build/wasm', { recursive: true });
  const names = folders.filter((name) => existsSync(`assembly/${name}/index.ts`));
  for (const [index, name] of names.entries()) {
    const entry = `assembly/${name}/index.ts`;
    const output = `build/wasm/${name}.ts`;
    const page = index + 1;
    const source = [...readWithImports(entry).values()].join();
    const hash = createHash('sha256').update(source + page + readFileSync('scripts/wasm.mjs'));
    const stamp = `// Generated from ${entry}: ${hash.digest('hex')}`;
    if (existsSync(output) && readFileSync(output, 'utf8').startsWith(stamp)) continue;

    const portable = await compile(entry, page, 'simd,threads');
    const relaxed = source.includes('ASC_FEATURE_RELAXED_SIMD')
      ? await compile(entry, page, 'simd,threads,relaxed-simd')
      : undefined;
    const methods = [...portable.declarations.matchAll(/export function (.*);/g)].map(
      ([, signature]) => `  ${signature.replace(/: boolean$/, ': number')};`,
    );
    writeFileSync(
      output,
      `${stamp}
import type { KernelModule } from '../../ts/compute/wasm/heap';
export interface Kernels {\n${methods.join('\n')}\n}
const module: KernelModule<Kernels> = ${JSON.stringify({ portable: portable.base64, relaxed: relaxed?.base64 })};
export default module;
`,
    );
  }
}
