// A headless Chromium and a static host for it, for tests and benchmarks.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

export const WEB_FOLDER = fileURLToPath(new URL('../../dist/web', import.meta.url));
export const CHROMIUM_NEED = 'Chromium on PATH, or named by EWALD_CHROMIUM';

const TYPES = { '.html': 'text/html; charset=utf-8', '.js': 'text/javascript', '.json': 'application/json' };
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };
const OFFLINE_FLAGS = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const SOFTWARE_GPU_FLAGS = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  // As in hosts/node/gpu.ts: SwiftShader then compiles five times faster.
  '--disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension',
];

export function findChromium() {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  return process.env.EWALD_CHROMIUM ?? onPath.find(existsSync);
}

/** `gpu` offers a software adapter. */
export function launchChromium({ gpu = false } = {}) {
  const args = [...OFFLINE_FLAGS, ...(gpu ? SOFTWARE_GPU_FLAGS : ['--disable-gpu'])];
  return chromium.launch({ executablePath: findChromium(), args, timeout: 0 });
}

/** Uncaught errors collect in `page.errors`. */
export async function newPage(browser, viewport = { width: 1360, height: 860 }) {
  const page = await browser.newPage({ viewport });
  page.setDefaultTimeout(600_000);
  page.errors = [];
  page.on('pageerror', (error) => page.errors.push(error.message));
  return page;
}

/**
 * Serves dist/web on loopback as a plain static host would. `files` adds contents by path, such as
 * { '/blank.html': '' }. `isolated` sends the headers that allow shared memory.
 */
export async function staticHost({ folder = WEB_FOLDER, files = {}, isolated = false, headers = {} } = {}) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, 'http://127.0.0.1').pathname.replace(/\/$/, '/index.html');
    const body = files[path] ?? (await readFile(join(folder, path)).catch(() => undefined));
    if (body === undefined) return response.writeHead(404).end();
    const type = TYPES[extname(path)] ?? 'application/octet-stream';
    response.writeHead(200, { 'Content-Type': type, ...(isolated && ISOLATION), ...headers }).end(body);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}
