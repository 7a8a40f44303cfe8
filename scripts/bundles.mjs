// Bundles each host into dist/. Libraries are bundled too, so the installed package needs none.
import { chmodSync, copyFileSync, readFileSync } from 'node:fs';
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
    bundler.onLoad({ filter: /\.(wgsl|css|tsv|html|svg|js)$/ }, ({ path, suffix }) =>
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

const browser = { ...common, platform: 'browser', minify: true };

const app = {
  entryPoints: ['hosts/browser/app/main.ts'],
  outfile: 'dist/web/ewald-app.js',
  // A classic script, unlike a module, loads from any site without headers, and from a folder on disk.
  format: 'iife',
  // Without a byte-order mark, it would be read in the encoding of the page that includes it.
  banner: { js: '\ufeff' },
};

/** Turns `import source from './worker?script'` into that module's bundle as text, and collects its metafile. */
const scriptText = (metafiles) => ({
  name: 'script-text',
  setup(bundler) {
    bundler.onResolve({ filter: /\?script$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/\?script$/, '.ts')),
      suffix: '?script',
    }));
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path, suffix }) => {
      if (suffix !== '?script') return undefined;
      const { outputFiles, metafile } = await build({ ...browser, format: 'iife', entryPoints: [path], write: false });
      metafiles.push(metafile);
      return { contents: outputFiles[0].text, loader: 'text' };
    });
  },
});

/** Bundles a module for a page, with its workers inside it. Returns esbuild's result, and the metafiles of all parts. */
export async function bundleForBrowser(options) {
  const metafiles = [];
  const result = await build({ ...browser, plugins: [rawText, scriptText(metafiles)], ...options });
  return { ...result, metafiles: [result.metafile, ...metafiles] };
}

export async function buildBundles() {
  const [{ metafile }, ...web] = await Promise.all([
    build(commandLine),
    bundleForBrowser({ entryPoints: ['hosts/browser/library.ts'], outfile: 'dist/web/ewald.js' }),
    bundleForBrowser(app),
  ]);
  copyFileSync('hosts/browser/app/index.html', 'dist/web/index.html');
  chmodSync('dist/node.js', 0o755);
  writeLicences([metafile, ...web.flatMap(({ metafiles }) => metafiles)], 'dist/THIRD-PARTY-LICENSES.txt');
  // This folder is copied to web hosts on its own.
  writeLicences(
    web.flatMap(({ metafiles }) => metafiles),
    'dist/web/THIRD-PARTY-LICENSES.txt',
  );
}
