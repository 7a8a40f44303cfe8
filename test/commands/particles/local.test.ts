import { beforeAll, expect, test } from 'vitest';
import {
  angleBetweenRad,
  fromQuaternion,
  fromRotationVector,
  IDENTITY,
  RAD_PER_DEGREE,
} from '../../../ts/math/rotation';
import { ewald, ewaldJson } from '../../support/environment';
import { put } from '../../support/tiny-search';
import { TURN_DEGREES, twoBodies } from './two-bodies';

let cwd, offset, expected;

beforeAll(async () => {
  const scene = await twoBodies();
  ({ cwd, offset } = scene);
  const { particles } = await ewaldJson(['tiny.par'], { cwd });
  expected = particles.map(
    ({ x, y }) => scene.seconds[scene.firsts.findIndex((first) => Math.hypot(first.x - x, first.y - y) < 1)],
  );
  expect(expected.filter(Boolean)).toHaveLength(3);
});

function expectSecondBodies({ particles }) {
  expect(particles.map(({ significant }) => significant)).toEqual(expected.map(Boolean));
  expected.forEach((pose, index) => {
    if (!pose) return;
    expect(angleBetweenRad(fromQuaternion(particles[index].quaternion), pose.rotation) / RAD_PER_DEGREE).toBeLessThan(
      8,
    );
  });
}

test("from a search's result, the second body is found where it is, and above its control", async () => {
  put(
    cwd,
    'local.par',
    'function search_local\ncoordinateFile out/result.json\nmodelFile small.pdb\nrange_degrees 21\ninc_degrees 7\noutputDir local\n',
  );
  const result = await ewaldJson(['local.par'], { cwd });
  expectSecondBodies(result);
  expected.forEach((pose, index) => {
    if (pose)
      expect(Math.hypot(result.particles[index].x - pose.x, result.particles[index].y - pose.y)).toBeLessThan(0.6);
  });
});

test("from SMAP's list, stack, offset and rotations, likewise", async () => {
  const turns = [IDENTITY, fromRotationVector([0, TURN_DEGREES * RAD_PER_DEGREE, 0])];
  put(cwd, 'turns.txt', turns.map((turn) => `${turn.join(' ')}\n`).join(''));
  const keys = {
    function: 'search_local',
    coordinateFile: 'out/particles.par',
    patchFile: 'out/particles.mrc',
    modelFile: 'small.pdb',
    rotationsFile: 'turns.txt',
    range_degrees: 6,
    aPerPix: 2,
    outputDir: 'smap',
  };
  put(
    cwd,
    'smap.par',
    Object.entries(keys)
      .map((entry) => `${entry.join(' ')}\n`)
      .join(''),
  );
  expect(await ewald(['smap.par'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/v1 is missing/),
  });
  expectSecondBodies(await ewaldJson(['smap.par', '--v1', ...offset.map((value) => (value / 10).toFixed(3))], { cwd }));
});
