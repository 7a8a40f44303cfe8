import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { writePdb } from '../../../ts/formats/model/index';
import { writeMrc } from '../../../ts/formats/mrc/index';
import { parseParameters } from '../../../ts/formats/parameters/index';
import { loadFiles } from '../../../ts/job/index';
import { runDocs } from '../../support/docs';
import { python, scratchFolder } from '../../support/environment';
import { noiseImage } from '../../support/images.mjs';
import { ewaldIn, jsonIn } from '../../support/in-process';
import { expectPlanted, plantAmongRings, put, tinyAtoms } from '../../support/tiny-search';

const cwd = scratchFolder();
const named = (name) => ({ name, bytes: readFileSync(join(cwd, name)) });
let planted;

beforeAll(async () => {
  planted = await plantAmongRings(cwd, 'micrograph.mrc');
  put(cwd, 'model.pdb', writePdb(tinyAtoms()));
  put(cwd, 'smeared.mrc', writeMrc(noiseImage(512, 2, 1)));
  put(cwd, 'cut.mrc', named('smeared.mrc').bytes.subarray(0, 9000));
  put(cwd, 'turns.txt', planted.map(({ rotation }) => `${rotation.join(' ')}\n`).join(''));
});

async function load(image, text) {
  const notices = [];
  const parameters = text ? parseParameters(text.replaceAll('; ', '\n'), 'a.par').parameters : {};
  const { job } = await loadFiles({ imageFile: named(image), modelFile: named('model.pdb') }, parameters, {
    onNotice: (notice) => notices.push(notice),
  });
  const said = (wanted) => notices.flatMap(({ level, text }) => (level === wanted ? [text] : [])).join('\n');
  return { ...job, told: said('info'), warned: said('warning') };
}

test('two files in either order are enough, and each assumption is printed', async () => {
  const result = await jsonIn(cwd, 'search model.pdb micrograph.mrc --rotationsFile turns.txt');
  expectPlanted(result, planted);
  for (const assumed of [/go to micrograph-model\./, /header, 2 Å/, /kv 300, cs_mm 2.7, amplitude_contrast 0.07/])
    expect(result.stderr).toMatch(assumed);
  expect(result.stderr).toMatch(/defocus was fitted: 9\d{3} 8\d{3} .*symmetry C1, thickness_nm 100/s);
  expect(readFileSync(join(cwd, 'micrograph-model/report.html'), 'utf8')).toContain('Thon rings');

  const refined = await jsonIn(cwd, 'refine micrograph-model --score-only --out again');
  expect(refined.particles[0].score).toBeCloseTo(result.particles[0].score, 0);
  const batch = await ewaldIn(cwd, 'batch micrograph.mrc model.pdb --rotationsFile turns.txt');
  expect(batch).toMatchObject({ status: 0, stderr: expect.stringMatching(/go to ewald-batch.*was fitted/s) });
});

test("without orientations the keys of a cascade reach the engine, and what is given isn't said to be assumed", async () => {
  const keys = 'effort quick; second_look off; max_fdr 0.05; keep_overlaps_flag 1; resolution_limit 5';
  const { settings, told } = await load('micrograph.mrc', `${keys}; kv 300; F_abs 0.1; symmetry C1`);
  expect(settings).toMatchObject({
    orientations: undefined,
    effort: 'quick',
    secondLook: false,
    maxFalseDiscoveryRate: 0.05,
    keepOverlaps: true,
    resolutionLimitAngstrom: 5,
    optics: { amplitudeContrast: 0.1 },
  });
  expect(told).toMatch(/microscope: cs_mm 2.7\..*sample: thickness_nm/s);
});

test("everyday names give the very values of SMAP's keys", () => {
  const parse = (text) => parseParameters(text.replaceAll('; ', '\n'), 'a.par').parameters;
  expect(
    parse('kv 200; cs_mm 2.7; pixel 1.1; amplitude_contrast 0.1; thickness_nm 60; out a b; defocus_um 1.13'),
  ).toEqual(
    parse(
      'V_acc 2e5; Cs 0.0027; aPerPix 1.1; F_abs 0.1; T_sample 60; outputDir a b; defocus 11300; defocus_format CTFFind',
    ),
  );
  expect(parse('defocus 11300').defocus).toEqual([11_300, 11_300, 0]);
});

