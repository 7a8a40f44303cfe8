import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { readMrc, writeMrc } from '../../../ts/formats/mrc/index';
import { writePdb } from '../../../ts/formats/model/index';
import { readParticles } from '../../../ts/formats/particles/index';
import { parseStar } from '../../../ts/formats/star/parse';
import { simulateMicrograph } from '../../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../../ts/matching/template/template';
import { resizeAboutCentre } from '../../../ts/math/grid';
import { toEuler } from '../../../ts/math/rotation';
import { meanAndSd } from '../../../ts/math/statistics';
import { ewald, ewaldJson, need, python, run, scratchFolder, sharedData } from '../../support/environment';
import { jsonIn } from '../../support/in-process';
import { put, tinyAtoms } from '../../support/tiny-search';

const BOX = 48;
const cwd = scratchFolder();
const read = (name) => readFileSync(join(cwd, name));
let searched, template;

function correlation(a, b) {
  const [first, second] = [a, b].map(meanAndSd);
  return (
    a.reduce((sum, value, at) => sum + (value - first.mean) * (b[at] - second.mean), 0) /
    a.length /
    first.sd /
    second.sd
  );
}

beforeAll(async () => {
  template = await makeTemplate(tinyAtoms(), { pixelAngstrom: 2 });
  const defocus = { firstAngstrom: 7000, secondAngstrom: 4000, angleRad: 0.5 };
  const optics = { voltageVolts: 2e5, amplitudeContrast: 0.1, phaseShiftRad: Math.PI / 6 };
  // Far apart and far above the noise, so that each box is little else than its particle's projection.
  const { image, particles } = simulateMicrograph(template, {
    size: [401, 300],
    count: 4,
    score: 400,
    defocus,
    optics,
    seed: 2,
  });
  put(cwd, 'my $1 mic.mrc', writeMrc(image));
  put(cwd, 'model.pdb', writePdb(tinyAtoms()));
  const rows = particles.map(({ x, y, rotation }) => [
    x,
    y,
    ...Object.values(toEuler(rotation)).map((angle) => (angle * 180) / Math.PI),
    7000,
    4000,
    90 / Math.PI,
  ]);
  put(cwd, 'truth.csv', ['x,y,phi,theta,psi,defocus_1,defocus_2,defocus_angle', ...rows].join('\n'));
  const keys = [
    '--imageFile',
    'my $1 mic.mrc',
    '--modelFile',
    'model.pdb',
    '--V_acc',
    '200000',
    '--F_abs',
    '0.1',
    '--phase_shift',
    '30',
  ];
  searched = await ewaldJson(
    ['refine', 'truth.csv', ...keys, '--score-only', '--hot_pixel_sd', '0', '--outputDir', 'out'],
    { cwd },
  );
  await ewaldJson(['export', 'out', '--box', String(BOX), '--outputDir', 'Ewald/job001'], { cwd });
});

test("RELION's own projections, with its CTF and origins, are the exported particles", async (context) => {
  need(context, (await run('relion_project', ['--version'])).status === 0, 'RELION');
  put(cwd, 'map.mrc', writeMrc(resizeAboutCentre(template.volume, [BOX, BOX, BOX])));
  const star = 'Ewald/job001/particles_relion.star';
  const projected = await run(
    'relion_project',
    ['--i', 'map.mrc', '--ang', star, '--ctf', '--angpix', '2', '--o', 'theirs'],
    { cwd },
  );
  expect(projected.status, projected.stderr).toBe(0);
  const [ours, theirs] = ['Ewald/job001/particles_relion.mrcs', 'theirs.mrcs'].map((name) => readMrc(read(name)));
  expect(ours.size).toEqual([BOX, BOX, 4]);
  for (let section = 0; section < 4; section++) {
    const [a, b] = [ours, theirs].map(({ values }) => values.subarray(section * BOX * BOX, (section + 1) * BOX * BOX));
    expect(correlation(a, b)).toBeGreaterThan(0.96);
  }
  const rebuilt = await run('relion_reconstruct', ['--i', star, '--ctf', '--o', 'rebuilt.mrc'], { cwd });
  expect(rebuilt.status, rebuilt.stderr).toBe(0);
  expect(correlation(readMrc(read('rebuilt.mrc')).values, readMrc(read('map.mrc')).values)).toBeGreaterThan(0.3);
});

