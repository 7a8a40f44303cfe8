import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { nodeFiles } from '../../hosts/node/files';
import { deno, DENO_CLI, DENO_FLAGS, denoJson, startDeno } from '../support/deno';
import { ewald, ROOT, scratchFolder } from '../support/environment';

/** What every operation gives, or the code that it fails with. It runs in both hosts, so it refers to nothing outside. */
async function exerciseFiles(files, folder) {
  const outcomes = [];
  const note = async (promise) =>
    outcomes.push(
      await promise.then(
        (value) => value ?? null,
        ({ code }) => code,
      ),
    );
  const path = `${folder}/é a/b/file`;
  const moved = `${folder}/moved`;
  await note(files.open(path, 'update'));
  await note(files.makeFolder(`${folder}/é a/b`));
  await note(files.makeFolder(`${folder}/é a/b`));
  const made = await files.open(path, 'create');
  await Promise.all([made.write(Uint8Array.of(7, 8, 9), 4), made.write(Uint8Array.of(1, 2), 0)]);
  await made.truncate(6);
  await made.sync();
  await made.close();
  await note(files.open(path, 'create'));
  await note(files.makeFolder(`${path}/below`));
  await note(files.status(`${path}/below`));
  await note(files.status(path).then(({ kind, bytes, modifiedMs }) => [kind, bytes, Date.now() - modifiedMs < 1e6]));
  await note(files.rename(path, moved));
  await note(files.rename(path, moved));
  const kept = await files.open(moved, 'update');
  // WASM's memory is of the shared kind.
  const bytes = new Uint8Array(new SharedArrayBuffer(10));
  await note(kept.read(bytes, 1).then((count) => [count, ...bytes]));
  await note(kept.write(bytes, 20));
  await kept.close();
  await note(files.remove(`${folder}/é a`));
  await note(files.remove(`${folder}/é a`));
  await note(files.list(folder));
  await note(files.list(moved));
  return outcomes;
}

async function runWithHost(body, flags) {
  const outfile = join(scratchFolder(), 'script.js');
  const contents = `import { denoHost } from './hosts/deno/host';
    const host = denoHost(new URL('.', import.meta.url), new AbortController().signal, {});
    console.log(JSON.stringify(await (${body})));`;
  await build({ stdin: { contents, resolveDir: ROOT }, bundle: true, format: 'esm', platform: 'node', outfile });
  const { stdout, stderr } = await deno(outfile, [], { flags });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test("Deno's files behave as Node's do, failures included", async () => {
  const inNode = await exerciseFiles(nodeFiles, scratchFolder());
  expect(inNode).toEqual(expect.arrayContaining(['ENOENT', 'EEXIST', 'ENOTDIR', [5, 2, 0, 0, 7, 8, 0, 0, 0, 0, 0]]));
  expect(await runWithHost(`(${exerciseFiles})(host.files, ${JSON.stringify(scratchFolder())})`)).toEqual(inNode);
});

test('Deno runs programs, and knows which processes live where it may ask', async () => {
  const body = `Promise.all([
    host.runProgram('sh', ['-c', 'cat; echo "$0" >&2; exit 3', 'a b'], 'input'),
    host.runProgram('no-such-program', []),
    host.isRunning(host.processId),
    host.isRunning(2 ** 30),
  ])`;
  const outcomes = await runWithHost(body, [...DENO_FLAGS, '--allow-run']);
  expect(outcomes).toEqual([{ status: 3, stdout: 'input', stderr: 'a b\n' }, null, true, false]);
  expect(await runWithHost('host.isRunning(2 ** 30)')).toBe(true);
});

test.for([[['--help']], [['doctor', '--nonsense']], [['missing.par']]])(
  'ewald %j is the same in Deno',
  async ([args]) => {
    expect(await deno(DENO_CLI, args)).toEqual(await ewald(args));
  },
);

test("doctor finds Deno's own GPU, and it gives the known answer", async () => {
  const { host, backends } = await denoJson(['doctor']);
  expect(host).toMatch(/^Deno /);
  expect(backends).toMatchObject([
    { backend: 'cpu', passed: true },
    { backend: 'gpu', passed: true },
  ]);
});

test('serve answers in Deno until it is interrupted, and names the permission that it lacks', async (context) => {
  const refused = await deno(DENO_CLI, ['serve', '--port', '0']);
  expect(refused.stderr).toMatch(/^Error: .*--allow-net/);
  const child = startDeno(context, ['serve', '--port', '0'], { flags: [...DENO_FLAGS, '--allow-net=127.0.0.1'] });
  const [url] = String((await once(child.stdout, 'data'))[0]).match(/http:\S+/);
  const page = await fetch(url);
  expect(page.headers.get('cross-origin-embedder-policy')).toBe('require-corp');
  expect(await page.text()).toMatch(/<!doctype html>/i);
  expect((await fetch(`${url}node.js`)).status).toBe(404);
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('with no permission at all, the message names the flag that is needed first', async () => {
  const { status, stderr } = await deno(DENO_CLI, ['info', 'model.pdb'], { flags: [] });
  expect(stderr).toMatch(/^Error: .*--allow-\w+.*\n$/);
  expect(status).not.toBe(0);
});

test('a closed pipe ends in a message, not a crash', async (context) => {
  const child = startDeno(context, ['--help']);
  child.stdout.destroy();
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect(stderr).toMatch(/^Error: standard output cannot be written \(.*\)\.\n$/);
  expect(status).toBe(1);
});
