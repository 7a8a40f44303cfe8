// Searches of stacks of particle images, each image with a defocus of its own.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { writePdb } from '../../../ts/formats/model/index';
import { writeMrc } from '../../../ts/formats/mrc/index';
import { parseStar } from '../../../ts/formats/star/parse';
import { simulateMicrograph } from '../../../ts/matching/simulation/simulate';
import { shadeOf } from '../../../ts/matching/stack/contrast';
import { groupByDefocus } from '../../../ts/matching/stack/groups';
import { thresholdOfWhole } from '../../../ts/matching/stack/threshold';
import { levelOfMaxima, searchExtents } from '../../../ts/matching/refinement/significance';
import { makeTemplate } from '../../../ts/matching/template/template';
import { Random } from '../../../ts/math/random';
import { randomRotation } from '../../../ts/math/rotation';
import { scratchFolder } from '../../support/environment';
import { ewaldIn, jsonIn } from '../../support/in-process';
import { expectPlanted, put, rotationsNear, tinyAtoms } from '../../support/tiny-search';

const BOX = 48;
/** In Å. Two micrographs' particles are mixed, and the last box is empty. */
const DEFOCI = [6000, 11000, 6060, 11050, 5950, 10980, 6020, 11020];
const KEYS = '--modelFile model.pdb --rotationsFile near.txt --T_sample 0';
const cwd = scratchFolder();
let poses, searched;

function stackOf(images, sign) {
  const values = Float32Array.from(images.flatMap((image) => [...image.values].map((value) => sign * value)));
  return writeMrc({ size: [BOX, BOX, images.length], pixelAngstrom: 2, values }, { stack: true });
}

function tableOf(nameOf, moreOptics = '') {
  const rows = DEFOCI.map((defocus, index) => `${nameOf(index)} ${defocus + 200} ${defocus - 200} 30 1`);
  return `data_optics
_rlnOpticsGroup 1
_rlnVoltage 200
_rlnSphericalAberration 2.7
_rlnAmplitudeContrast 0.1
_rlnImagePixelSize 2
${moreOptics}
data_particles
loop_
_rlnImageName
_rlnDefocusU
_rlnDefocusV
_rlnDefocusAngle
_rlnOpticsGroup
${rows.join('\n')}
`;
}

function expectEachFound(particles, indices = DEFOCI.keys()) {
  [...indices].forEach((index, place) => {
    const own = particles.filter(({ section }) => section === place + 1);
    expectPlanted({ particles: own }, poses[index]);
    if (poses[index].length > 0) expect(Math.abs(own[0].defocus[0] - 200 - DEFOCI[index])).toBeLessThan(400);
  });
}

beforeAll(async () => {
  const random = new Random(5);
  const template = await makeTemplate(tinyAtoms(), { pixelAngstrom: 2 });
  const optics = { voltageVolts: 2e5, amplitudeContrast: 0.1 };
  const defoci = DEFOCI.map((mean) => ({
    firstAngstrom: mean + 200,
    secondAngstrom: mean - 200,
    angleRad: Math.PI / 6,
  }));
  poses = defoci.map((defocus, index) => {
    const [x, y] = [0, 1].map(() => BOX / 2 + random.between(-3, 3));
    return index < DEFOCI.length - 1 ? [{ x, y, rotation: randomRotation(random), defocus }] : [];
  });
  const images = defoci.map(
    (defocus, seed) =>
      simulateMicrograph(template, { size: [BOX, BOX], defocus, optics, poses: poses[seed], score: 18, seed }).image,
  );
  put(cwd, 'model.pdb', writePdb(tinyAtoms()));
  put(cwd, 'near.txt', rotationsNear(poses.flat()));
  put(cwd, 'white.mrcs', stackOf(images, -1));
  put(
    cwd,
    'white.star',
    tableOf((index) => `${index + 1}@white.mrcs`),
  );
  for (const half of [0, 1]) {
    put(
      cwd,
      `Extract/${half}.mrcs`,
      stackOf(
        images.filter((_, index) => index % 2 === half),
        1,
      ),
    );
  }
  put(
    cwd,
    'Extract/job1/particles.star',
    tableOf((index) => `00000${(index >> 1) + 1}@Extract/${index % 2}.mrcs`),
  );
  put(cwd, 'two.mrcs', stackOf(images.slice(0, 2), 1));
  searched = await jsonIn(
    cwd,
    `search --imageFile white.mrcs --ctfFile white.star ${KEYS} --exports relion --outputDir out`,
  );
});

test('each image of a white stack gives its own particle, and the empty one none', () => {
  expect(searched.stderr).toMatch(/particles are white/);
  expect(searched.optics).toMatchObject({ kilovolts: 200, amplitudeContrast: 0.1 });
  expectEachFound(searched.particles);
});

