import { range } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { prepareBasis } from '../../ts/matching/plan/basis';
import { TemplateSpectrum } from '../../ts/matching/plan/spectrum';
import { judgePicks } from '../../ts/matching/refinement/likeness';
import { secondLook } from '../../ts/matching/refinement/second-look';
import { search } from '../../ts/matching/search';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { Random } from '../../ts/math/random';
import { fromRotationVector, multiply, randomRotation, rotate } from '../../ts/math/rotation';
import { makeAtoms } from '../../ts/structure/atoms';
import { expectFound, pixelsBetween } from '../support/found';
import { filtered, mapped, noiseImage, withBlob } from '../support/images.mjs';

const PIXEL = 2;
const EDGE = 256;
const defocus = { firstAngstrom: 6200, secondAngstrom: 5800, angleRad: 0.5 };
const template = await makeTemplate(madeUpProtein(5, 0.7), { pixelAngstrom: PIXEL });
const random = new Random(3);
const planted = range(8).map((place) => ({
  x: 36.3 + 60 * (place % 4),
  y: 36.6 + 60 * (place >> 2),
  rotation: randomRotation(random),
  defocus,
}));
const rotations = [...planted.map(({ rotation }) => rotation), ...range(60).map(() => randomRotation(random))];
const simulate = (poses, score, from = template) =>
  simulateMicrograph(from, { size: [EDGE, EDGE], defocus, poses, score, seed: 1 }).image;

async function searchIn(inputs, turns = rotations, settings = {}) {
  const notes = [];
  const result = await search(
    { template, ...inputs },
    { defocus, thicknessAngstrom: 0, orientations: { matrices: Float32Array.from(turns.flat()) }, ...settings },
    { backend: 'cpu', threads: 1, onNotice: ({ text }) => notes.push(text) },
  );
  return { ...result, said: notes.join('\n') };
}

/** The planted particles are the significant ones, and a pick at `place` scores high enough but is rejected. */
function expectRejected(result, truth, place, reason) {
  expectFound(result, truth, { pixels: 1.5, degrees: 8 });
  const pick = result.particles.find((particle) => pixelsBetween(particle, place) < 30);
  expect(pick.score).toBeGreaterThan(result.refinedThreshold);
  expect(pick).toMatchObject({ significant: false, rejected: expect.stringMatching(reason) });
}

describe('look-alikes', () => {
  const ice = { x: 128, y: 195 };
  const withIce = (image, radius, depth) => withBlob(image, ice.x, ice.y, radius, depth);

  test('ice among particles stays in the list, with its reason', async () => {
    expectRejected(await searchIn({ image: withIce(simulate(planted, 13), 10, 1.7) }), planted, ice, /darker|leaves/);
  });

  test('ice with no particle to compare it with is rejected by what the model leaves', async () => {
    expectRejected(
      await searchIn({ image: withIce(noiseImage(EDGE, PIXEL, 2), 6, 4) }),
      [],
      ice,
      /leaves \d\.\d times/,
    );
  });

  test.each([
    [6, 2.5],
    [14, 2.5],
    [20, 4],
  ])('ice of radius %i and depth %d is never significant', async (radius, depth) => {
    const result = await searchIn({ image: withIce(simulate(planted, 13), radius, depth) });
    expectFound(result, planted, { pixels: 1.5, degrees: 8 });
  });

  test.each([
    [14, 6, /plain dark patch .*14 SDs/],
    [7, 6, /^$/],
    [14, 8.5, /^$/],
  ])('a lone pick of score 9 that is %i SDs dark, with %d in fine detail', (darkness, fine, reason) => {
    const powers = [81 - fine ** 2, ...Array(38).fill(0), fine ** 2];
    const rings = { products: powers, powers };
    const footprint = { darkness, darknessError: 1, squares: 150, samples: 100 };
    expect(judgePicks([{ score: 9, rings, footprint }], 8)[0].rejected ?? '').toMatch(reason);
  });

  test('a pick far stronger than all the others is rejected', async () => {
    const odd = { ...planted[0], ...ice, score: 33 };
    expectRejected(await searchIn({ image: simulate([...planted, odd], 11) }), planted, ice, /contrast is [23]\.\d/);
  });

  test('a particle whose own detail proves it is kept on a dark patch', async () => {
    const { x, y } = planted[5];
    const image = withBlob(simulate(planted, 16), x + 4, y, 24, 0.7);
    expectFound(await searchIn({ image }), planted, { pixels: 1.5, degrees: 8 });
  });

  test.each([1, 8])('%i particles that are blurred, and so unlike a sharp template, are kept', async (count) => {
    const noise = simulate([], 0).values;
    const signal = mapped(simulate(planted.slice(0, count), 20), (value, x, y) => value - noise[y * EDGE + x]);
    const blurred = filtered(signal, (k) => Math.exp((-400 * k * k) / 4));
    const image = mapped(blurred, (value, x, y) => value + noise[y * EDGE + x]);
    expectFound(await searchIn({ image }), planted.slice(0, count), { pixels: 1.5, degrees: 12 });
  });
});

