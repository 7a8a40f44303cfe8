// Bundles each host into dist/. Libraries are bundled too, so the installed package needs none.
import { chmodSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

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

const common = { bundle: true, format: 'esm', target: 'es2023', plugins: [rawText], logLevel: 'warning' };

export async function buildBundles() {
  await build({
    ...common,
    platform: 'node',
    external: ['webgpu'],
    outdir: 'dist',
    entryPoints: {
      node: 'hosts/node/main.ts',
      library: 'hosts/node/library.ts',
      'node-worker': 'hosts/node/worker.ts',
    },
    // commander is CommonJS, and calls require for Node's own modules.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  });
  chmodSync('dist/node.js', 0o755);
}
