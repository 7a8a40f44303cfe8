import { describe, expect, test } from 'vitest';
import { reportPage } from '../../ts/report/page/index';
import { analysisReport } from '../../ts/report/sec/index';
import { cautionsOf } from '../../ts/sec/cautions';
import * as sec from '../../ts/sec/index';
import { sizeCurve } from '../../ts/sec/size-curve';
import { decomposed, largestGap, PAIR, relativeError, species } from '../support/sec';
import { deviations, oddCase, OTHER_SHAPES, PARTICLES, withDeposit, withParticles } from '../support/sec-cases.mjs';

const noticesOf = (decomposition) =>
  cautionsOf(decomposition)
    .map(({ text }) => text)
    .join('\n');
const errorsFrom = ({ guinier }, rg) => Math.abs(guinier.rgAngstrom - rg) / guinier.rgErrorAngstrom;

describe('the error of Rg', () => {
  test('covers the truth where the peaks are not EGH, as the noise alone does not, and no rank 2 is advised', () => {
    const runs = Array.from({ length: 14 }, (_, seed) => ({ ...oddCase(7000 + seed), points: 200 })).map(
      (simulation) => ({ simulation, ...decomposed(simulation) }),
    );
    const within = (change) => {
      const scores = runs.flatMap(({ simulation, components, elution }) =>
        deviations(simulation, components.map(change), elution.frames),
      );
      return scores.filter((score) => Math.abs(score) <= 2).length / scores.length;
    };
    const noiseAlone = (own) => ({ ...own, guinier: { ...own.guinier, rgErrorAngstrom: own.errorBudget.noise.rg } });
    expect(within((own) => own)).toBeGreaterThanOrEqual(0.9);
    expect(within(noiseAlone)).toBeLessThan(0.75);
    const all = runs.flatMap(({ components }) => components);
    expect(all.filter(({ reliable }) => reliable).length).toBeGreaterThan(0.8 * all.length);
    expect(all.filter(({ concentrationDependent }) => concentrationDependent)).toEqual([]);
  });

  test.each(Object.entries(PARTICLES))('covers the bias of Guinier’s law, and little more: %s', (_, particle) => {
    const run = withParticles(sec.simulateRun({ species: [], noise: 0.01 }), { species: [PAIR[1]] }, particle);
    const [component] = sec.decompose(sec.prepareRun(run)).components;
    expect(errorsFrom(component, 28)).toBeLessThan(1.8);
    expect(errorsFrom(component, 28)).toBeGreaterThan(1);
    expect(component.reliable).toBe(true);
  });

  test('covers a baseline that is wrongly chosen', () => {
    const simulation = { species: [species(40, 0.1, 80, 7, 1), PAIR[1]], noise: 0.002 };
    const clean = sec.simulateRun(simulation);
    const [[sound], [fouled]] = [clean, withDeposit(clean, simulation, 0.1)].map(
      (run) => sec.decompose(sec.prepareRun(run), { count: 2 }).components,
    );
    expect(fouled.errorBudget.baseline.rg).toBeGreaterThan(5 * sound.errorBudget.baseline.rg);
    expect(errorsFrom(fouled, 40)).toBeLessThan(2);
  });
});

test('a resolved dimer is reliable, and an aggregate too large for the lowest q is not', () => {
  const decomposition = decomposed({ species: [species(140, 0.5, 40, 6), species(36, 0.2, 72, 6), PAIR[1]] });
  expect(decomposition.components.map(({ reliable }) => reliable)).toEqual([false, true, true]);
  expect(noticesOf(decomposition)).toMatch(/Component 1 is not reliable/);
});

test('a dimer’s tail under the monomer is not taken for a dependence on concentration', () => {
  const dimer = { rgAngstrom: 40, curve: OTHER_SHAPES['Long second tail'](0.3, 80, 7, 7) };
  const decomposition = decomposed({ species: [dimer, PAIR[1]], noise: 0.002 }, { count: 2 });
  expect(noticesOf(decomposition)).not.toMatch(/Give it rank 2/);
  const raised = sec.withRanks(decomposition, [1, 2]);
  expect(noticesOf(raised)).toMatch(/Rank 1 is then the safer value/);
  for (const { components } of [decomposition, raised]) expect(errorsFrom(components[1], 28)).toBeLessThan(2);
});