test('a second look is not founded on poses that only claim to be significant', async () => {
  const { settings, whitened } = prepareBasis({ image: simulate(planted, 13), template }, { defocus }, {});
  const match = { template, settings, whitened, spectrum: new TemplateSpectrum(template, whitened, settings) };
  const lookAt = (poses) => secondLook(match, poses, 7, { threads: 1 });
  const onNoise = planted.map((pose) => ({ ...pose, y: pose.y + 120 }));
  expect(await lookAt([planted[0], ...onNoise])).toBeUndefined();
  expect((await lookAt(planted.slice(0, 2))).fit.particles).toBe(2);
});

describe('overlapping picks', async () => {
  const RISE_ANGSTROM = 24;
  const turnOf = (step) => fromRotationVector([1.9 * step, 0, 0]);
  const clumps = range(14).map(() => [random.between(-10, 10), random.between(0, 22), random.between(-10, 10)]);
  const subunit = clumps.flatMap((clump) => range(12).map(() => clump.map((at) => at + random.between(-2, 2))));
  /** A helix along x, with subunits from −`reach` to `reach`. */
  const helix = (reach) => {
    const places = range(-reach, reach + 1).flatMap((step) =>
      subunit.map((atom) => rotate(turnOf(step), atom).map((at, axis) => at + (axis ? 0 : RISE_ANGSTROM * step))),
    );
    const atoms = makeAtoms(places.map((positionAngstrom) => ({ positionAngstrom, atomicNumber: 6 })));
    return makeTemplate(atoms, { pixelAngstrom: PIXEL });
  };
  const segment = await helix(2);
  const filament = await helix(5);
  const view = fromRotationVector([0, 0, 0.4]);
  const image = simulate([{ x: 128, y: 128, rotation: view, defocus }], 24, filament);
  const segments = range(-3, 4).map((step) => {
    const rotation = multiply(view, turnOf(step));
    const onAxis = rotate(view, [RISE_ANGSTROM * step, 0, 0]);
    const [x, y] = rotate(rotation, segment.centreAngstrom).map(
      (at, axis) => 128 + (at + onAxis[axis] - rotate(view, filament.centreAngstrom)[axis]) / PIXEL,
    );
    return { x, y, rotation };
  });
  const turns = [...segments.map(({ rotation }) => rotation), ...rotations.slice(0, 40)];

  test("a key keeps all of a filament's segments, and without it the dropped ones are counted", async () => {
    const all = await searchIn({ image, template: segment }, turns, { keepOverlaps: true });
    expectFound(all, segments, { degrees: 8 });
    expect(all.said).not.toContain('dropped');
    const { particles, said } = await searchIn({ image, template: segment }, turns);
    const dropped = Number(/(\d+) significant poses were dropped.*keep_overlaps_flag/.exec(said)[1]);
    expect(dropped + particles.filter(({ significant }) => significant).length).toBe(segments.length);
  });

  test.each([false, true])('with keepOverlaps %s, side lobes are neither kept nor counted', async (keepOverlaps) => {
    const strong = planted.slice(0, 3);
    const result = await searchIn({ image: simulate(strong, 30) }, rotations, { keepOverlaps });
    expectFound(result, strong, { degrees: 5 });
    expect(result.said).not.toContain('dropped');
  });
});
