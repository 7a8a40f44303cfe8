// Other programs' files through `search` and `batch`: each gives the plain file's particles, or a message with the cause.
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writePdb } from '../../../ts/formats/model/index';
import { readMrc, writeMrc } from '../../../ts/formats/mrc/index';
import { scratchFolder } from '../../support/environment';
import { ewaldIn, jsonIn } from '../../support/in-process';
import { cryosparcTable, pngOf, relionStar, tiffOf, warpXml } from '../../support/other-programs';
import { ctffindText, expectPlanted, plant, put, rotationsNear, tinyAtoms } from '../../support/tiny-search';

const defocus = [7000, 5500, 30];
/** Those of the files that `other-programs` writes. */
const optics = { voltageVolts: 200_000, sphericalAberrationAngstrom: 1.4e7, amplitudeContrast: 0.1 };
const FITTED = `--defocus ${defocus.join(' ')} --V_acc 200000 --Cs 0.0014 --F_abs 0.1`;

const cwd = scratchFolder();
const planted = await plant(cwd, 'mic.mrc', { defocus, optics });
const mrc = readFileSync(join(cwd, 'mic.mrc'));
const image = readMrc(mrc);
put(cwd, 'model.pdb', writePdb(tinyAtoms()));
put(cwd, 'near.txt', rotationsNear(planted));
put(cwd, 'base.par', 'modelFile model.pdb\nrotationsFile near.txt\nT_sample 0\nfull_output_flag 0\n');

let runs = 0;
const line = (command, rest) => `${command} base.par ${rest} --outputDir out-${++runs}`;
const search = (rest) => jsonIn(cwd, line('search', rest));
const plain = await search(`--imageFile mic.mrc ${FITTED}`);

function expectPlain(result) {
  expectPlanted(result, planted);
  expect(result.image.pixelSize).toBe(2);
  expect(result.particles[0].score).toBeCloseTo(plain.particles[0].score, 1);
}

async function expectPlainBatch(rest) {
  const { searches } = await jsonIn(cwd, line('batch', rest));
  expect(searches).toHaveLength(1);
  expectPlain(JSON.parse(readFileSync(join(cwd, `out-${runs}`, searches[0].folder, 'result.json'), 'utf8')));
}

async function expectRefused(command, rest, message) {
  expect(await ewaldIn(cwd, line(command, rest))).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
}

const ctffindOf = (input, pixel) =>
  ctffindText({ pixel, defocus })
    .replace('\n', `\n# Input file: ${input} ; Number of micrographs: 1\n`)
    .replace('300.0 keV', '200.0 keV')
    .replace('2.70 mm', '1.40 mm')
    .replace('contrast: 0.00', 'contrast: 0.10');

test.for([
  ['TIFF', 'mic.tif', tiffOf],
  ['PNG', 'mic.png', pngOf],
])('a %s has the particles and the hand of its MRC file, and its pixel is asked for', async ([, name, write]) => {
  put(cwd, `pictures/${name}`, write(image, 1000, 30_000));
  expectPlain(await search(`--imageFile pictures/${name} ${FITTED} --aPerPix 2`));
  await expectPlainBatch(`--micrographs pictures/${name} ${FITTED} --aPerPix 2`);
  await expectRefused('search', `--imageFile pictures/${name} ${FITTED}`, /states no pixel size\. Give .* aPerPix/);
});

test('unsigned bytes with no mark are read as such, with a note', async () => {
  const bytes = Buffer.concat([mrc.subarray(0, 1024), Uint8Array.from(image.values, (v) => Math.round(128 + 20 * v))]);
  bytes.writeInt32LE(0, 12);
  put(cwd, 'bytes.mrc', bytes);
  const result = await search(`--imageFile bytes.mrc ${FITTED}`);
  expectPlain(result);
  expect(result.stderr).toMatch(/read as unsigned/);
});

test('a header whose pixel is not square stops the search, until the pixel is given', async () => {
  const bytes = Buffer.from(mrc);
  bytes.writeFloatLE(2.019 * image.size[1], 44);
  put(cwd, 'uneven.mrc', bytes);
  await expectRefused('search', `--imageFile uneven.mrc ${FITTED}`, /2 × 2\.019 Å.*Give the pixel/);
  expectPlain(await search(`--imageFile uneven.mrc ${FITTED} --aPerPix 2`));
});

const ROWS = [
  { image: 'other.mrc', defocus: [12_000, 11_000, -60] },
  { image: 'mic.mrc', defocus },
];