test('two species that are fitted as one are not taken for a dependence on concentration', () => {
  const decomposition = decomposed({ species: PAIR }, { count: 1 });
  expect(decomposition.components[0]).toMatchObject({ concentrationDependent: false, reliable: false });
});

describe('the model-free check', () => {
  test.each([0, 1, 2, 3])('counts %d species', (count) => {
    const all = [species(45, 0.5, 70, 7, 1), species(32, 0.7, 92, 7, 1), species(22, 1, 114, 7, 1)];
    expect(decomposed({ species: all.slice(0, count), drift: 0.05 }).factors.significantCount).toBe(count);
  });

  test('finds curves that have no formula of ours, and their Rg', () => {
    const triangle = (top) => (frames) => frames.map((frame) => Math.max(0, 1 - Math.abs(frame - top) / 20));
    const both = [
      { rgAngstrom: 40, curve: triangle(80) },
      { rgAngstrom: 28, curve: triangle(100) },
    ];
    const { frames, factors } = decomposed({ species: both, noise: 0.002 }).factors;
    expect(factors).toHaveLength(2);
    both.forEach(({ rgAngstrom, curve }, row) => {
      expect(largestGap(factors[row].curve, curve(frames))).toBeLessThan(0.05);
      expect(relativeError(factors[row].rgAngstrom, rgAngstrom)).toBeLessThan(0.03);
    });
  });

  test('resolves a faint shoulder, whose noise dips below zero', () => {
    const { factors } = decomposed({ species: [species(45, 0.06, 80, 8), PAIR[1]], noise: 0.02 }).factors;
    expect(factors.map(({ component }) => component)).toEqual([0, 1]);
    expect(Math.min(...factors[0].curve)).toBeLessThan(-0.2);
  });

  test('is silent where the fit is right, and warns where it has too few components or another Rg', () => {
    const right = decomposed({ species: PAIR });
    expect(noticesOf(right)).toBe('');
    expect(noticesOf(decomposed({ species: PAIR }, { count: 1 }))).toMatch(/SVD finds 2 signals/);
    const moved = {
      ...right.components[0],
      rgAngstrom: 46,
      guinier: { ...right.components[0].guinier, rgAngstrom: 46 },
    };
    expect(noticesOf({ ...right, components: right.components.with(0, moved) })).toMatch(/^Evolving.*against 46.0/);
  });
});

describe('an average of frames', () => {
  test('scatters as its errors say, though all its frames share one buffer and baseline', () => {
    const simulation = { species: [species(30, 1, 30, 4)], frames: 60, points: 100, buffer: 2 };
    const profiles = Array.from({ length: 20 }, (_, seed) => {
      const run = sec.prepareRun(sec.simulateRun({ ...simulation, seed }), { buffer: [0, 3], qRange: [0, 1] });
      return sec.frameAverage({ run, spikeFrames: [] }, [20, 40]).profile;
    });
    const squares = profiles
      .slice(1)
      .flatMap(({ intensity, sigma }, seed) =>
        Array.from(
          intensity,
          (value, point) => (value - profiles[seed].intensity[point]) ** 2 / (2 * sigma[point] ** 2),
        ),
      );
    expect(Math.abs(squares.reduce((a, b) => a + b) / squares.length - 1)).toBeLessThan(0.12);
  });

  test('warns if they were taken for the baseline, as when only the top of a peak is given', async () => {
    const run = sec.simulateRun({ species: [species(28, 1, 5, 200)], frames: 10 });
    const averaged = async (settings) => {
      const warnings = [];
      const options = { onNotice: ({ text }) => warnings.push(text) };
      const { averages } = await sec.analyse(run, { averages: [[0, 9]], ...settings }, options);
      return { ...averages[0], warnings: warnings.join() };
    };
    expect((await averaged({})).warnings).toMatch(/Frames 0 to 9 were taken for buffer or baseline/);
    const { guinier, warnings } = await averaged({ buffer: 'none', baseline: 'none' });
    expect(warnings).not.toMatch(/were taken/);
    expect(relativeError(guinier.rgAngstrom, 28)).toBeLessThan(0.03);
  });

  test('warns if they hold two species', async () => {
    const warnings = [];
    const ranges = [
      [102, 112],
      [76, 104],
    ];
    const options = { onNotice: ({ text }) => warnings.push(text) };
    const { averages } = await sec.analyse(sec.simulateRun({ species: PAIR }), { averages: ranges }, options);
    expect(relativeError(averages[0].guinier.rgAngstrom, 28)).toBeLessThan(0.03);
    expect(warnings).toEqual([expect.stringMatching(/Frames 76 to 104 are not all alike/)]);
  });
});

