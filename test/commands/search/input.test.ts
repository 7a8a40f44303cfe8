import { existsSync, readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { nodeFiles } from '../../../hosts/node/files';
import { nodeHost } from '../../../hosts/node/host';
import { readInput } from '../../../ts/runs/files';
import { runCommandLine } from '../../../ts/commands/program';
import { readMrc, writeMrc } from '../../../ts/formats/mrc/index';
import { loadJob } from '../../../ts/job/index';
import { parseParameters } from '../../../ts/formats/parameters/index';
import { emptyGrid } from '../../../ts/math/grid';
import { ctffindText, expectPlanted, put, TINY_PARAMETERS, tinySearch } from '../../support/tiny-search';

let tiny, image;

/** The command line in this process, which saves starting one for each case. */
async function ewaldHere(line) {
  const said = { stdout: '', stderr: '' };
  const host = {
    ...nodeHost(new URL('../../../dist/', import.meta.url), new AbortController().signal),
    workingFolder: tiny.cwd,
    writeOut: (text) => (said.stdout += text),
    writeError: (text) => (said.stderr += text),
    terminalColumns: () => undefined,
  };
  return { status: await runCommandLine(host, line.split(' ')), ...said };
}

beforeAll(async () => {
  tiny = await tinySearch();
  image = readMrc(tiny.read('micrograph.mrc'));
  const changed = (change) => writeMrc({ ...image, values: image.values.map(change) });
  const files = {
    'cut.mrc': tiny.read('micrograph.mrc').subarray(0, 5000),
    'nan.mrc': changed((value, index) => (index === 205 ? NaN : value)),
    'flat.mrc': changed(() => 3),
    'white.mrc': changed((value) => -value),
    'movie.mrc': writeMrc(emptyGrid([100, 75, 4], 2), { stack: true }),
    'small.mrc': writeMrc({ ...image, size: [15, 500, 1] }),
    'empty.pdb': 'HEADER    NOTHING\nEND\n',
    'odd.pdb': 'ATOM      1 XX   ALA A   1       1.000   2.000   3.000  1.00  0.00          XX\n',
    'ctf.txt': ctffindText({ pixel: 2.01, defocus: [7000, 6000, 10] }),
    'mtf.txt': '0 1\n0.5 0.4\n',
    'turn.txt': '0 1 0 -1 0 0 0 0 1\n',
  };
  for (const [name, content] of Object.entries(files)) put(tiny.cwd, name, content);
});

test.each([
  ['missing.par', /missing.par: there is no such file/],
  ['micrograph.mrc', /The model is missing/],
  ['tiny.par --rotationsFile model.pdb', /model.pdb: it holds no rotation/],
  ['tiny.par --imageFile gone.mrc', /gone.mrc: there is no such file/],
  ['tiny.par --imageFile cut.mrc', /cut.mrc: it is truncated/],
  ['tiny.par --imageFile nan.mrc', /NaN.*x 5, y 2/],
  ['tiny.par --imageFile flat.mrc', /all its pixels are 3/],
  ['tiny.par --imageFile movie.mrc', /4 sections.*movie/],
  ['tiny.par --imageFile small.mrc', /larger than the image/],
  ['tiny.par --maskFile small.mrc', /the mask is 15 × 500/],
  ['tiny.par --modelFile empty.pdb', /no atoms/],
  ['tiny.par --modelFile odd.pdb', /element/],
  ['tiny.par --V_acc 300', /in kV/],
  ['tiny.par --Cs 2.7', /in mm/],
  ['tiny.par --defocus 0.62 0.58 -30', /in µm/],
  ['tiny.par --aPerPix_search 1', /finer than the image/],
  ['tiny.par --T_sample 1500 --df_inc 1', /planes; the limit/],
  ['tiny.par --angle_inc 0.1', /limit/],
  ['tiny.par --symmetry Q3', /Q3/],
  ['tiny.par --chains Z', /no chain "Z"/],
  ['tiny.par --omit_chains A,B', /every atom/],
  ['tiny.par --bFactor_scale 2', /needs bFactor -1/],
  ['tiny.par --modelName ../up', /slash/],
  ['tiny.par --outputDir model.pdb/out', /output folder cannot be written/],
  ['tiny.par --shard 3/2', /I from 1 to N/],
  ['tiny.par --angel_inc 3', /Did you mean --angle_inc/],
  ['search --imageFile micrograph.mrc --modelFile model.pdb --angle_inc 9 --outputDir out', /defocus is missing/],
  ['search --modelFile model.pdb --angle_inc 1 --aPerPix 1 --outputDir out', /imageFile is missing.*16 GiB/],
  ['merge out', /holds no shard/],
])('ewald %s stops with status 2, and writes nothing', async (line, message) => {
  const { status, stdout, stderr } = await ewaldHere(line);
  expect(stderr).toMatch(message);
  expect([status, stdout, existsSync(join(tiny.cwd, 'out'))]).toEqual([2, '', false]);
});

test.each([
  [[20_000, 20_000, 1], /20000 × 20000 pixels, and the limits/],
  [[5760, 4092, 40], /40 sections.*movie/],
])('an image of %j is refused by its header alone', async (size, message) => {
  const header = tiny.read('micrograph.mrc').subarray(0, 1024);
  size.forEach((count, axis) => header.writeInt32LE(count, 4 * axis));
  put(tiny.cwd, 'huge.mrc', header);
  // A hole past the limit on files, so that an attempt to read it all would give another message.
  truncateSync(join(tiny.cwd, 'huge.mrc'), 2 ** 32);
  expect(await ewaldHere('tiny.par --imageFile huge.mrc')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test('a map past the limit on voxels is refused before it is read', async () => {
  const header = tiny.read('micrograph.mrc').subarray(0, 1024);
  for (const axis of [0, 1, 2]) header.writeInt32LE(1030, 4 * axis);
  put(tiny.cwd, 'huge.mrc', header);
  truncateSync(join(tiny.cwd, 'huge.mrc'), 2 ** 29);
  await expect(readInput({ files: nodeFiles }, join(tiny.cwd, 'huge.mrc'))).rejects.toThrow(
    /over the limit of \d+ voxels/,
  );
});

describe('keys reach the engine', () => {
  async function load(lines, base = TINY_PARAMETERS) {
    const notices = [];
    const { parameters } = parseParameters(base + lines.replaceAll('; ', '\n'), 'a.par');
    const job = await loadJob(parameters, async (name) => tiny.read(name), {
      onNotice: ({ text }) => notices.push(text),
    });
    return { ...job, ...job.inputs, notices: notices.join('\n') };
  }
  const total = ({ template }) => template.volume.values.reduce((sum, value) => sum + value, 0);

  test('in its units', async () => {
    const { settings } = await load(
      'Cs 1e-6; phase_shift 90; dose 40; mtfFile mtf.txt; T_sample 200; qThr 18; dThr 7; psi_inc 9; theta_range 0 90; symmetry d2',
    );
    expect(settings).toMatchObject({
      optics: {
        sphericalAberrationAngstrom: 1e4,
        phaseShiftRad: Math.PI / 2,
        doseElectronsPerAngstrom2: 40,
        mtf: { values: [1, 0.4] },
      },
      thicknessAngstrom: 2000,
      defocusStepAngstrom: 500,
      clusterAngleRad: Math.PI / 10,
      clusterDistanceAngstrom: 7,
      orientations: { psiStepRad: Math.PI / 20 },
      angleLimits: { thetaRad: [0, Math.PI / 2] },
      symmetry: 'D2',
    });
    const { defocus } = (await load('defocus 410.7 288.9 0.96; defocus_format nm')).settings;
    expect(defocus).toEqual({ firstAngstrom: 4107, secondAngstrom: 2889, angleRad: -0.96 });
  });

  test('a rotationsFile comes before angle_inc, with a warning', async () => {
    const { settings, notices } = await load('rotationsFile turn.txt');
    expect(settings.orientations.matrices).toHaveLength(9);
    expect(notices).toMatch(/angle_inc is ignored/);
  });

  test('from a CTFFIND file or the header, unless they are given', async () => {
    const bare = TINY_PARAMETERS.replace(/^(aPerPix|defocus).*\n/gm, '');
    const fitted = await load('ctfFile ctf.txt', bare);
    expect([fitted.image.pixelAngstrom, fitted.settings.defocus.firstAngstrom]).toEqual([2.01, 7000]);
    expect((await load('ctfFile ctf.txt')).notices).toMatch(/aPerPix 2 is used, though ctf.txt has 2.01/);
    expect((await load('defocus 6000 6000 0', bare)).notices).toMatch(/that of the image's header, 2 Å/);
  });

  test('with one warning for each doubt about a volume, and none of symmetry for a control', async () => {
    const { volume } = (await load('')).template;
    const withVolume = TINY_PARAMETERS.replace('model.pdb', 'volume.mrc');
    for (const [pixelAngstrom, keys, doubt] of [
      [2.2, '', /voxels of 2.2 Å/],
      [0, '', /no voxel size/],
      [2, 'bFactor 50', /bFactor is ignored/],
      [1, 'model_aPerPix 2.2', /resampled to 2 Å.$/],
    ]) {
      put(tiny.cwd, 'volume.mrc', writeMrc({ ...volume, pixelAngstrom }));
      const { notices, template } = await load(keys, withVolume);
      expect(notices.split('\n').filter((line) => !/^(Making|Assumed)/.test(line))).toEqual([
        expect.stringMatching(doubt),
      ]);
      expect(template.volume.pixelAngstrom).toBeCloseTo(/2.2|resampled/.test(doubt.source) ? 2.2 : 2);
    }
    const dry = async (keys) => (await ewaldHere(`tiny.par --symmetry C3 --dry-run${keys}`)).stderr;
    expect(await dry('')).toMatch(/does not have C3/);
    expect(await dry(' --control scrambled')).not.toMatch(/symmetry/);
  });

  test('omitted atoms leave the centre where it was, and dropped chains do not', async () => {
    const [whole, omitted, residues, dropped] = await Promise.all(
      ['', 'omit_chains B', 'omit_residues B:21-24', 'chains A'].map((keys) => load(keys)),
    );
    expect(omitted.template.centreAngstrom).toEqual(whole.template.centreAngstrom);
    expect(dropped.template.centreAngstrom).not.toEqual(whole.template.centreAngstrom);
    for (const part of [omitted, residues, dropped]) expect(total(part) / total(whole)).toBeCloseTo(400 / 480, 2);
  });
});

test('white particles are named, found with invert_flag, and a mask hides one', async () => {
  expect((await ewaldHere('tiny.par --imageFile white.mrc --outputDir missed')).stderr).toMatch(
    /contrast is inverted.*invert_flag 1/,
  );
  expect(tiny.read('missed/report.html', 'utf8')).toMatch(/contrast is inverted.*invert_flag 1/);
  const [kept] = tiny.planted;
  const near = (_, index) => Number(Math.hypot((index % 100) - kept.x, Math.floor(index / 100) - kept.y) < 8);
  put(tiny.cwd, 'mask.mrc', writeMrc({ ...image, values: image.values.map(near) }));
  const { stdout } = await ewaldHere(
    'tiny.par --imageFile white.mrc --invert_flag 1 --maskFile mask.mrc --outputDir white --json',
  );
  expectPlanted(JSON.parse(stdout), [kept]);
});

test("another run's results and the user's files are left alone", async () => {
  const quick = `${TINY_PARAMETERS.replace('angle_inc 15', 'angle_inc 60').replace('outputDir out', 'outputDir own')}optThr 50\n`;
  put(tiny.cwd, 'own/quick.par', quick);
  put(tiny.cwd, 'smap/list_final.txt', 'precious');
  expect((await ewaldHere('own/quick.par --outputDir smap')).stderr).toMatch(/holds list_final.txt.*--overwrite/);
  expect((await ewaldHere('own/quick.par --function calculate_SP')).status).toBe(0);
  expect((await ewaldHere('own/quick.par --bFactor 50')).stderr).toMatch(/already holds model.log/);
  expect((await ewaldHere('own/quick.par')).status).toBe(0);
  const first = tiny.read('own/list_final.txt');

  expect((await ewaldHere('own/quick.par --exports csv')).stderr).toMatch(/finished already/);
  expect(existsSync(join(tiny.cwd, 'own/particles.csv'))).toBe(true);
  expect((await ewaldHere('own/quick.par --T_sample 0')).status).toBe(2);
  expect(tiny.read('own/list_final.txt')).toEqual(first);

  expect((await ewaldHere('own/quick.par --modelFile own/model_SP.mrc --overwrite')).status).toBe(0);
  const names = readdirSync(join(tiny.cwd, 'own'));
  expect(names).toEqual(expect.arrayContaining(['model_SP.mrc', 'quick.used.par']));
  expect(names).not.toContain('particles.csv');
  expect([tiny.read('own/quick.par', 'utf8'), tiny.read('smap/list_final.txt', 'utf8')]).toEqual([quick, 'precious']);
});
