// Bundles each host into dist/. Libraries are bundled too, so the installed package needs none.
import { chmodSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { writeLicences } from './licences.mjs';

const rawText = {
  name: 'raw-text',
  setup(bundler) {
    bundler.onResolve({ filter: /\?raw$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/\?raw$/, '')),
      suffix: '?raw',
    }));
    bundler.onLoad({ filter: /\.(wgsl|css|tsv|html|svg)$/ }, ({ path, suffix }) =>
      suffix === '?raw' ? { contents: readFileSync(path), loader: 'text' } : undefined,
    );
  },
};

const common = {
  bundle: true,
  format: 'esm',
  target: 'es2023',
  plugins: [rawText],
  metafile: true,
  logLevel: 'warning',
};

const commandLine = {
  ...common,
  platform: 'node',
  external: ['webgpu'],
  outdir: 'dist',
  entryPoints: {
    node: 'hosts/node/main.ts',
    library: 'hosts/node/library.ts',
    'node-worker': 'hosts/node/worker.ts',
    deno: 'hosts/deno/main.ts',
    'deno-worker': 'hosts/deno/worker.ts',
  },
  // commander is CommonJS, and calls require for Node's own modules. Deno has those too.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};

export async function buildBundles() {
  const { metafile } = await build(commandLine);
  chmodSync('dist/node.js', 0o755);
  writeLicences([metafile], 'dist/THIRD-PARTY-LICENSES.txt');
}
