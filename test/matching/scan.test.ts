import { expect, test } from 'vitest';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { finishSearch } from '../../ts/matching/finish';
import { prepareSearch } from '../../ts/matching/plan/prepare';
import { MemoryRecord } from '../../ts/matching/scan/record';
import { openScorer } from '../../ts/matching/refinement/scorer';
import { search } from '../../ts/matching/search';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { Random } from '../../ts/math/random';
import { RAD_PER_DEGREE, randomRotation } from '../../ts/math/rotation';
import { largestDifference } from '../support/correlator-contract';

const template = await makeTemplate(madeUpProtein(2, 0.5), { pixelAngstrom: 2 });
const defocus = { firstAngstrom: 7000, secondAngstrom: 5000, angleRad: 0.5 };
const simulated = (size, rest) => simulateMicrograph(template, { size, defocus, score: 20, seed: 1, ...rest });
const inputs = { template, image: simulated([101, 87], { count: 1 }).image };
const settings = {
  defocus,
  orientations: { stepRad: 30 * RAD_PER_DEGREE, psiStepRad: 30 * RAD_PER_DEGREE },
  recordThreshold: 4,
};
const cpu = { backend: 'cpu' };

async function hitsOf(result) {
  const rows = [];
  for await (const { orientations, planes, pixels, values } of result.hits()) {
    values.forEach((value, hit) => rows.push([`${orientations[hit]} ${planes[hit]} ${pixels[hit]}`, value]));
  }
  return rows;
}

test('flipped images give what a template for each orientation gives', async () => {
  const { orientations, passes } = prepareSearch(inputs, settings);
  expect(passes[0].sweep.flips).toHaveLength(4);
  const matrices = Float32Array.from(
    Array.from({ length: orientations.count }, (_, index) => orientations.at(index)).flat(),
  );
  const flipped = await search(inputs, settings, cpu);
  const plain = await search(inputs, { ...settings, orientations: { matrices } }, cpu);
  const found = new Map(await hitsOf(flipped));
  const expected = (await hitsOf(plain)).filter(([, value]) => value > 4.1);
  expect(expected.length).toBeGreaterThan(300);
  // An even box has one row and column with no mirror image, where interpolation leaves a trace.
  expect(expected.filter(([key, value]) => !(Math.abs(found.get(key) - value) < 0.1))).toEqual([]);
  for (const map of ['mean', 'sd'])
    expect(largestDifference((await flipped.planeMaps(2))[map], (await plain.planeMaps(2))[map])).toBeLessThan(0.015);
  expect(largestDifference(flipped.templateSds.map(Math.log), plain.templateSds.map(Math.log))).toBeLessThan(1e-4);
});

test('no bit depends on the threads, or on where the scan was interrupted', async () => {
  const plain = await search(inputs, settings, { ...cpu, threads: 1 });
  const prepared = prepareSearch(inputs, settings);
  const record = new MemoryRecord();
  const stop = new AbortController();
  let nextUnit = 0;
  const writer = { commit: (commit) => ((nextUnit = commit.nextUnit), record.commit(commit)) };
  const onProgress = ({ done, total }) => done > total / 3 && stop.abort();
  await expect(
    prepared.scan(
      writer,
      { firstUnit: 0, endUnit: prepared.unitCount },
      { ...cpu, threads: 3, signal: stop.signal, onProgress },
    ),
  ).rejects.toThrow(/abort/);
  expect(nextUnit).toSatisfy((unit) => unit > 0 && unit < prepared.unitCount);
  const rest = await prepared.scan(
    writer,
    { firstUnit: nextUnit, endUnit: prepared.unitCount, commitSeconds: 0 },
    { ...cpu, threads: 2 },
  );
  const resumed = await finishSearch(prepared, record, rest, { threads: 3 });
  expect(await hitsOf(resumed)).toEqual(await hitsOf(plain));
  expect(await resumed.planeMaps(1)).toEqual(await plain.planeMaps(1));
  expect(plain.particles.length).toBeGreaterThan(0);
  expect(resumed.particles).toEqual(plain.particles);
});

test('tiles leave no seam, and nothing wraps round', async () => {
  const size = [2060, 2050];
  const rotation = randomRotation(new Random(3));
  const own = {
    defocus,
    orientations: { matrices: Float32Array.from(rotation) },
    thicknessAngstrom: 0,
    hotPixelSds: 0,
    imagePreparation: 'global',
    pickThreshold: 100,
    recordThreshold: 9,
  };
  const blank = simulated(size, { count: 0 }).image;
  const { tiles } = prepareSearch({ template, image: blank }, own).tiling;
  const { originX, originY, window } = tiles.at(-1);
  const cornerX = originX + window.x;
  const cornerY = originY + window.y;
  expect(Math.min(cornerX, cornerY)).toBeGreaterThan(100);
  const places = [
    [cornerX, cornerY],
    [cornerX - 1, 150],
    [150, 150],
    [-3, 1700],
  ];
  const poses = places.map(([x, y]) => ({ x, y, rotation, defocus }));
  const { image } = simulated(size, { poses, score: 40 });

  // With one orientation the mean is the correlation itself. Taking off that of the noise leaves the particles'.
  const [all, noise] = await Promise.all(
    [image, blank].map(async (each) => (await (await search({ template, image: each }, own, cpu)).planeMaps(0)).mean),
  );
  const signalAt = (x, y) => all[x + y * size[0]] - noise[x + y * size[0]];
  for (const place of places.slice(0, 2)) expect(signalAt(...place) / signalAt(150, 150)).toBeCloseTo(1, 2);
  expect(signalAt(150, 150)).toBeGreaterThan(36);
  expect(Math.abs(signalAt(size[0] - 3, 1700))).toBeLessThan(1);

  // The scorer cuts its own patch, and knows nothing of tiles.
  const scorer = await openScorer({ template, image }, own);
  const map = scorer.correlationMap(poses[0], 10);
  scorer.close();
  const acrossSeams = map.values.map(
    (_, at) => all[cornerX - 10 + (at % 21) + (cornerY - 10 + Math.floor(at / 21)) * size[0]],
  );
  expect(largestDifference(acrossSeams, map.values)).toBeLessThan(0.6);
});