/** The cisTEM list of the same particles, in a copy of the micrograph. */
async function cistemListOf(name) {
  put(cwd, name, read('my $1 mic.mrc'));
  const parameters = searched.job.parameters.replace('my $1 mic.mrc', name);
  put(cwd, `${name}.json`, JSON.stringify({ ...searched, job: { ...searched.job, parameters } }));
  await jsonIn(cwd, `export ${name}.json --exports cistem --outputDir for-${name}`);
  return read(`for-${name}/particles_cistem.star`);
}

test("the cisTEM list begins with cisTEM's own columns", async (context) => {
  const [theirs] = parseStar(readFileSync(sharedData(context, 'cryoem/formats/ctf_star/cistem_2dtm_header.star')));
  const [ours] = parseStar(await cistemListOf('columns.mrc'));
  expect(ours.labels).toEqual([...theirs.labels, 'cisTEMPhaseShift']);
});

test('split at blanks, as cisTEM does, its list has Å, degrees and a path that opens from anywhere', async () => {
  const text = String(await cistemListOf('plain.mrc'));
  const fields = text.trimEnd().split('\n').at(-4).trim().split(/\s+/);
  const [first] = searched.particles;
  expect(fields).toHaveLength(19);
  expect(Number(fields[0])).toBe(first.angles[2]);
  expect(fields[15]).toBe(`'${join(cwd, 'plain.mrc')}'`);
  expect(Number(fields[17])).toBeCloseTo(2 * first.y, 2);
  expect(Number(fields[18])).toBe(30);

  const phaseOf = (list) => readParticles(list)[0].phaseShiftRad;
  expect(phaseOf(text)).toBeCloseTo(Math.PI / 6, 6);
  expect(phaseOf(text.replaceAll(/30\.000$/gm, '3.000'))).toBeCloseTo(Math.PI / 60, 6);
  // The first release wrote radians, and no note.
  expect(phaseOf(text.replace(/^#.*\n/, '').replaceAll(/30\.000$/gm, '0.52360'))).toBeCloseTo(Math.PI / 6, 4);
});

test('Python reads the CSV and validates the stack', (context) => {
  const script = `
import csv, io, json, sys, mrcfile
rows = list(csv.DictReader(open(sys.argv[1] + '/particles.csv')))
print(json.dumps([mrcfile.validate(sys.argv[1] + '/particles_relion.mrcs', io.StringIO()), [[r['micrograph'], float(r['x'])] for r in rows]]))`;
  expect(python(context, ['mrcfile'], script, join(cwd, 'Ewald/job001'))).toEqual([
    true,
    searched.particles.map(({ x }) => ['my $1 mic.mrc', x]),
  ]);
});

test('results with other optics get a group and a stack of their own, and only significant particles go in', async () => {
  put(cwd, 'second.mrc', read('my $1 mic.mrc'));
  const second = structuredClone(searched);
  second.optics.kilovolts = 300;
  second.particles[0].significant = false;
  second.job.parameters = second.job.parameters.replace('my $1 mic', 'second');
  put(cwd, 'study/model/second/result.json', JSON.stringify(second));
  expect(await ewaldJson(['export', 'out', 'study', '--outputDir', 'both'], { cwd })).toMatchObject({
    searches: 2,
    listed: 8,
    particles: 7,
  });
  const [optics, particles] = parseStar(read('both/particles_relion.star'));
  expect(optics.map(optics.require('rlnVoltage').number)).toEqual([200, 300]);
  expect(particles.require('rlnImageName').text(6)).toBe('000003@both/particles_relion_2.mrcs');
  expect(readMrc(read('both/particles_relion_2.mrcs')).size[2]).toBe(3);
});

test.for([
  [['out', '--outputDir', 'Ewald/job001'], /already holds/],
  [['out', '--exports', 'cistem', '--outputDir', 'none'], /cisTEM cannot read a path that holds a blank/],
  [['out', 'out', '--outputDir', 'twice'], /Export only one/],
  [['Ewald', '--outputDir', 'none'], /holds no result.json/],
  [['truth.csv', '--out', 'none'], /not valid JSON/],
  [['out'], /Give --out/],
])('export %j is refused', async ([args, message]) => {
  expect(await ewald(['export', ...args], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
