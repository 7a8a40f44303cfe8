// A cascade's screen on a GPU: against the CPU's own kernel, and on devices that go wrong.
import { expect, test } from 'vitest';
import { finishSearch } from '../../ts/matching/finish';
import { prepareSearch } from '../../ts/matching/plan/prepare';
import { MemoryRecord } from '../../ts/matching/scan/record';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { angleBetweenRad } from '../../ts/math/rotation';
import { isSlightlyWrong, losesHits, returnsZeros, skipsWorkOnce } from '../support/faulty-gpu';
import { gpuOptions } from '../support/gpu';

/** The CPU's kernel works in 16 bits, and leaves out what a tile's cut edges leak beyond the band. */
const VALUE_TOLERANCE = 0.15;

const defocus = { firstAngstrom: 9000, secondAngstrom: 8200, angleRad: 0.5 };
const template = await makeTemplate(madeUpProtein(1, 0.3), { pixelAngstrom: 3 });
const { image, particles: planted } = simulateMicrograph(template, {
  size: [72, 56],
  count: 2,
  score: 14,
  defocus,
  seed: 3,
});
const prepared = prepareSearch({ image, template }, { defocus, effort: 'quick', thicknessAngstrom: 0 });

async function screenWith(options, onShare = () => undefined) {
  const record = new MemoryRecord();
  const warnings = [];
  const scanned = await prepared.scan(
    record,
    { firstUnit: 0, endUnit: prepared.unitCount, commitSeconds: 0.02 },
    {
      threads: 1,
      ...options,
      onNotice: ({ level, text }) => level === 'warning' && warnings.push(text),
      onProgress: ({ done, total }) => onShare(done / total),
    },
  );
  const hits = new Map();
  for await (const { orientations, pixels, values } of record.hits())
    values.forEach((value, at) => hits.set(`${orientations[at]} ${pixels[at]}`, value));
  const finish = async () => (await finishSearch(prepared, record, scanned, { threads: 1 })).particles;
  return { backend: scanned.backend, warnings: warnings.join('\n'), hits, finish };
}

const onCpu = await screenWith({ backend: 'cpu' });

/** A hit may be missing where it barely passes, or where a neighbour is as good as equal. */
function expectSameHits(hits) {
  const clear = (some) => [...some].filter(([, value]) => value > prepared.plan.threshold + VALUE_TOLERANCE);
  for (const [some, others] of [
    [hits, onCpu.hits],
    [onCpu.hits, hits],
  ]) {
    const shared = clear(some).filter(([key]) => others.has(key));
    expect(shared.length).toBeGreaterThan(Math.max(100, 0.97 * clear(some).length));
    expect(Math.max(...shared.map(([key, value]) => Math.abs(value - others.get(key))))).toBeLessThan(VALUE_TOLERANCE);
  }
}

test("a GPU's screen has the CPU's hits, and leads to the same particles", async (context) => {
  const onGpu = await screenWith(await gpuOptions(context));
  expect(onGpu.backend).toBe('gpu');
  expectSameHits(onGpu.hits);
  const significant = async ({ finish }) => (await finish()).filter((particle) => particle.significant);
  const found = await significant(onGpu);
  const expected = await significant(onCpu);
  expect([found.length, expected.length]).toEqual([planted.length, planted.length]);
  found.forEach(({ x, y, score, rotation }, rank) => {
    expect(score).toBeCloseTo(expected[rank].score, 1);
    expect(Math.hypot(x - expected[rank].x, y - expected[rank].y)).toBeLessThan(0.2);
    expect(angleBetweenRad(rotation, expected[rank].rotation)).toBeLessThan(0.03);
  });
});

test.for([
  ['returns zeros', returnsZeros],
  ['is wrong by a thousandth', isSlightlyWrong],
  ['loses some hits', losesHits],
])('a device that %s is caught at once, and the CPU screens', async ([, onDevice], context) => {
  const { backend, warnings, hits } = await screenWith(await gpuOptions(context, { onDevice }));
  expect(warnings).toMatch(/The GPU failed: it (gave|missed).*Carrying on with the CPU/);
  expect(backend).toBe('cpu');
  expect(hits).toEqual(onCpu.hits);
});

test('a device that goes wrong in the middle of a screen is caught, and nothing of its wrong work is kept', async (context) => {
  let done = 0;
  const options = await gpuOptions(context, { onDevice: skipsWorkOnce(() => done > 0.3) });
  const { backend, warnings, hits } = await screenWith(options, (share) => (done = Math.max(done, share)));
  expect(warnings).toMatch(/The GPU failed: it (gave|missed)/);
  expect(backend).toBe('cpu');
  expectSameHits(hits);
});
