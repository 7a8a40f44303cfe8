// Builds the library into dist/modules, once for Node and once for pages, as one module for each source file.
// package.json says that these have no side effects, so a user's bundler takes only the files that the user calls.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';
import { common, rawText, REQUIRE_BANNER, scriptText } from './bundles.mjs';
import { ENTRIES } from './entries.mjs';

const DEFAULT_RUNTIMES = {
  node: 'hosts/node/default-runtime.ts',
  browser: 'hosts/browser/package/default-runtime.ts',
};
const SCIENCES = ['matching', 'saxs', 'sec'];

const workerOf = (science) => `workers/${science}.ts`;
const fromRoot = (path) => relative('.', path).replaceAll(sep, '/');

/** How the module built from the file `importer` names the one built from `imported`. */
function specifier(importer, imported) {
  return posix
    .relative(posix.dirname(importer), imported)
    .replace(/\.ts$/, '.js')
    .replace(/^(?!\.)/, './');
}

/**
 * The lines that tie a source file to its host. An entry cannot do that, since a bundler leaves out an entry that only
 * re-exports. So the default runtime comes with the file that keeps it, and in a page, a science's worker script comes
 * with each of its files that knows the worker pool.
 */
function hostLines(file, source, platform) {
  const from = (imported) => `from '${specifier(file, imported)}';`;
  if (file === 'ts/compute/runtime.ts') {
    return [`import { hostRuntime } ${from(DEFAULT_RUNTIMES[platform])}`, 'setDefaultRuntime(hostRuntime());'];
  }
  if (platform !== 'browser' || !/ from '[./\w]*\/pool';/.test(source)) return [];
  const science = SCIENCES.find((name) => file.startsWith(`ts/${name}/`)) ?? 'matching';
  return [
    `import { addWorkerScript } ${from(DEFAULT_RUNTIMES.browser)}`,
    `import workerScript ${from(workerOf(science))}`,
    'addWorkerScript(workerScript);',
  ];
}

/** Leaves imports of source files and packages as imports, and notes each in `found`. Text and JSON are inlined. */
const keepImports = (platform, found) => ({
  name: 'keep-imports',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const source = readFileSync(path, 'utf8');
      return { contents: [source, ...hostLines(fromRoot(path), source, platform)].join('\n'), loader: 'ts' };
    });
    bundler.onResolve({ filter: /.*/ }, ({ path, importer, resolveDir, kind }) => {
      if (kind === 'entry-point' || path.endsWith('.json')) return undefined;
      if (/^(node:|webgpu$)/.test(path)) return { path, external: true };
      const isSource = path.startsWith('.');
      const imported = isSource
        ? `${fromRoot(resolve(resolveDir, path)).replace(/\.js$/, '')}.ts`
        : `packages/${path}.js`;
      if (!isSource) found.packages.add(path);
      else if (!imported.startsWith('workers/')) found.sources.add(imported);
      return { path: specifier(fromRoot(importer), imported), external: true };
    });
  },
});

/** Builds the entries and all the source files that they lead to. Returns the packages that those import. */
async function buildSources(platform, outdir) {
  const found = { sources: new Set(Object.values(ENTRIES)), packages: new Set() };
  const plugins = [rawText, keepImports(platform, found)];
  for (let built = 0; built < found.sources.size;) {
    const entryPoints = [...found.sources].slice(built);
    built += entryPoints.length;
    await build({ ...common, platform, plugins, entryPoints, outdir, outbase: '.' });
  }
  return [...found.packages].sort();
}

/** Returns esbuild's metafiles of all that holds code of other packages. */
async function buildForPlatform(platform) {
  const outdir = `dist/modules/${platform}`;
  const packages = await buildSources(platform, outdir);
  const { metafile } = await build({
    ...common,
    platform,
    minify: true,
    entryPoints: Object.fromEntries(packages.map((name) => [name, name])),
    outdir: `${outdir}/packages`,
    mainFields: platform === 'node' ? ['module', 'main'] : undefined,
    banner: platform === 'node' ? REQUIRE_BANNER : undefined,
  });
  return [metafile];
}

/** Each science's worker script, as a module that exports its text. */
async function buildWorkerScripts() {
  const metafiles = [];
  for (const science of SCIENCES) {
    await build({
      ...common,
      plugins: [scriptText(metafiles)],
      stdin: {
        contents: `export { default } from './${science}?script';`,
        resolveDir: 'hosts/browser/package/workers',
      },
      outfile: `dist/modules/browser/workers/${science}.js`,
    });
  }
  return metafiles;
}

/** Returns esbuild's metafiles of all that holds code of other packages. */
export async function buildModules() {
  rmSync('dist/modules', { recursive: true, force: true });
  const metafiles = await Promise.all([buildForPlatform('node'), buildForPlatform('browser'), buildWorkerScripts()]);
  writeFileSync('dist/library.js', "export * from './modules/node/ts/index.js';\n");
  return metafiles.flat();
}
