// The one-call search, against the command that it stands for.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, readParameters, searchFiles } from '../../ts/index';
import { expectFound } from '../support/found';
import { jsonIn } from '../support/in-process';
import { plantAmongRings, put, rotationsNear, tinySearch } from '../support/tiny-search';

const { cwd, planted, read } = await tinySearch();
const named = (name) => ({ name, bytes: new Uint8Array(read(name)).buffer });
const two = { imageFile: named('micrograph.mrc'), modelFile: named('model.pdb') };

test('it fits the CTF, says what it assumed, and gives the files that the command writes', async () => {
  const amongRings = await plantAmongRings(cwd, 'ringed.mrc');
  put(cwd, 'turns.txt', rotationsNear(amongRings));
  const told = [];
  const result = await searchFiles(
    { ...two, imageFile: named('ringed.mrc'), rotationsFile: named('turns.txt') },
    { cs_mm: 2.6, exports: ['relion', 'csv'] },
    { threads: 1, onNotice: ({ text }) => told.push(text) },
  );
  expectFound(result, amongRings, { degrees: 8 });
  expect(result.parameters).toMatchObject({ aPerPix: 2, Cs: 0.0026 });
  expect(Math.abs(result.parameters.defocus[0] - 9400)).toBeLessThan(200);
  expect(told.join('\n')).toMatch(/Assumed of the microscope: kv 300, amplitude/);

  const options = '--rotationsFile turns.txt --cs_mm 2.6 --exports relion csv --out command';
  const written = await jsonIn(cwd, `search ringed.mrc model.pdb ${options}`);
  const files = new Map(result.files().map((file) => [file.name, file]));
  expect([...files.keys()].sort()).toEqual(readdirSync(join(cwd, 'command')).sort());
  const bytesOf = async (name) => Buffer.from(await files.get(name).bytes());
  expect(JSON.parse(await bytesOf('result.json')).particles).toEqual(written.particles);
  for (const name of ['particles.csv', 'particles_relion.mrcs', 'particles.mrc', 'model_SP.mrc']) {
    expect((await bytesOf(name)).equals(read(`command/${name}`)), name).toBe(true);
  }
  expect(String(await bytesOf('particles_relion.star'))).toBe(
    read('command/particles_relion.star', 'utf8').replaceAll('command/', ''),
  );
});

test('it takes what a parameter file holds', async () => {
  const { parameters, warnings } = readParameters(`${read('tiny.par', 'utf8')}symetry C1\n`, 'tiny.par');
  expect(warnings).toEqual([expect.stringMatching(/^tiny.par, line 7: .*nearest is symmetry/)]);
  expectFound(await searchFiles(two, parameters, { threads: 1 }), planted, { degrees: 8 });
});

test.for([
  [two, { Cs: 2.7 }, /Cs 2.7 seems to be in mm/],
  [two, { kv: 300_000 }, /kv 300000 seems to be in V/],
  [two, { kv: 200, V_acc: 300_000 }, /kv and V_acc set the same thing/],
  [two, { symetry: 'O' }, /"symetry" is no parameter/],
  [two, { defocus: [6000, NaN, 0] }, /defocus must be 3 numbers/],
  [two, { function: 'search_local' }, /only search_global/],
  [two, { maskFile: 'mask.mrc' }, /mask.mrc.*not among the files/],
  [{ imageFile: two.imageFile }, {}, /modelFile is missing/],
  [{ image: two.imageFile }, {}, /"image" is no file of a search/],
  [{ ...two, imageFile: two.imageFile.bytes }, {}, /imageFile must be \{ name, bytes \}/],
  [{ imageFile: two.modelFile, modelFile: two.imageFile }, {}, /^model.pdb: /],
])('it refuses bad input %#', async ([files, parameters, message]) => {
  const error = await searchFiles(files, parameters).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
