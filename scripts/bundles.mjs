// Bundles the command lines, their workers and the web's scripts into dist/.
// Other packages are bundled too, so the installed package needs none.
import { chmodSync, copyFileSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

/** Turns `import text from './file.css?raw'` into that file's text. */
export const rawText = {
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

/** zod's messages in other languages than English are over half of it, and Ewald shows none of them. */
const withoutZodLocales = {
  name: 'without-zod-locales',
  setup: (bundler) =>
    bundler.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({ contents: 'export {};' })),
};

export const common = {
  bundle: true,
  format: 'esm',
  target: 'es2023',
  plugins: [rawText, withoutZodLocales],
  metafile: true,
  logLevel: 'warning',
};

/** Packages in CommonJS, such as commander, call require for Node's own modules. Deno has those too. */
export const REQUIRE_BANNER = {
  js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
};

const node = { ...common, platform: 'node', external: ['webgpu'], outdir: 'dist', banner: REQUIRE_BANNER };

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
export const scriptText = (metafiles) => ({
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
  const result = await build({ ...browser, plugins: [...common.plugins, scriptText(metafiles)], ...options });
  return { ...result, metafiles: [result.metafile, ...metafiles] };
}

/** Returns esbuild's metafiles. */
export async function buildCommandLine() {
  rmSync('dist/parts', { recursive: true, force: true });
  const results = await Promise.all([
    // What the source imports with `await import()` becomes a part of its own, which is loaded only then.
    build({
      ...node,
      entryPoints: { node: 'hosts/node/main.ts', deno: 'hosts/deno/main.ts' },
      splitting: true,
      chunkNames: 'parts/[name]-[hash]',
    }),
    build({ ...node, entryPoints: { 'node-worker': 'hosts/node/worker.ts', 'deno-worker': 'hosts/deno/worker.ts' } }),
  ]);
  chmodSync('dist/node.js', 0o755);
  return results.map(({ metafile }) => metafile);
}

/** Each script is one file, in which a package for `await import()` waits unrun. Returns esbuild's metafiles. */
export async function buildWeb() {
  const results = await Promise.all([
    bundleForBrowser({ entryPoints: ['hosts/browser/library.ts'], outfile: 'dist/web/ewald.js' }),
    bundleForBrowser(app),
  ]);
  copyFileSync('hosts/browser/app/index.html', 'dist/web/index.html');
  return results.flatMap(({ metafiles }) => metafiles);
}
