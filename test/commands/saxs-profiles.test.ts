import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProfile } from '../../ts/formats/profile/read';
import { ellipsoid, expectWithin, measure } from '../saxs/shapes';
import { ewald, ewaldJson, python, scratchFolder, sharedData } from '../support/environment';

const RG = Math.hypot(20, 28, 42) / Math.sqrt(5);
const body = ellipsoid([20, 28, 42]);

function profileText({ header = '', qFactor = 1, intensityAt = body, to = 0.3 } = {}): string {
  const { q, intensity, sigma } = measure(intensityAt, { to, noise: 0.003, seed: 1 });
  return header + Array.from(q, (at, point) => `${qFactor * at} ${intensity[point]} ${sigma[point]}\n`).join('');
}

function folderWith(files: Record<string, string>): string {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const CSV_ROWS = `import csv, json, sys; print(json.dumps(list(csv.DictReader(open(sys.argv[1], encoding='utf-8-sig')))))`;

test('the unit of q follows the header, and every result states it', async () => {
  const cwd = folderWith({
    'named.dat': profileText({ header: '# q(1/nm) I error\n', qFactor: 10 }),
    // A particle of 300 Å, in 1/nm.
    'bare.dat': profileText({ qFactor: (10 * 84) / 300 }),
  });
  const named = await ewaldJson(['saxs', 'pr', 'named.dat', '--plot-off'], { cwd });
  expectWithin(named.rg, RG, 0.01);
  expect(named).toMatchObject({ qUnit: '1/nm', qUnitSource: 'file', warnings: [] });
  const { stdout, stderr } = await ewald(['saxs', 'pr', 'bare.dat'], { cwd });
  expect(stdout).toContain('q was read in 1/Å, assumed');
  expect(stderr).toMatch(/very small.*1\/nm/);
  expect(readFileSync(join(cwd, 'bare_pr.html'), 'utf8')).toContain('q was read in 1/Å, assumed');
  expect((await ewaldJson(['saxs', 'guinier', 'bare.dat', '--units', 'a'], { cwd })).warnings).toEqual([]);
});

test('many profiles give one table, and a bad one does not stop the others', async (context) => {
  const cwd = folderWith({
    'a.dat': profileText(),
    'bad.dat': 'no numbers',
    '=b, twice.dat': profileText({ qFactor: 0.5 }),
  });
  const names = ['a.dat', 'bad.dat', '=b, twice.dat'];
  for (const [command, table] of [
    ['guinier', 'guinier.csv'],
    ['pr', 'profiles.csv'],
  ]) {
    const { status, stdout, stderr } = await ewald(['saxs', command, ...names, '--out', 'out', '--json'], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining('1 of the 3 profiles gave no result')]);
    expect(JSON.parse(stdout).profiles.map(({ file }) => file)).toEqual(names);
    const [first, bad, twice] = python(context, ['csv'], CSV_ROWS, join(cwd, 'out', table));
    expectWithin(Number(first.rg), RG, 0.02);
    expectWithin(Number(twice.rg), 2 * RG, 0.02);
    expect([bad.rg, bad.error]).toEqual(['', expect.stringContaining('bad.dat')]);
    expect(twice.file).not.toMatch(/^=/);
  }
  const rows = python(context, ['csv'], CSV_ROWS, join(cwd, 'out/profiles_publication.csv'));
  const cell = (quantity: string) => rows.find(({ Quantity }) => Quantity === quantity)['a.dat'];
  expectWithin(parseFloat(cell('P(r) Rg (Å)')), RG, 0.01);
  expect([cell('Organism'), cell('Signs of a fault')]).toEqual(['', 'none found']);
});

test('the .out has the columns of GNOM’s own, and gives back the result', async (context) => {
  const cwd = folderWith({ 'a.dat': profileText() });
  const result = await ewaldJson(['saxs', 'pr', 'a.dat', '--plot-off'], { cwd });
  const text = readFileSync(join(cwd, 'a_pr.out'), 'utf8');
  const written = readProfile(text);
  expectWithin(written.dmaxAngstrom, result.dmax, 1e-3);
  expectWithin(written.fit.intensity[0], result.i0, 1e-5);
  expect(written.q.length).toBe(result.points);
  const rowShapes = (out: string) =>
    new Set(
      out
        .match(/^(?: +-?0\.\d+E[+-]\d\d)+ *$/gm)
        .map((row) => row.trimEnd().replace(/[ -]0\.\d+E.../g, (number) => '#'.repeat(number.length))),
    );
  expect(rowShapes(text)).toEqual(
    rowShapes(readFileSync(sharedData(context, 'saxs/raw/glucose_isomerase.out'), 'utf8')),
  );
});

test('a curve that rises from q = 0 gets its P(r) and its report at a given Dmax', async () => {
  const [inner, outer] = [12, 30].map((radius) => ellipsoid([radius, radius, radius]));
  const intensityAt = (q: number) => (2 * Math.sqrt(inner(q)) - Math.sqrt(outer(q))) ** 2;
  const cwd = folderWith({ 'micelle.dat': profileText({ intensityAt, to: 0.14 }) });
  const result = await ewaldJson(['saxs', 'pr', 'micelle.dat', '--dmax', '60'], { cwd });
  expect(result).toMatchObject({ rg: null, mass: null, imaginaryRg: expect.closeTo(19, 0) });
  for (const file of result.files) expect(readFileSync(join(cwd, file), 'utf8'), file).not.toMatch(/NaN Å|= NaN|,NaN/);
});

test('DENSS’s flags for a model do their job, or say that they do not', async (context) => {
  const model = ['saxs', 'model', sharedData(context, 'saxs/denss/6lyz.pdb'), '--fast', '--qmax', '0.1'];
  const cwd = scratchFolder();
  const plain = await ewaldJson([...model, '--interp_off', '--use_sasrec_during_fitting'], { cwd });
  expect(plain.warnings.filter((text) => text.includes('changes nothing')).length).toBe(2);
  const recalculated = await ewaldJson([...model, '--recalculate_volumes', '--overwrite'], { cwd });
  expect(recalculated.meanRadii.C).not.toBeCloseTo(plain.meanRadii.C, 2);
});

test('the fit of a model adds its rows to the table, and an RNA gets its own laws', async (context) => {
  const cwd = scratchFolder();
  const model = sharedData(context, 'saxs/published/example-rna.pdb');
  const data = sharedData(context, 'saxs/published/example-saxs.dat');
  const { chi2 } = await ewaldJson(['saxs', 'model', model, '--data', data, '--write-off', '-o', 'rna'], { cwd });
  const rows = python(context, ['csv'], CSV_ROWS, join(cwd, 'rna_publication.csv'));
  const cell = (quantity: string) => rows.find(({ Quantity }) => Quantity === quantity)['example-saxs.dat'];
  expect([cell('Model χ²'), cell('Mass (kDa)')]).toEqual([chi2.toFixed(2), expect.stringMatching(/as RNA$/)]);
});

test('DENSS’s flags for P(r) and for a density say when they change nothing', async () => {
  const cwd = folderWith({ 'a.dat': profileText() });
  const warningsOf = async (...args: string[]) => (await ewaldJson(['saxs', ...args, '--plot-off'], { cwd })).warnings;
  expect(await warningsOf('pr', 'a.dat', '--max_dmax', '50')).toEqual([
    expect.stringMatching(/^--max-dmax changes nothing/),
  ]);
  expect((await warningsOf('density', 'a.fit', '-n', '16', '-s', '20', '--write_freq', '5')).join()).toMatch(
    /--write-freq changes nothing/,
  );
});
