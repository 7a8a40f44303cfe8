import { expect, test } from 'vitest';
import { CLI, need, run } from '../support/environment';
import { expectPlanted, tinySearch } from '../support/tiny-search';

async function searchUnder(context, gigabytes, ...options) {
  need(context, process.platform === 'linux', 'Linux, for ulimit -v');
  const { cwd, planted } = await tinySearch();
  const limited = ['-c', `ulimit -v ${Math.round((gigabytes * 1e9) / 1024)} && exec "$@"`, 'sh'];
  const search = [process.execPath, CLI, 'search', 'tiny.par', '--json', ...options];
  return { planted, ...(await run('sh', [...limited, ...search], { cwd })) };
}

test.for([
  [16, 8],
  [3, 1],
])('under ulimit -v of %d GB, a search on %d threads finds its particles', async ([gigabytes, threads], context) => {
  const { status, stdout, stderr, planted } = await searchUnder(context, gigabytes, '--threads', `${threads}`);
  expect(status, stderr).toBe(0);
  expectPlanted(JSON.parse(stdout), planted);
});

test('under a limit that is too low, a search names it', async (context) => {
  const { status, stderr } = await searchUnder(context, 1);
  expect(stderr).toMatch(/Error: .*does not fit the limit of 1\.0 GB on its address space \(ulimit -v/);
  expect(status).toBeGreaterThan(0);
});