describe('a run of two species', () => {
  const run = sec.simulateRun({ species: PAIR, noise: 0.003, buffer: 2, uv: { slope: 1.7, intercept: 12 } });
  const decomposition = sec.decompose(sec.prepareRun(run));
  const { components, elution } = decomposition;

  test('gives masses that go as the volumes, for the components and along the run', () => {
    const [large, small] = components.map(({ mass }) => mass.massDa);
    expect(relativeError(large / small, (40 / 28) ** 3)).toBeLessThan(0.15);
    const near = (frame) => sizeCurve(decomposition).find((point) => point.frame >= frame);
    expect(Math.max(relativeError(near(72).massDa, large), relativeError(near(106).massDa, small))).toBeLessThan(0.1);
    expect(sec.decompose(decomposition.run, { rna: true }).components[1].mass.molecule).toBe('RNA');
  });

  test('gives the concentration in its ranges from each of Molass’s four sources', () => {
    const atTop = (source) => sec.rangeConcentrations(decomposition, { source })[1][1].values[0];
    const top = components[1].ranges[1][0];
    const [dimer, monomer] = PAIR.map(({ curve }) => curve(Float64Array.of(top))[0]);
    // As in Molass, the curve is that of the first wavelength above 280 nm.
    const absorbance = (rg, peakNm) => (25 / rg) * Math.exp(-(((282 - peakNm) / 16) ** 2));
    const own = monomer * absorbance(28, 275);
    [monomer, monomer + dimer, own, own + dimer * absorbance(40, 278)].forEach((truth, source) =>
      expect(relativeError(atTop(source), truth)).toBeLessThan(0.015),
    );
    expect(atTop(1)).toBe(elution.values[elution.frames.indexOf(top)]);
    expect(() => atTop(4)).toThrow(/must come from/);
  });

  test('takes the sizes of an SDM from a given Rg curve', () => {
    const scaled = { ...decomposition.rgCurve, rgAngstrom: decomposition.rgCurve.rgAngstrom.map((rg) => 1.2 * rg) };
    const [own, given] = [{}, { rgCurve: scaled }].map((settings) =>
      sec.withColumnModel(decomposition, 'sdm', settings),
    );
    expect(given.rgCurve.rgAngstrom).toEqual(scaled.rgAngstrom);
    expect(given.model.components[1].rgAngstrom / own.model.components[1].rgAngstrom).toBeCloseTo(1.2, 1);
  });

  test('is reported with its table first, and its buffer frames', () => {
    const page = reportPage(analysisReport({ decomposition }, { warnings: ['Mind this.'] }));
    const places = ['<table', 'Mind this.', 'Guinier plot', 'Mass along the run', 'Evolving singular values'].map(
      (text) => page.indexOf(text, page.indexOf('<body')),
    );
    expect(places[0]).toBeGreaterThan(0);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
    expect(page).toContain(`The mean of frames ${decomposition.run.buffer.join(' to ')} is the buffer.`);
  });

  test('stops at a signal', () => {
    const signal = AbortSignal.abort(new Error('Stopped.'));
    expect(() => sec.decompose(decomposition.run, {}, { signal })).toThrow('Stopped.');
    expect(() => sec.withColumnModel(decomposition, 'edm', {}, { signal })).toThrow('Stopped.');
  });
});
