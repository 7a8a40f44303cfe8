// The packed library, installed in a project of its own: its manifest, its types, and what bundlers make of it.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { openPage, serveStatic } from '../support/browser';
import { PAGES, programsOf } from '../support/docs';
import { ROOT, run, scratchFolder } from '../support/environment';
import { install } from '../support/package.mjs';
import { breakingChanges } from '../support/type-changes';

const ENTRIES = ['ewald', 'ewald/matching', 'ewald/saxs', 'ewald/sec'];
const project = scratchFolder();
const inProject = (path) => join(project, path);
let tarball;

beforeAll(() => {
  tarball = install(project);
  cpSync(join(ROOT, 'test/stored/library-1'), inProject('released'), { recursive: true });
});

test('publint finds nothing to mend', async () => {
  const { messages, pkg } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    level: 'warning',
  });
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
});

test('arethetypeswrong finds the types of every entry', async () => {
  const { status, stdout } = await run(join(ROOT, 'node_modules/.bin/attw'), [
    tarball,
    '--profile',
    'esm-only',
    '--no-definitely-typed',
  ]);
  expect(status, stdout).toBe(0);
  for (const entry of ENTRIES) expect(stdout).toContain(`"${entry}"`);
});

describe('the types', () => {
  const parsed = new Map();

  /** Only the project's own files and the package's are checked. It has Node's types, and neither zod's nor WebGPU's. */
  function compile(files, settings) {
    const json = {
      strict: true,
      target: 'es2023',
      lib: ['es2023'],
      types: ['node'],
      typeRoots: [join(ROOT, 'node_modules/@types')],
      ...settings,
    };
    const { options } = ts.convertCompilerOptionsFromJson(json, project);
    const host = ts.createCompilerHost(options);
    const parse = host.getSourceFile;
    host.getSourceFile = (file, ...rest) => {
      if (file.startsWith(project) || !parsed.has(file)) parsed.set(file, parse(file, ...rest));
      return parsed.get(file);
    };
    const program = ts.createProgram(files, options, host);
    const own = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(project));
    const diagnostics = own.flatMap((file) => ts.getPreEmitDiagnostics(program, file));
    return { program, errors: ts.formatDiagnostics(diagnostics, host) };
  }

  test.for([
    { module: 'nodenext', moduleResolution: 'nodenext' },
    { module: 'esnext', moduleResolution: 'bundler' },
  ])("compile the manual's programs, and one for the first release, under $moduleResolution", (settings) => {
    const sources = PAGES.flatMap((page) =>
      programsOf(page).map((text, index) => [`${page.replace(/\W/g, '-')}-${index + 1}.ts`, text]),
    );
    expect(sources.length).toBeGreaterThan(4);
    sources.push([
      'entries.ts',
      ENTRIES.map((entry, index) => `export * as entry${index} from '${entry}';`).join('\n'),
    ]);
    for (const [name, text] of sources) writeFileSync(inProject(name), text);
    expect(compile([...sources.map(([name]) => name), 'released/program.ts'].map(inProject), settings).errors).toBe('');
  });

  test('keep every name and member of the first release', () => {
    const released = inProject('released/types.d.ts');
    const today = inProject('node_modules/ewald/dist/types/index.d.ts');
    const broken = inProject('broken.d.ts');
    const text = readFileSync(released, 'utf8');
    writeFileSync(
      broken,
      text
        .replace('marginPixels', 'margin')
        .replace('minusLogP:', 'minusLogP?:')
        .replace('seed?: number', 'seed?: string'),
    );
    const { program } = compile([released, today, broken], { module: 'nodenext' });
    expect(breakingChanges(program, released, broken).join()).toMatch(
      /(?=.*marginPixels is gone)(?=.*minusLogP may now be missing)(?=.*seed was number)/,
    );
    expect(breakingChanges(program, released, today)).toEqual([]);
  });
});