test("RELION's export names the images, with the shifts that centre them", () => {
  const table = parseStar(readFileSync(join(cwd, 'out/particles_relion.star'))).at(-1);
  expect(table.rowCount).toBe(7);
  table.map((row) => {
    const [number, stack] = table.column('rlnImageName').text(row).split('@');
    expect(stack).toBe('white.mrcs');
    const [{ x, y }] = poses[Number(number) - 1];
    expect(Math.abs(table.column('rlnOriginXAngst').number(row) - 2 * (BOX / 2 - x))).toBeLessThan(1);
    expect(Math.abs(table.column('rlnOriginYAngst').number(row) - 2 * (BOX / 2 - y))).toBeLessThan(1);
  });
});

test('the result is refined in the same stack', async () => {
  expectEachFound((await jsonIn(cwd, 'refine out --score-only --outputDir scored')).particles);
});

test('a table names its stacks, and a second call finds them done', async () => {
  const line = `search --imageFile Extract/job1/particles.star ${KEYS} --outputDir many`;
  expect((await jsonIn(cwd, line)).stderr).toMatch(/particles are dark/);
  for (const half of [0, 1]) {
    const { particles } = JSON.parse(readFileSync(join(cwd, `many/model/${half}/result.json`), 'utf8'));
    expectEachFound(
      particles,
      [0, 2, 4, 6].map((index) => index + half),
    );
  }
  expect((await jsonIn(cwd, line)).stderr.match(/finished already/g)).toHaveLength(2);
  expect((await ewaldIn(cwd, `${line} --dThr 12`)).stderr).toMatch(/already holds result.json/);
});

test('a search that was stopped carries on after its last strip', async () => {
  const line = `search --imageFile white.star ${KEYS} --checkpoint-seconds 0 --outputDir stopped`;
  const isStarted = () => existsSync(join(cwd, 'stopped/progress.json'));
  const stop = new AbortController();
  const watch = setInterval(() => isStarted() && stop.abort(), 1);
  expect((await ewaldIn(cwd, line, stop.signal)).status).toBe(130);
  clearInterval(watch);
  const { particles, stderr } = await jsonIn(cwd, line);
  expect(stderr).toMatch(/Carrying on after [12] of 2 strips/);
  expect(particles).toEqual(searched.particles);
  expect(isStarted()).toBe(false);
});

test.for([
  ['white.mrcs', /Give their table as ctfFile/],
  ['two.mrcs --defocus 6200 5800 30', /white or dark. Give invert_flag/],
  ['two.mrcs --ctfFile white.star', /lists image 3 of two.mrcs, which has 2/],
  ['two.mrcs --ctfFile Extract/job1/particles.star', /does not list two.mrcs/],
  ['white.star --V_acc 300000', /fitted with V_acc 200000/],
  ['white.star --exports cistem', /leave cistem out/],
  ['flipped.star', /phase-flipped/],
])('a search of %s is refused', async ([input, message]) => {
  put(
    cwd,
    'flipped.star',
    tableOf((index) => `${index + 1}@white.mrcs`, '_rlnCtfDataArePhaseFlipped 1'),
  );
  const { status, stderr } = await ewaldIn(cwd, `search --imageFile ${input} ${KEYS} --outputDir refused`);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
});

test('each image is in one group, whose defocus is near its own in every direction', () => {
  const along = ({ firstAngstrom, secondAngstrom, angleRad }, direction) =>
    firstAngstrom * Math.cos(direction - angleRad) ** 2 + secondAngstrom * Math.sin(direction - angleRad) ** 2;
  const length = fc.integer({ min: 9000, max: 9600 });
  const angleRad = fc.double({ min: -4, max: 4, noNaN: true });
  const defoci = fc.array(fc.record({ firstAngstrom: length, secondAngstrom: length, angleRad }), { size: 'medium' });
  fc.assert(
    fc.property(defoci, (own) => {
      const groups = groupByDefocus(
        own.map((defocus, section) => ({ section, defocus })),
        5,
      );
      expect(groups.flatMap(({ sections }) => sections).sort((a, b) => a - b)).toEqual([...own.keys()]);
      const errors = groups.flatMap(({ sections, defocus }) =>
        sections.flatMap((section) => [0, 0.8, 1.6, 2.4].map((way) => along(defocus, way) - along(own[section], way))),
      );
      return groups.every(({ sections }) => sections.length <= 5) && errors.every((error) => Math.abs(error) < 300);
    }),
  );
});

test('the threshold of a stack is that of one image of its area', () => {
  const widths = { turnX: 0.02, turnY: 0.02, turnZ: 0.02, shiftX: 1, shiftY: 1, defocus: 300 };
  const levelAt = (width) => levelOfMaxima(searchExtents({ size: [width, 256] }, 80, 1500), widths);
  expect(thresholdOfWhole(levelAt(256), 1 / 1000)).toBeCloseTo(levelAt(256_000), 1);
  expect(thresholdOfWhole(7, 1)).toBeCloseTo(7, 4);
});

test('noise is seldom called white or dark', () => {
  const random = new Random(2);
  const shades = Array.from({ length: 2000 }, () => shadeOf(Array.from({ length: 10 }, () => random.normal())));
  // Student's t with nine degrees of freedom passes ±4 in 0.31% of trials.
  expect(shades.filter(Boolean).length).toBeLessThan(15);
});