test.for([
  ["RELION's STAR", 'micrographs_ctf.star', relionStar(ROWS)],
  ["cryoSPARC's table", 'exposures.cs', cryosparcTable(ROWS)],
])('%s gives each micrograph its own row', async ([, file, content]) => {
  put(cwd, file, content);
  expectPlain(await search(`--imageFile mic.mrc --ctfFile ${file}`));
  await expectPlainBatch(`--micrographs mic.mrc --ctfFile ${file}`);
  put(cwd, 'unlisted.mrc', mrc);
  await expectRefused('search', `--imageFile unlisted.mrc --ctfFile ${file}`, /does not list unlisted\.mrc/);
});

test("Warp's XML is read, and a batch finds it from its sum, and the sum from it", async () => {
  put(cwd, 'warp/average/mic.mrc', mrc);
  put(cwd, 'warp/mic.xml', warpXml({ defocus }));
  expectPlain(await search('--imageFile warp/average/mic.mrc --ctfFile warp/mic.xml'));
  await expectPlainBatch('--micrographs warp/average');
  await expectPlainBatch('--micrographs warp/*.xml');
});

test("a fit of RELION's power spectrum never gives the pixel", async () => {
  put(cwd, 'ps/mic.mrc', writeMrc({ ...image, pixelAngstrom: 0 }));
  put(cwd, 'ps/mic_PS.txt', ctffindOf('CtfFind/job003/mic_PS.mrc', 2.8));
  await expectPlainBatch('--micrographs ps --aPerPix 2');
  expectPlain(await search('--imageFile mic.mrc --ctfFile ps/mic_PS.txt'));
  await expectRefused('search', '--imageFile ps/mic.mrc --ctfFile ps/mic_PS.txt', /states no pixel size/);
});

test('sources that disagree on the pixel or the optics stop a search and a batch', async () => {
  put(cwd, 'coarse/mic.mrc', mrc);
  put(cwd, 'coarse/mic.txt', ctffindOf('mic.mrc', 2.8));
  const pixels = /pixel of 2\.8 Å, and the header of mic\.mrc has 2 Å/;
  await expectRefused('search', '--imageFile coarse/mic.mrc --ctfFile coarse/mic.txt', pixels);
  await expectRefused('batch', '--micrographs coarse', pixels);

  put(cwd, 'volts/mic.mrc', mrc);
  put(cwd, 'volts/mic.txt', ctffindOf('mic.mrc', 2));
  const volts = /fitted with V_acc 200000, and does not hold with the 300000/;
  await expectRefused('search', '--imageFile volts/mic.mrc --ctfFile volts/mic.txt --V_acc 300000', volts);
  await expectRefused('batch', '--micrographs volts --V_acc 300000', volts);
});

test("another micrograph's CTF file is warned of, and the micrograph's own is not", async () => {
  put(cwd, 'own.txt', ctffindOf('/elsewhere/mic_noDW.mrc', 2));
  put(cwd, 'foreign.txt', ctffindOf('mic_2.mrc', 2));
  expect((await search('--imageFile mic.mrc --ctfFile own.txt')).stderr).not.toMatch(/seems to be/);
  expect((await search('--imageFile mic.mrc --ctfFile foreign.txt')).stderr).toMatch(
    /Warning: .* seems to be the CTF of mic_2\.mrc, not of mic\.mrc/,
  );
});

test("each image in a batch's folder is searched, or named as left out", async () => {
  put(cwd, 'odd/CAPS.MRC', mrc);
  put(cwd, 'odd/back\\slash.mrc', mrc);
  symlinkSync('nowhere', join(cwd, 'odd/dead.mrc'));
  const { status, stdout, stderr } = await ewaldIn(cwd, line('batch', `--micrographs odd ${FITTED} --json`));
  expect(stderr).toMatch(/slash\.mrc is left out: .*backslash.*dead\.mrc is left out: .*dead link.*2 left out/s);
  expect(JSON.parse(stdout).searches[0]).toMatchObject({ folder: 'model/CAPS', significant: planted.length });
  expect(status).toBe(2);
});

test('a list of residues needs no quotes, and does not take the file after it', async () => {
  const omitting = async (...words) => {
    const rest = `--imageFile mic.mrc ${FITTED} --json --outputDir out-${++runs}`.split(' ');
    const { stdout } = await ewaldIn(cwd, ['search', '--omit_residues', ...words, 'base.par', ...rest]);
    return JSON.parse(stdout).particles[0].score;
  };
  const unquoted = await omitting('A:1-3', 'B:21-24');
  expect(unquoted).toBe(await omitting('A:1-3 B:21-24'));
  expect(unquoted).toBeLessThan(await omitting('A:1-3'));
});