async function bundle(contents, platform = 'browser', options = {}) {
  const stdin = { contents, resolveDir: project, loader: 'ts' };
  const settings = { bundle: true, minify: true, format: 'esm', write: false, metafile: true, external: ['webgpu'] };
  const { outputFiles, metafile } = await build({ ...settings, stdin, platform, outdir: 'out', ...options });
  const filesOf = ({ inputs }) => Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
  return {
    text: outputFiles[0].text,
    imports: Object.values(metafile.inputs).flatMap(({ imports }) => imports),
    files: Object.values(metafile.outputs).flatMap(filesOf),
  };
}

test('a program for the first release calls every export of it, and gets the right answers', async () => {
  const program = readFileSync(inProject('released/program.ts'), 'utf8');
  const released = readFileSync(inProject('released/types.d.ts'), 'utf8').matchAll(/declare (?:function|class) (\w+)/g);
  expect([...released].map(([, name]) => name).filter((name) => !program.includes(`.${name}(`))).toEqual([]);
  writeFileSync(
    inProject('program.mjs'),
    (await bundle(program, 'node', { bundle: false, external: [], minify: false })).text,
  );
  expect(await run(process.execPath, [inProject('program.mjs')])).toEqual({
    status: 0,
    stdout: 'All is as it was.\n',
    stderr: '',
  });
});

describe('a bundle', () => {
  test.for(['browser', 'node'])('for %s of one small function is under 20 kB', async (platform) => {
    for (const source of [
      "export { fromEuler } from 'ewald'",
      "export { guinier } from 'ewald/saxs'",
      "export { elutionCurve } from 'ewald/sec'",
    ]) {
      expect((await bundle(source, platform)).text.length, source).toBeLessThan(20_000);
    }
  });

  test.for([
    ['matching', /\/(saxs|sec|density)[/.]/],
    ['saxs', /\/(matching|sec|correlation|scoring)[/.]/],
    ['sec', /\/(matching|correlation|scoring)[/.]/],
  ])('of all of ewald/%s holds nothing of a science that it does not use', async ([entry, foreign]) => {
    const { files } = await bundle(`export * from 'ewald/${entry}'`);
    expect(files.filter((file) => file.endsWith(`workers/${entry}.js`))).toHaveLength(1);
    expect(files.filter((file) => foreign.test(file))).toEqual([]);
  });

  test.for(['jsfive', 'fast-xml-parser', 'tiff'])('loads %s only when a file needs it', async (name) => {
    const { imports } = await bundle("export * from 'ewald'");
    const kinds = imports.filter(({ path }) => path.endsWith(`packages/${name}.js`)).map(({ kind }) => kind);
    expect(new Set(kinds)).toEqual(new Set(['dynamic-import']));
  });

  test('runs each science in the workers of a page', async (context) => {
    const program = `
      import { demonstration, makeTemplate, refineParticles, saxs, sec } from 'ewald';
      const options = { threads: 1, backend: 'cpu' };
      const { atoms, image, particles, settings } = await demonstration();
      const template = await makeTemplate(atoms, { pixelAngstrom: image.pixelAngstrom });
      const [refined] = await refineParticles({ image, template }, particles.slice(0, 1), settings, options);
      const map = saxs.mapOfAtoms(atoms, { size: [16, 16, 16], pixelAngstrom: 12 }).map;
      const [aligned] = await saxs.alignMaps([map], map, { method: 'axes' }, options);
      const curve = (frames) => sec.eghCurve(frames, { height: 1, top: 40, sigma: 4, tau: 0 });
      const run = sec.simulateRun({ species: [{ rgAngstrom: 30, curve }], frames: 80, points: 80, noise: 0.002 });
      const { decomposition } = await sec.analyse(run, { rigorous: { iterations: 1 } }, options);
      export default [refined.x - particles[0].x, aligned.correlation - 1, decomposition.components[0].rgAngstrom - 30];`;
    const page = await openPage(context);
    let workers = 0;
    page.on('worker', () => workers++);
    const files = { '/blank.html': '', '/program.js': (await bundle(program)).text };
    await page.goto(`${await serveStatic({ files })}/blank.html`);
    // As text, since vitest would rewrite the import.
    const errors = await page.evaluate("import('/program.js').then((module) => module.default)");
    for (const error of errors) expect(Math.abs(error)).toBeLessThan(1);
    expect(workers).toBeGreaterThanOrEqual(3);
  });
});
