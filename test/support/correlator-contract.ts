// What every Correlator must do. A back end's test file calls `describeCorrelator` with a way to open it.
import { describe, expect, test } from 'vitest';
import { BLOCK_ROTATIONS, SUM_QUANTUM } from '../../ts/compute/correlator';
import { Random } from '../../ts/math/random';
import { randomRotation } from '../../ts/math/rotation';
import { openReferenceCorrelator, referenceTemplate } from './reference-correlator';

/** In SDs of the values. */
const TOLERANCE = 2e-4;

/** White noise, so that no misplaced bin can hide; only the plane kx = 0 has a symmetry to keep. */
function randomVolume(edge, random) {
  const reach = Math.floor(edge / 2) + 2;
  const planeBins = (2 * reach + 1) ** 2;
  const values = new Float32Array(2 * planeBins * (reach + 1)).map(() => random.between(-1, 1));
  for (let bin = 0; 2 * bin < planeBins; bin++) {
    const [at, opposite] = [bin, planeBins - 1 - bin].map((index) => 2 * index * (reach + 1));
    values[opposite] = values[at];
    values[opposite + 1] = at === opposite ? 0 : -values[at + 1];
  }
  return { edge, reach, values };
}

/** A seeded set-up with one layer of noise for each window, scaled so that values have an SD near `sd`. */
export function randomProblem({ width, height, box, edge = 1.3 * box, threshold = 2.5, windows, sd = 1, seed = 1 }) {
  const random = new Random(seed);
  const layers = (windows ?? [[0, 0, width, height]]).map(([x, y, windowWidth, windowHeight]) => {
    const normWeights = new Float32Array(box * box);
    for (let k = 0; k < box * box; k++) {
      const opposite = ((box - Math.floor(k / box)) % box) * box + ((box - (k % box)) % box);
      normWeights[k] = normWeights[opposite] = box * box * random.between(0.5, 1.5);
    }
    const pixels = new Float32Array(width * height).map(() => sd * Math.sqrt(3) * random.between(-1, 1));
    return { pixels, normWeights, window: { x, y, width: windowWidth, height: windowHeight } };
  });
  const block = (count) => Float32Array.from(Array.from({ length: count }, () => randomRotation(random)).flat());
  return { setup: { volume: randomVolume(edge, random), width, height, box, threshold }, layers, block };
}

export const sortedHits = (hits) =>
  hits.toSorted((a, b) => a.rotation - b.rotation || a.layer - b.layer || a.position - b.position);

export const largestDifference = (a, b) =>
  a.length === b.length ? a.reduce((worst, value, index) => Math.max(worst, Math.abs(value - b[index])), 0) : Infinity;

/** Runs `blocks` together, and checks every hit, norm and sum against the reference. */
export async function expectReferenceResults(correlator, { setup, layers }, blocks, sd = 1) {
  const tolerance = TOLERANCE * sd;
  const reference = openReferenceCorrelator({ ...setup, threshold: setup.threshold - tolerance });
  await Promise.all([correlator.load(layers), reference.load(layers)]);
  const results = await Promise.all(blocks.map((block) => correlator.correlate(block)));
  const keyOf = ({ rotation, layer, position }) => `${rotation} ${layer} ${position}`;
  for (const [index, { hits, norms }] of results.entries()) {
    const expected = await reference.correlate(blocks[index]);
    const allowed = new Map(expected.hits.map((hit) => [keyOf(hit), hit.value]));
    const found = new Set(hits.map(keyOf));
    const required = expected.hits.filter(({ value }) => value > setup.threshold + tolerance);
    expect(required.length).toBeGreaterThan(0);
    expect(required.filter((hit) => !found.has(keyOf(hit))).slice(0, 3)).toEqual([]);
    expect(hits.filter((hit) => !(Math.abs(hit.value - allowed.get(keyOf(hit))) < tolerance)).slice(0, 3)).toEqual([]);
    expect(found.size).toBe(hits.length);
    expect(largestDifference(norms.map(Math.log), expected.norms.map(Math.log))).toBeLessThan(2e-5);
  }
  const rotations = blocks.reduce((count, block) => count + block.length / 9, 0);
  const sums = await correlator.takeSums();
  const expectedSums = await reference.takeSums();
  expect(sums).toHaveLength(layers.length);
  sums.forEach((values, layer) => {
    expect(largestDifference(values, expectedSums[layer])).toBeLessThan(4 * tolerance * sd * Math.sqrt(rotations));
    expect(values.every((value) => Number.isInteger(value / SUM_QUANTUM))).toBe(true);
  });
}

