import type { Command } from 'commander';
import { join } from 'pathe';
import { InputError, messageOf } from '../errors';
import { errorCode, readInput } from '../runs/files';
import { addCommand, integerFlag } from './flags';
import type { Host, WebReply } from '../runs/host';
import { Terminal } from './terminal';

const USUAL_PORT = 8377;

/** All that is served. A request's path is looked up here, and never reaches the disk. */
const TYPES = {
  'index.html': 'text/html; charset=utf-8',
  'ewald-app.js': 'text/javascript; charset=utf-8',
  'ewald.js': 'text/javascript; charset=utf-8',
};

const HEADERS = {
  // These two isolate the page, which lets its workers share memory.
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

/** Any port, since a tunnel may change it. Another name is a foreign site's, pointed at this machine. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

function refusal(status: number, text: string, headers = {}): WebReply {
  const body = new TextEncoder().encode(`${text}\n`);
  return { status, headers: { ...HEADERS, 'Content-Type': 'text/plain', ...headers }, body };
}

async function listen(host: Host, port: number): Promise<number> {
  const replies = new Map<string, WebReply>();
  for (const [name, type] of Object.entries(TYPES)) {
    const body = await readInput(host, join(host.distFolder, 'web', name));
    replies.set(`/${name}`, { status: 200, headers: { ...HEADERS, 'Content-Type': type }, body });
  }
  return host.listen(port, async (request) => {
    if (!LOOPBACK.test(request.host)) return refusal(403, 'Open this page as 127.0.0.1 or localhost.');
    if (!['GET', 'HEAD'].includes(request.method)) return refusal(405, 'Only GET and HEAD.', { Allow: 'GET, HEAD' });
    const [path] = request.path.split('?');
    return replies.get(path === '/' ? '/index.html' : path) ?? refusal(404, 'There is no such page.');
  });
}

async function serve(host: Host, flags: { port?: number; json?: boolean }): Promise<void> {
  const port = await listen(host, flags.port ?? USUAL_PORT).catch((error) => {
    if (error instanceof InputError) throw error;
    const isTaken = errorCode(error) === 'EADDRINUSE';
    if (isTaken && flags.port === undefined) return listen(host, 0);
    const cause = isTaken ? 'another program has it' : messageOf(error);
    throw new InputError(`Port ${flags.port ?? USUAL_PORT} cannot be used: ${cause}. Choose another with --port.`);
  });
  const url = `http://127.0.0.1:${port}/`;
  new Terminal(host, flags).result({ url, port }, `Ewald is at ${url} (Ctrl-C stops it).`);
  if (!host.interrupted.aborted) await new Promise((resolve) => host.interrupted.addEventListener('abort', resolve));
}

export function addServeCommand(program: Command, host: Host): void {
  addCommand(program, 'serve', 'serve the web app to this machine only', 'serve --port 8080')
    .option('--port <number>', `0 takes any free one (default: ${USUAL_PORT} if it is free)`, integerFlag(0, 65535))
    .action((flags) => serve(host, flags));
}