test('a given defocus is used, and checked against the rings', async () => {
  const right = await load('micrograph.mrc', 'defocus 9400 8600 35');
  expect([right.warned, right.ctf.isUsed]).toEqual(['', false]);
  const wrong = await load('micrograph.mrc', 'defocus 13600 12800 35');
  expect(wrong.warned).toMatch(/is 4[12]\d\d Å off: the image's Thon rings give 9\d{3} 8\d{3}/);
  expect(wrong.settings.defocus.firstAngstrom).toBe(13_600);
  expect((await load('micrograph.mrc', 'defocus 9400 8600 -35')).warned).toMatch(/astigmatism is off/);
  expect((await load('smeared.mrc', 'defocus 9000')).warned).toMatch(/no Thon rings/);
  expect((await load('smeared.mrc', 'defocus 9000; ctf_check_flag 0')).warned).toBe('');
});

test.each([
  ['search smeared.mrc model.pdb', /defocus is missing, and the image shows no Thon rings/],
  ['search micrograph.mrc', /The model is missing/],
  ['search model.pdb --out smeared-model', /imageFile is missing/],
  ['search micrograph.mrc smeared.mrc model.pdb', /both images.*ewald batch/],
  ['search smeared.mrc gone', /gone: there is no such file/],
  ['search gone.mrc model.pdb', /gone.mrc: there is no such file/],
  ['search smeared.mrc model.pdb --kv 300000', /seems to be in V.*write 300\./],
  ['search smeared.mrc model.pdb --defocus_um 9000', /seems to be in Å.*write 0.9\./],
  ['search smeared.mrc model.pdb --kv 200 --V_acc 300000', /set the same thing/],
  ['search smeared.mrc model.pdb --strategy fast', /needs angle_inc/],
])('ewald %s stops with status 2, and writes nothing', async (line, message) => {
  expect(await ewaldIn(cwd, line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(existsSync(join(cwd, 'smeared-model'))).toBe(false);
});

test("ewald ctf writes what a search and another program's reader take", async (context) => {
  await runDocs('docs/ctf.md', { folder: cwd });
  const own = await load('micrograph.mrc');
  for (const file of ['ctf/micrograph_ctf.txt', 'ctf/micrographs_ctf.star']) {
    const files = { imageFile: named('micrograph.mrc'), modelFile: named('model.pdb'), ctfFile: named(file) };
    expect((await loadFiles(files, { ctf_check_flag: false }, {})).job.settings).toEqual(own.settings);
  }
  expect((await ewaldIn(cwd, 'ctf micrograph.mrc')).stderr).toMatch(/already holds micrographs_ctf.star/);
  const script = `import gemmi, json, sys
star = gemmi.cif.read(sys.argv[1])
print(json.dumps([star[block].find_values(tag)[0] for block, tag in
  [('optics', '_rlnVoltage'), ('micrographs', '_rlnDefocusU'), ('micrographs', '_rlnMicrographName')]]))`;
  const [voltage, first, name] = python(context, ['gemmi'], script, join(cwd, 'ctf/micrographs_ctf.star'));
  expect([Number(voltage), Number(first), name]).toEqual([300, own.settings.defocus.firstAngstrom, 'micrograph.mrc']);
});

test('ewald ctf gives no defocus without rings, and names what it cannot read', async () => {
  const { status, stdout, stderr } = await ewaldIn(cwd, 'ctf *.mrc --out all --json');
  expect(status).toBe(2);
  expect(stderr).toMatch(/cut.mrc is left out.*truncated.*smeared.mrc shows no Thon rings/s);
  expect(JSON.parse(stdout).micrographs.map(({ defocus }) => defocus !== null)).toEqual([true, false]);
  expect(existsSync(join(cwd, 'all/smeared_ctf.txt'))).toBe(false);
  expect(readFileSync(join(cwd, 'all/micrographs_ctf.star'), 'utf8')).not.toContain('smeared');
});

test("one micrograph's fit is at the top of the JSON, and finding no rings is a result", async () => {
  const { defocus, resolution } = await jsonIn(cwd, 'ctf micrograph.mrc --out one');
  [9400, 8600].forEach((truth, axis) => expect(Math.abs(defocus[axis] - truth)).toBeLessThan(150));
  expect(resolution).toBeLessThan(6);
  expect(await jsonIn(cwd, 'ctf smeared.mrc --out none')).toMatchObject({
    defocus: null,
    resolution: null,
    stderr: expect.stringMatching(/no Thon rings/),
  });
});

test.each(['search', 'batch'])('the help of %s opens with the usual options, and still has all keys', async (name) => {
  const { stdout } = await ewaldIn(cwd, `${name} --help`);
  const flags = stdout.match(/(?<=^ {2})--[\w-]+/gm);
  expect(flags.slice(0, 8).join(' ')).toBe('--out --kv --cs_mm --pixel --symmetry --ctfFile --effort --dry-run');
  expect(flags).toEqual([...new Set(flags)]);
  expect(flags).toEqual(expect.arrayContaining(['--json', '--angle_inc', '--maskFile']));
});
