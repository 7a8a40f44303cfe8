/** Real profiles, against what DENSS made of them. test/bench/density.bench.mjs compares averages of 20 maps. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMolecule } from '../../../ts/formats/model/molecule';
import { readVolume } from '../../../ts/formats/mrc/index';
import { readProfile } from '../../../ts/formats/profile/read';
import { meanAndSd } from '../../../ts/math/statistics';
import { cleanProfile } from '../../../ts/saxs/clean';
import { alignAndAverage, alignMap, densityTarget, mapOfAtoms, reconstructMany } from '../../../ts/saxs/density/index';
import { sharedData } from '../../support/environment';

const read = (context, path) => readFileSync(sharedData(context, `saxs/${path}`));
const meanOf = (rows, key) => meanAndSd(rows.map((row) => row[key])).mean;

function targetFrom(context, path) {
  const file = readProfile(read(context, path));
  return densityTarget(cleanProfile(file), { file });
}

test.for([
  ['denss/6lyz.out', 'fast', 3],
  ['denss/lysozyme.out', 'fast', 3],
  ['raw/glucose_isomerase.out', 'fast', 3],
  ['raw/glucose_isomerase.out', 'slow', 2],
])('%s in %s mode matches DENSS in χ², Rg and volume', async ([path, mode, count], context) => {
  const { runs } = JSON.parse(read(context, 'reference/denss_abinitio.json'));
  const theirs = Object.entries(runs).flatMap(([flags, run]) =>
    flags.startsWith(`-f ${path} -m ${mode.toUpperCase()}`) ? run : [],
  );
  const { members } = await reconstructMany(targetFrom(context, path), { mode, count, seed: 1, averaging: false });
  expect(meanOf(members, 'chi2Positive')).toBeLessThan(1.05 * Math.max(...theirs.map(({ chi2 }) => chi2)));
  expect(Math.abs(meanOf(members, 'rgAngstrom') / meanOf(theirs, 'rg') - 1)).toBeLessThan(0.02);
  expect(Math.abs(meanOf(members, 'supportVolume') / meanOf(theirs, 'support_volume') - 1)).toBeLessThan(0.1);
});

test('from the raw curve of glucose isomerase, the average agrees with the model as that of DENSS’s maps does', async (context) => {
  const { average, members } = await reconstructMany(targetFrom(context, 'raw/glucose_isomerase.dat'), {
    mode: 'fast',
    count: 4,
    seed: 1,
    averaging: { cycles: 2 },
  });
  const theirs = [1, 2, 3, 4].map((number) => readVolume(read(context, `raw/glucose_isomerase_0${number}.mrc`)));
  const model = mapOfAtoms(readMolecule(read(context, 'raw/1XIB_4mer.pdb')), theirs[0], 5).map;
  const agreement = (map) => alignMap(map, model).correlation;
  expect(meanOf(members, 'chi2')).toBeLessThan(1.25);
  expect(agreement(average.map)).toBeGreaterThan(Math.max(0.92, ...theirs.map(agreement)));
  expect(agreement(average.map)).toBeGreaterThan(agreement((await alignAndAverage(theirs, { cycles: 2 })).map) - 0.015);
});