/** `open(setup, context)` gives the back end's Correlator. */
export function describeCorrelator(name, open) {
  async function opened(setup, context) {
    const correlator = await open(setup, context);
    context.onTestFinished(() => correlator.close());
    return correlator;
  }
  // prettier-ignore
  const small = { width: 40, height: 36, box: 16, windows: [[0, 0, 40, 36], [3, 5, 30, 21], [39, 35, 1, 1]] };

  describe(`the correlator on ${name}`, () => {
    test.for([
      ['windows of any place and size', small, [7, 1]],
      ['a box as large as the layer', { width: 32, height: 32, box: 32, edge: 45 }, [2]],
      ['factors of 3, 5 and 7', { width: 84, height: 140, box: 28, windows: [[11, 90, 73, 50]] }, [5]],
      ['a full block', small, [BLOCK_ROTATIONS]],
      ['every value a hit', { ...small, threshold: -100 }, [50]],
      ['values in the hundreds', { ...small, sd: 300, threshold: 750 }, [9]],
    ])('matches plain sums with %s', async ([, shape, counts], context) => {
      const problem = randomProblem(shape);
      const correlator = await opened(problem.setup, context);
      await expectReferenceResults(correlator, problem, counts.map(problem.block), shape.sd);
    });

    test.for([
      [2560, 32],
      [32, 2160],
    ])('matches plain sums on a layer of %i by %i', async ([width, height], context) => {
      const problem = randomProblem({ width, height, box: 16 });
      await expectReferenceResults(await opened(problem.setup, context), problem, [problem.block(1)]);
    });

    test('matches plain sums at the hits of a layer and box of real size', async (context) => {
      const { setup, layers, block } = randomProblem({ width: 600, height: 600, box: 256, edge: 100, threshold: 3.7 });
      const correlator = await opened(setup, context);
      const rotation = block(1);
      await correlator.load(layers);
      const { hits } = await correlator.correlate(rotation);
      const { valueAt } = referenceTemplate(setup, rotation);
      const expected = hits.map(({ position }) => valueAt(layers[0], position % 600, Math.floor(position / 600)));
      expect(hits.length).toBeGreaterThan(10);
      const values = hits.map(({ value }) => value);
      expect(largestDifference(values, expected)).toBeLessThan(TOLERANCE);
    });

    test('gives the same bits however blocks are ordered, overlapped and taken', async (context) => {
      const { setup, layers, block } = randomProblem(small);
      const correlator = await opened(setup, context);
      const blocks = [21, 4, 1, 10].map(block);
      await correlator.load(layers);
      const together = await Promise.all(blocks.map((rotations) => correlator.correlate(rotations)));
      const sums = await correlator.takeSums();

      const added = sums.map((values) => new Float64Array(values.length));
      for (const index of [2, 0, 3, 1]) {
        const { hits, norms } = await correlator.correlate(blocks[index]);
        expect(sortedHits(hits)).toEqual(sortedHits(together[index].hits));
        expect(norms).toEqual(together[index].norms);
        const taken = await correlator.takeSums();
        taken.forEach((values, layer) => values.forEach((value, at) => (added[layer][at] += value)));
      }
      added.forEach((values, layer) => expect(largestDifference(values, sums[layer])).toBe(0));
    });

    test('forgets its layers and sums when others are loaded', async (context) => {
      const first = randomProblem({ ...small, windows: [[2, 2, 9, 9]] });
      const correlator = await opened(first.setup, context);
      for (const layers of [randomProblem({ ...small, seed: 2 }).layers, first.layers]) {
        await correlator.load(layers.toReversed());
        await correlator.correlate(first.block(3));
        await expectReferenceResults(correlator, { setup: first.setup, layers }, [first.block(12)]);
      }
    });
  });
}
