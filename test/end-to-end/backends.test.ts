import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import * as library from '../../ts/index';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { backendSuite } from '../support/backend-suite';
import { openPage, serveStatic } from '../support/browser';
import { largestDifference } from '../support/correlator-contract';
import { deno } from '../support/deno';
import { ROOT, scratchFolder } from '../support/environment';
import { gpuOptions } from '../support/gpu';

const TOLERANCE = 1e-3;
const asJson = (value) => JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? [...item] : item));
const atoms = JSON.parse(asJson(madeUpProtein(1, 0.4)));
const callOf = (url, backend) =>
  `import('${url}').then((ewald) => (${backendSuite})(ewald, ${asJson({ backend, atoms })}))`;

const HOSTS = {
  async Node(backend, context) {
    return backendSuite(library, { backend, atoms, ...(backend === 'gpu' && (await gpuOptions(context))) });
  },
  async Deno(backend) {
    const script = join(scratchFolder(), 'suite.js');
    const url = pathToFileURL(join(ROOT, 'dist/library.js'));
    writeFileSync(script, `console.log(JSON.stringify(await ${callOf(url, backend)})); Deno.exit();`);
    const { status, stdout, stderr } = await deno(script);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  },
  async Chromium(backend, context) {
    const page = await openPage(context, { gpu: true });
    await page.goto(`${await serveStatic({ files: { '/blank.html': '' } })}/blank.html`);
    return page.evaluate(callOf('/ewald.js', backend));
  },
};

const numbersOf = ({ x, y, score, rotation, peak, peakRotation }) => [
  x,
  y,
  score,
  ...rotation,
  ...peakRotation,
  peak.value,
  peak.z,
];
const placeOf = ({ significant, peak: { x, y, plane } }) => [significant, x, y, plane];

function expectSameSearch(found, expected) {
  expect(found.particles.map(placeOf)).toEqual(expected.particles.map(placeOf));
  const differences = {
    particles: largestDifference(found.particles.flatMap(numbersOf), expected.particles.flatMap(numbersOf)),
  };
  for (const name of ['mean', 'sd', 'bestZ', 'bestRotation']) {
    differences[name] = largestDifference(...[found, expected].map(({ maps }) => maps.flatMap((plane) => plane[name])));
  }
  expect(Object.entries(differences).filter(([, difference]) => !(difference < TOLERANCE))).toEqual([]);
}

let reference;
beforeAll(async () => {
  reference = await backendSuite(library, { backend: 'cpu', atoms, threads: 1 });
});

test.for(['exhaustive', 'fast'])('the %s search that all are held to finds what was planted', (strategy) => {
  const { particles, maps } = reference.searches[strategy];
  for (const { x, y } of reference.planted) {
    expect(particles.some((found) => found.significant && Math.hypot(found.x - x, found.y - y) < 1)).toBe(true);
  }
  expect(maps).toHaveLength(2);
  for (const { bestZ } of maps) expect(bestZ.filter((z) => z > 0).length).toBeGreaterThan(10);
});

test.for(Object.keys(HOSTS).flatMap((host) => ['cpu', 'gpu'].map((backend) => [host, backend])))(
  '%s on the %s gives the same picks and maps',
  async ([host, backend], context) => {
    const { searches } = await HOSTS[host](backend, context);
    for (const [strategy, expected] of Object.entries(reference.searches)) {
      expect(searches[strategy].backend).toBe(backend);
      expectSameSearch(searches[strategy], expected);
    }
  },
);
