// Dmax, mass and the fits of models on measured profiles, against what their authors published.
// `npm run bench -- saxs-published models` runs one part: profiles or models.
import { readFileSync } from 'node:fs';
import { median } from 'd3-array';
import { readMolecule, readProfile, saxs } from '../../dist/library.js';
import { dataPath } from './support/runs.mjs';

const read = (name) => readFileSync(dataPath(`saxs/${name}`));
const entries = JSON.parse(read('published/index.json'));
const percent = (share) => `${share > 0 ? '+' : ''}${(100 * share).toFixed(1)}%`;
const profileOf = ({ file, units }) =>
  saxs.cleanProfile(readProfile(read(`published/${file}`), { file, units: units === '1/nm' ? 'nm' : 'a' }));

function demand(isMet, text) {
  console.log(`${isMet ? 'Met' : 'MISSED'}: ${text}`);
  if (!isMet) process.exitCode = 1;
}

function profiles() {
  const sizes = [];
  const masses = [];
  for (const entry of entries.filter(({ dmax, massKda }) => dmax || massKda)) {
    const rna = entry.models?.some(({ model }) => /rna/i.test(model));
    const { series, dmaxRangeAngstrom, mass, faults, warnings } = saxs.analyseProfile(profileOf(entry), { rna });
    const compared = (truth, value, [low, high]) => ({
      error: value / truth - 1,
      isHeld: low <= truth && truth <= high,
    });
    const shown = (truth, value, range) =>
      `${value.toFixed(1)} (${range.map((end) => end.toFixed(1)).join(' to ')}) for ${truth ?? '?'}`;
    const size = [entry.dmax, series.dmaxAngstrom, dmaxRangeAngstrom];
    const weight = [entry.massKda, mass?.massDa / 1000, (mass?.rangeDa ?? []).map((end) => end / 1000)];
    if (entry.dmax) sizes.push(compared(...size));
    if (entry.massKda) masses.push(compared(...weight));
    const doubts = ['shelf', 'Faint pairs'].filter((sign) => warnings.join().includes(sign));
    const kinds = [...faults.map(({ kind }) => kind), ...doubts].join(', ');
    console.log(
      `${entry.file.padEnd(31)} Dmax ${shown(...size).padEnd(34)} mass ${shown(...weight).padEnd(32)} ${kinds}`,
    );
  }
  const count = (results, test) => results.filter(test).length;
  const bias = median(sizes, ({ error }) => error);
  const near = count(sizes, ({ error }) => Math.abs(error) < 0.15);
  const massError = median(masses, ({ error }) => Math.abs(error) || Infinity);
  const held = count(masses, ({ isHeld }) => isHeld);
  demand(Math.abs(bias) < 0.05, `the median Dmax is ${percent(bias)} from the authors’`);
  demand(near >= 0.7 * sizes.length, `${near} of ${sizes.length} are within 15%`);
  console.log(`The range holds ${count(sizes, ({ isHeld }) => isHeld)} of them`);
  demand(massError < 0.15, `the median error of a mass is ${(100 * massError).toFixed(1)}%`);
  demand(held >= 0.8 * masses.length, `the range holds ${held} of ${masses.length} masses`);
}

async function fitted(atoms, data, options) {
  const { comparison, solventDensity, shellContrast } = await saxs.modelProfile(atoms, { data, q: data.q, ...options });
  const text = `χ² ${comparison.chi2.toFixed(2)}, solvent ${solventDensity.toFixed(3)}, shell ${shellContrast.toFixed(4)}`;
  return { chi2: comparison.chi2, text };
}

async function models() {
  const molecule = (name) => readMolecule(read(name), name);
  for (const entry of entries) {
    for (const { model, chi2Denss } of entry.models ?? []) {
      const atoms = molecule(`published/${model}`);
      const { chi2, text } = await fitted(atoms, profileOf(entry));
      const plain = await fitted(atoms, profileOf(entry), { fitOffset: false });
      demand(
        chi2 <= 1.05 * chi2Denss,
        `${model}: ${text}; ${plain.chi2.toFixed(2)} with no constant; DENSS ${chi2Denss}`,
      );
    }
  }
  const measured = (name) => saxs.cleanProfile(readProfile(read(name)));
  const dimer = molecule('profiles/SASDJG5.pdb');
  const lysozyme = molecule('denss/6lyz.pdb');
  const wrong = [
    ['a monomer for a dimer', saxs.selectAtoms(dimer, { chains: [dimer.chains[0]] }), 'profiles/SASDJG5.dat'],
    ['lysozyme for SASDBV9', lysozyme, 'published/SASDBV9.dat'],
    ['SASDBV9 for lysozyme', molecule('published/SASDBV9_model1.cif'), 'published/SASDPT4.dat'],
    ['3KFO for lysozyme', molecule('published/3KFO.pdb'), 'raw/lys_saxs.dat'],
    ['lysozyme for 3KFO', lysozyme, 'published/23922_merge.dat'],
    ['2POL for glucose isomerase', molecule('raw/2pol.cif'), 'raw/glucose_isomerase.dat'],
  ];
  for (const [name, atoms, file] of wrong) {
    const { chi2, text } = await fitted(atoms, measured(file));
    demand(chi2 > 3, `${name} is rejected: ${text}`);
  }
}

const [part] = process.argv.slice(2);
if (part !== 'models') profiles();
if (part !== 'profiles') await models();
