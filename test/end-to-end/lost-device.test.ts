import { expect, test } from 'vitest';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { finishSearch } from '../../ts/matching/finish';
import { prepareSearch } from '../../ts/matching/plan/prepare';
import { MemoryRecord } from '../../ts/matching/scan/record';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { largestDifference } from '../support/correlator-contract';
import { isSlightlyWrong, losesHits, returnsZeros, skipsWorkOnce } from '../support/faulty-gpu';
import { gpuOptions } from '../support/gpu';

const defocus = { firstAngstrom: 9000, secondAngstrom: 8200, angleRad: 0.5 };
const template = await makeTemplate(madeUpProtein(1, 0.3), { pixelAngstrom: 3 });
const { image } = simulateMicrograph(template, { size: [40, 40], count: 1, score: 25, defocus, seed: 3 });
const orientations = { stepRad: Math.PI / 5, psiStepRad: Math.PI / 5 };
const prepared = prepareSearch(
  { image, template },
  { defocus, orientations, thicknessAngstrom: 0, recordThreshold: 3.5 },
);

/** Commits come every few blocks, so that a fault costs some work and spares the rest. */
async function outcomeOf(options, onBlock = () => undefined) {
  const record = new MemoryRecord();
  const warnings = [];
  const onNotice = ({ level, text }) => level === 'warning' && warnings.push(text);
  const onProgress = ({ done, total }) => onBlock(done / total);
  const range = { firstUnit: 0, endUnit: prepared.unitCount, commitSeconds: 0.02 };
  const scanned = await prepared.scan(record, range, { threads: 1, ...options, onNotice, onProgress });
  const result = await finishSearch(prepared, record, scanned, { threads: 1 });
  const hits = [];
  for await (const { orientations, pixels } of result.hits())
    pixels.forEach((pixel, at) => hits.push(`${orientations[at]} ${pixel}`));
  const { mean, sd, bestZ } = await result.planeMaps(0);
  const numbers = [...mean, ...sd, ...bestZ, ...result.particles.flatMap(({ x, y, score }) => [x, y, score])];
  return {
    backend: scanned.backend,
    warnings: warnings.join('\n'),
    hits: hits.sort(),
    numbers,
    particles: result.particles,
  };
}

const undisturbed = await outcomeOf({ backend: 'cpu' });

function expectUndisturbed({ hits, numbers }) {
  expect(undisturbed.particles.length).toBeGreaterThan(0);
  expect(hits).toEqual(undisturbed.hits);
  expect(largestDifference(numbers, undisturbed.numbers)).toBeLessThan(1e-3);
}

test.for([
  ['once, the GPU finishes it', [0.4], 'gpu'],
  ['twice, the CPU finishes it', [0.3, 0.6], 'cpu'],
])('when the device is destroyed during a search %s with the same result', async ([, shares, backend], context) => {
  const devices = [];
  const due = [...shares];
  const options = await gpuOptions(context, { onDevice: (device) => devices.push(device) });
  const outcome = await outcomeOf(options, (share) => {
    if (share > due[0] && due.shift()) devices.at(-1).destroy();
  });
  expect([due, devices.length, outcome.backend]).toEqual([[], 2, backend]);
  expect(outcome.warnings).toMatch(/lost/);
  expectUndisturbed(outcome);
});

test('when the board is gone altogether, the CPU finishes the search', async (context) => {
  let device;
  const options = await gpuOptions(context, { onDevice: (made) => (device = made) });
  const outcome = await outcomeOf(options, (share) => {
    if (share < 0.5) return;
    device.destroy();
    options.runtime.findAdapters = async () => [];
  });
  expect(outcome.backend).toBe('cpu');
  expectUndisturbed(outcome);
});

test.for([
  ['returns zeros', returnsZeros, /gave 0 for a template's norm/],
  ['is wrong by a thousandth', isSlightlyWrong, /for a correlation where the CPU gives/],
  ['loses some hits', losesHits, /missed a correlation/],
])('a device that %s is caught at once, and the CPU does the search', async ([, onDevice, cause], context) => {
  const outcome = await outcomeOf(await gpuOptions(context, { onDevice }));
  expect(outcome.backend).toBe('cpu');
  expect(outcome.warnings).toMatch(cause);
  expect(outcome.warnings).toMatch(/Carrying on with the CPU/);
  expectUndisturbed(outcome);
});

test('a device that goes wrong after a while is caught, and nothing of its wrong work is kept', async (context) => {
  let done = 0;
  const options = await gpuOptions(context, { onDevice: skipsWorkOnce(() => done > 0.4) });
  const outcome = await outcomeOf(options, (share) => (done = Math.max(done, share)));
  expect(outcome.backend).toBe('cpu');
  expect(outcome.warnings).toMatch(/The GPU failed: it (gave|missed)/);
  expectUndisturbed(outcome);
});
