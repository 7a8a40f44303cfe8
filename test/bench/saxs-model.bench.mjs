// The fit of glucose isomerase, beside DENSS if its command is given: npm run bench -- saxs-model PATH/denss-pdb2mrc
// Then what ten times the atoms, and ten times the points, cost.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { readMolecule, readProfile, saxs } from '../../dist/library.js';

const LEAST_SPEED_UP = 5;
const MAX_GROWTH = 20;
const [model, data] = ['1XIB_4mer.pdb', 'glucose_isomerase.dat'].map((name) =>
  resolve('../shared/data/saxs/raw', name),
);
const [peer] = process.argv.slice(2);
if (!existsSync(model)) {
  console.log('Skipped: it needs ../shared/data/saxs.');
  process.exit();
}

async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function command(program, ...args) {
  const cwd = mkdtempSync(join(tmpdir(), 'ewald-'));
  const taken = await seconds(() =>
    execFileSync(program, [...args, '-f', model, '-d', data, '--plot_off'], { cwd, stdio: 'pipe' }),
  );
  const chi2 = Number(/chi2= *(\S+)/.exec(readFileSync(join(cwd, '1XIB_4mer_pdb.fit'), 'utf8'))[1]);
  rmSync(cwd, { recursive: true });
  console.log(`${args.length ? 'Ewald' : 'DENSS'}: ${taken.toFixed(2)} s, χ² ${chi2}, with start-up and the 256³ map`);
  return taken;
}

const ours = await command(process.execPath, resolve('dist/node.js'), 'saxs', 'model');
if (peer) {
  const speedUp = (await command(peer)) / ours;
  console.log(`${speedUp.toFixed(1)} times as fast`);
  if (speedUp < LEAST_SPEED_UP) process.exitCode = 1;
}

async function growth(name, inputOf, work) {
  const small = inputOf(1);
  const large = inputOf(10);
  await work(small);
  const usual = await seconds(() => work(small));
  const tenfold = await seconds(() => work(large));
  console.log(`Ten times the ${name}: ${usual.toFixed(2)} s becomes ${tenfold.toFixed(2)} s`);
  if (tenfold > MAX_GROWTH * usual) process.exitCode = 1;
}

const atoms = readMolecule(readFileSync(model));
function copies(count) {
  const repeat = (column) =>
    (ArrayBuffer.isView(column) ? column.constructor : Array).from(
      Array(count)
        .fill([...column])
        .flat(),
    );
  const all = Object.fromEntries(
    Object.entries(atoms).map(([key, column]) => [key, key === 'count' ? count * column : repeat(column)]),
  );
  all.positionsAngstrom = all.positionsAngstrom.map((at, index) => {
    const copy = Math.floor(index / 3 / atoms.count);
    return at + 105 * [copy % 2, copy >> 1, 0][index % 3];
  });
  return all;
}
await growth('atoms', copies, (input) => saxs.modelProfile(input));

const profile = readProfile(readFileSync(data));
const finer = (factor) => {
  const count = factor * profile.q.length;
  const q = Float64Array.from({ length: count }, (_, point) => 0.011 + (0.27 * point) / count);
  return saxs.regridProfile(profile, q);
};
await growth('points', finer, (input) => saxs.analyseProfile(input));
