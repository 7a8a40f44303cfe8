// Dispatches, bytes and read-backs of the GPU correlator, counted as it runs: `gpu-traffic [SIZE BOX PLANES]`.
// Any adapter gives the same counts. With none in the machine, Chromium's software one is used.
import { existsSync } from 'node:fs';
import { bundleForBrowser } from '../../scripts/bundles.mjs';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
const [size = 640, box = 256, planes = 5] = process.argv.slice(2).map(Number);

if (!existsSync('/dev/dri') && !existsSync('/dev/nvidiactl') && existsSync(SWIFTSHADER)) {
  process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;
}
await bundleForBrowser({
  stdin: {
    contents: `export * from './test/support/gpu-traffic'; export * from './hosts/node/gpu';`,
    resolveDir: process.cwd(),
  },
  external: ['webgpu', 'node:*'],
  outfile: 'build/gpu-traffic.mjs',
});
const { countTraffic, findAdapters } = await import('../../build/gpu-traffic.mjs');
const [adapter] = await findAdapters(1);
if (!adapter) throw new Error('This benchmark needs a WebGPU adapter.');

const { correlations, calls, passes, passesOf } = await countTraffic(adapter, { size, box, planes });
const rounded = (value) => Number(value.toPrecision(3));
console.log(`${size} × ${size} pixels, box ${box}, ${planes} planes: one block of ${correlations} correlations`);
console.table(
  Object.entries(calls).map(([name, block]) => ({ name, block, correlation: rounded(block / correlations) })),
);
console.table(passes.map((row) => ({ ...row, passes: rounded(row.passes) })));
console.table(
  ['image', 'template', 'twiddles'].map((kind) => ({
    kind,
    passes: rounded(passesOf(kind)),
    megabytes: rounded((passesOf(kind) * 4 * size ** 2) / 1e6),
  })),
);
process.exit();
