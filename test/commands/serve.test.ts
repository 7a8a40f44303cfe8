import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { shellBlocks } from '../support/docs';
import { openPage, WEB_FOLDER } from '../support/browser';
import { CLI, ewald, need } from '../support/environment';

async function startServer(args) {
  const child = spawn(process.execPath, [CLI, ...args, '--json']);
  const [printed] = await once(child.stdout, 'data');
  return { child, ...JSON.parse(printed) };
}

describe('ewald serve', () => {
  let server;
  beforeAll(async () => (server = await startServer(['serve', '--port', '0'])));
  afterAll(() => server.child.kill());

  /** Unlike fetch, this sends the path and the Host header as they are. */
  async function statusOf(path, options = {}) {
    const [response] = await once(
      request({ host: '127.0.0.1', port: server.port, path, ...options }).end(),
      'response',
    );
    return response.resume().statusCode;
  }

  test('serves the app, isolated so that workers share memory', async (context) => {
    const page = await openPage(context);
    await page.goto(server.url);
    await page.getByText('No data leaves it').waitFor();
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
    const module = await fetch(`${server.url}ewald.js?v=1`);
    expect(await module.text()).toBe(readFileSync(join(WEB_FOLDER, 'ewald.js'), 'utf8'));
  });

  test('serves nothing but its own files', async () => {
    const paths = ['/../node.js', '/%2e%2e/node.js', '/..%5cnode.js', '/../../package.json', '/constructor', '/%'];
    for (const path of paths) expect(await statusOf(path), path).toBe(404);
    expect(await statusOf('/', { method: 'POST' })).toBe(405);
  });

  test('answers only to the names of this machine, at any forwarded port', async () => {
    expect(await statusOf('/', { headers: { host: 'localhost:9000' } })).toBe(200);
    expect(await statusOf('/', { headers: { host: 'localhost.invalid' } })).toBe(403);
  });

  test('listens on loopback alone', (context) => {
    need(context, existsSync('/proc/net/tcp'), "Linux's table of sockets");
    const port = server.port.toString(16).toUpperCase().padStart(4, '0');
    const listening = readFileSync('/proc/net/tcp', 'utf8').matchAll(new RegExp(`(\\w+):${port} \\S+ 0A`, 'g'));
    expect([...listening].map(([, address]) => address)).toEqual(['0100007F']);
  });

  test('names a port that is taken', async () => {
    const { status, stderr } = await ewald(['serve', '--port', String(server.port)]);
    expect(status).toBe(2);
    expect(stderr).toContain('another program has it');
  });

  test('runs as the manual shows it, and ends cleanly on Ctrl-C', async () => {
    const [command, ...others] = shellBlocks('docs/web.md');
    expect(others).toEqual([]);
    const { child, url } = await startServer(command.trim().split(' ').slice(1));
    expect((await fetch(url)).status).toBe(200);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});
