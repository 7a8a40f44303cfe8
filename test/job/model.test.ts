import { expect, test } from 'vitest';
import { writeMmcif, writePdb } from '../../ts/formats/model/index';
import { writeMrc } from '../../ts/formats/mrc/index';
import { Model } from '../../ts/job/model';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { projectTemplate } from '../../ts/matching/template/project';
import { makeTemplate } from '../../ts/matching/template/template';
import { emptyGrid, resizeAboutCentre } from '../../ts/math/grid';
import { Random } from '../../ts/math/random';
import { fromEuler } from '../../ts/math/rotation';
import { distancesFrom } from '../../ts/structure/atoms';
import { normOf } from '../support/direct-projection';

const protein = madeUpProtein(3, 0.6);
const PREDICTED = 'TITLE     ALPHAFOLD MONOMER V2.0 PREDICTION\n';
const depths = distancesFrom(protein, [0, 0, 0]);
const withColumn = (valueAt) => ({ ...protein, bFactors: Float32Array.from(depths, valueAt) });
/** Sure at the core, and less so outwards. B-factors run the other way. */
const predicted = withColumn((radius) => Math.round(98 - radius));
const refined = withColumn((radius) => Math.round(50 + radius));

const correlation = (a, b) =>
  a.values.reduce((sum, value, at) => sum + value * b.values[at], 0) / normOf(a) / normOf(b);

async function open(content, keys = {}, pixelAngstrom = 3) {
  const notices = [];
  const options = { onNotice: ({ level, text }) => notices.push(`${level}: ${text}`) };
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const model = await Model.open({ modelFile: 'model', ...keys }, async () => bytes, options);
  const template = await model.templateAt(pixelAngstrom, options);
  return { atoms: model.atoms, template, notices: notices.join('\n') };
}

test.each([
  ['its title', PREDICTED + writePdb(predicted)],
  ['its values alone', writePdb(predicted)],
  ['fractions', writePdb(withColumn((radius) => Math.round(98 - radius) / 100))],
  ['a ModelCIF category', `${writeMmcif(predicted)}\n_ma_qa_metric.name pLDDT\n`],
])('pLDDT is known by %s, and converted', async (_, text) => {
  const { atoms, notices } = await open(text, { bFactor: -1 });
  expect(notices).toMatch(/warning: .*pLDDT.*converted/);
  // An error of 1.5 Å at a pLDDT of 70, and of 0.674 Å at 90.
  expect(atoms.bFactors[predicted.bFactors.indexOf(70)]).toBeCloseTo(59.2, 1);
  expect(atoms.bFactors[predicted.bFactors.indexOf(90)]).toBeCloseTo(11.96, 1);
});

test.each([
  ['B-factors with no header', writePdb(refined), {}, refined],
  ['a prediction that was converted', PREDICTED + writePdb(withColumn(Math.round)), {}, withColumn(Math.round)],
  ['an experiment', `EXPDTA    ELECTRON MICROSCOPY\n${PREDICTED}${writePdb(predicted)}`, {}, predicted],
  ['what the user calls B', PREDICTED + writePdb(predicted), { bFactor_column: 'b' }, predicted],
])('the column of %s is left as it is', async (_, text, keys, expected) => {
  const { atoms, notices } = await open(text, { bFactor: -1, ...keys });
  expect(atoms.bFactors).toEqual(expected.bFactors);
  expect(notices).not.toMatch(/pLDDT/);
});

test('plddt_min trims a prediction, and nothing else', async () => {
  const { atoms } = await open(PREDICTED + writePdb(predicted), { plddt_min: 75 });
  expect(atoms.count).toBe(predicted.bFactors.filter((plddt) => plddt >= 75).length);
  expect(atoms.count).toBeLessThan(0.9 * predicted.count);
  await expect(open(writePdb(refined), { plddt_min: 75 })).rejects.toThrow(/needs a predicted model/);
});

test('a far atom is refused by name, and a near one is warned of', async () => {
  const withZinc = (x) =>
    `HETATM    1 ZN    ZN Z 901    ${x.toFixed(3).padStart(8)}   0.000   0.000  1.00 30.00          ZN\n${writePdb(protein)}`;
  await expect(open(withZinc(900))).rejects.toThrow(/atom ZN of ZN Z:901 lies 89\d Å/);
  expect((await open(withZinc(100))).notices).toMatch(/warning: .*Z:901/);
  expect((await open(withZinc(900), { omit_chains: 'Z' })).notices).not.toMatch(/warning/);
});

test('flip_hand_flag mirrors a map and atoms alike', async () => {
  const mirrored = { ...protein, positionsAngstrom: protein.positionsAngstrom.map((at, i) => (i % 3 ? at : -at)) };
  const wanted = await makeTemplate(mirrored, { pixelAngstrom: 3 });
  const { volume } = await makeTemplate(protein, { pixelAngstrom: 3 });
  // A mirror in x is a mirror in z and half a turn about y.
  const turned = (template) =>
    projectTemplate(template, fromEuler({ phiRad: 0, thetaRad: 1 + Math.PI, psiRad: 0 }), { edge: 48 });
  const view = projectTemplate(wanted, fromEuler({ phiRad: 0, thetaRad: 1, psiRad: 0 }), { edge: 48 });
  for (const content of [writePdb(protein), writeMrc(volume), writeMrc(resizeAboutCentre(volume, [45, 45, 45]))]) {
    expect(correlation(turned((await open(content, { flip_hand_flag: true })).template), view)).toBeGreaterThan(0.99);
    expect(correlation(turned((await open(content)).template), view)).toBeLessThan(0.9);
  }
});

test('a noisy map is used with a warning, and model_radius settles its size', async () => {
  const clean = await makeTemplate(protein, { pixelAngstrom: 3 });
  const box = resizeAboutCentre(clean.volume, [64, 64, 64]);
  const random = new Random(1);
  const noisy = writeMrc({ ...box, values: box.values.map((volts) => volts + 15 * random.normal()) });
  const { template, notices } = await open(noisy);
  expect(notices).toMatch(/warning: .*noisy.*model_radius/);
  expect(template.radiusAngstrom / clean.radiusAngstrom).toSatisfy((ratio) => ratio > 0.7 && ratio < 1.4);

  const told = await open(noisy, { model_radius: 45 });
  expect(told.template.radiusAngstrom).toBe(45);
  expect(told.notices).not.toMatch(/warning/);
  await expect(open(noisy, { model_radius: 500 })).rejects.toThrow(/reaches past/);
});

test('a map that fills its box is cut to the sphere inside it', async () => {
  const random = new Random(2);
  const grid = emptyGrid([20, 20, 20], 3);
  const { template, notices } = await open(writeMrc({ ...grid, values: grid.values.map(() => random.normal()) }));
  expect(notices).toMatch(/warning: .*no particle that stands out.*model_radius/);
  expect(template.radiusAngstrom).toBe(30);
});

test('a file that is no model is named', async () => {
  await expect(open('imageFile a.mrc\naPerPix 1\n')).rejects.toThrow(/a parameter file, where a model is needed/);
});
