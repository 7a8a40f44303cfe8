import { beforeAll, expect, test } from 'vitest';
import { writePdb } from '../../../ts/formats/model/index';
import { readMrc, writeMrc } from '../../../ts/formats/mrc/index';
import { keepAtoms, selectChains } from '../../../ts/structure/selection';
import { ewald, ewaldJson } from '../../support/environment';
import { expectPlanted, put, tinyAtoms, tinySearch } from '../../support/tiny-search';

let cwd, read, planted, searched;
let runs = 0;
const refine = (...args) => ewaldJson(['refine', ...args, '--outputDir', `refined${++runs}`], { cwd });
const significant = ({ particles }) => particles.filter((particle) => particle.significant);

beforeAll(async () => {
  ({ cwd, read, planted } = await tinySearch({
    size: [161, 120],
    count: 5,
    optics: { amplitudeContrast: 0.1, voltageVolts: 2e5 },
  }));
  const options = ['--F_abs', '0.1', '--V_acc', '200000', '--exports', 'relion', 'cistem', 'csv'];
  searched = await ewaldJson(['search', 'tiny.par', ...options], { cwd });
  expectPlanted(searched, planted);
});

function expectScores(found, expected, tolerance) {
  expect(found).toHaveLength(expected.length);
  found.forEach(({ score }, index) => expect(Math.abs(score - expected[index].score)).toBeLessThan(tolerance));
}

test("refining a search's own list changes no score by more than 0.2", async () => {
  const refined = await refine('out');
  expectScores(refined.particles, searched.particles, 0.2);
  expectPlanted(refined, planted);
  expect(refined.search.refinedThreshold).toBe(searched.search.refinedThreshold);
});

test.for(['particles_relion.star', 'particles_cistem.star', 'particles.csv'])(
  '%s gives the poses and optics back',
  async (name) => {
    const scored = await refine(`out/${name}`, '--modelFile', 'model.pdb', '--score-only');
    expectScores(significant(scored), significant(searched), 0.02);
    expectPlanted(scored, planted);
  },
);

test('particles.par is scored in its stack, and that result can be refined again', async () => {
  const scored = await refine('out/particles.par', 'tiny.par', '--F_abs', '0.1', '--V_acc', '200000');
  // Whitening by the boxes alone changes the scores a little.
  expectScores(scored.particles, searched.particles, 1);
  expectScores((await refine(`refined${runs}`, '--score-only')).particles, scored.particles, 0.02);
});

test('the flat part of a box that reaches past its micrograph does not raise the score', async () => {
  const stack = readMrc(read('out/particles.mrc'));
  const [edge, , count] = stack.size;
  const wide = { size: [3 * edge, edge, count], pixelAngstrom: 2, values: new Float32Array(3 * stack.values.length) };
  for (let row = 0; row < edge * count; row++)
    wide.values.set(stack.values.subarray(row * edge, (row + 1) * edge), (3 * row + 1) * edge);
  put(cwd, 'wide.mrc', writeMrc(wide));
  const scored = await refine(
    'out/particles.par',
    'tiny.par',
    '--F_abs',
    '0.1',
    '--V_acc',
    '200000',
    '--patchFile',
    'wide.mrc',
  );
  expectScores(scored.particles, searched.particles, 1);
});

test('another model in the same frame is placed by its own centre', async () => {
  const atoms = tinyAtoms();
  put(cwd, 'part.pdb', writePdb(keepAtoms(atoms, selectChains(atoms, 'A'))));
  put(cwd, 'other.pdb', writePdb(tinyAtoms(2)));
  const scores = async (...options) =>
    (await refine('out', '--score-only', ...options)).particles.slice(0, 5).map(({ score }) => score);
  const part = await scores('--modelFile', 'part.pdb');
  const centred = await scores('--modelFile', 'part.pdb', '--v1', '0', '0', '0');
  const other = await scores('--modelFile', 'other.pdb');
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const whole = mean(searched.particles.slice(0, 5).map(({ score }) => score));
  expect(mean(part) / whole).toBeCloseTo(Math.sqrt(5 / 6), 1);
  expect(mean(centred)).toBeLessThan(mean(part) - 0.5);
  expect(mean(other)).toBeLessThan(whole / 2);
});

test('a pixel size that is 4% wrong is fitted', async () => {
  const { pixelFit, image } = await refine('out', '--aPerPix', '2.08', '--fit-pixel', '10');
  expect(pixelFit.standardError).toBeLessThan(0.02);
  expect(Math.abs(pixelFit.pixelSize - 2)).toBeLessThan(3 * pixelFit.standardError);
  expect(image.pixelSize).toBe(pixelFit.pixelSize);
});

test('imageFile chooses one micrograph of a list, whose others need not be there', async () => {
  const [heading, first, second] = read('out/particles.csv', 'utf8').split('\n');
  put(cwd, 'two.csv', [heading, first.replace('micrograph.mrc', 'other/graph.mrc'), second].join('\n'));
  await expect(refine('two.csv', '--modelFile', 'model.pdb')).rejects.toThrow(
    /graph.mrc: there is no such file, though/,
  );
  const { particles } = await refine(
    'two.csv',
    '--modelFile',
    'model.pdb',
    '--imageFile',
    'micrograph.mrc',
    '--score-only',
  );
  expect(particles.map(({ row }) => row)).toEqual([2]);
});

test.for([
  [['out', '--outputDir', 'out', '--overwrite'], /holds a search's results/],
  [['out/list_final.txt', '--outputDir', 'bad'], /Give result.json/],
  [['out/particles.csv', '--outputDir', 'bad'], /modelFile is missing/],
  [['out/particles.par', 'tiny.par', '--patchFile', 'micrograph.mrc', '--outputDir', 'bad'], /none for particle 2/],
  [['out', '--aPerPix', '2.2', '--fit-pixel', '2', '--outputDir', 'bad'], /end of the range/],
])('refine %j is refused', async ([args, message]) => {
  expect(await ewald(['refine', ...args], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
