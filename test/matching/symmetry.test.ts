import { expect, test } from 'vitest';
import { inAsymmetricUnit, pointGroup, symmetricAngleRad, symmetryMismatch } from '../../ts/matching/template/symmetry';
import { emptyGrid } from '../../ts/math/grid';
import { Random } from '../../ts/math/random';
import { angleBetweenRad, fromRotationVector, multiply, randomRotation, rotate } from '../../ts/math/rotation';
import { need, run } from '../support/environment';

const NAMES = ['C1', 'C2', 'C7', 'D1', 'D2', 'D3', 'D7', 'T', 'O', 'I', 'I1', 'I2'];

test.for(NAMES.filter((name) => name !== 'D1'))('%s has the rotations that RELION lists', async (name, context) => {
  const { stdout } = await run('relion_refine', ['--sym', name, '--print_symmetry_ops']);
  need(context, stdout.includes('R(1)='), 'RELION');
  const theirs = stdout
    .split(/R\(\d+\)=/)
    .slice(1)
    .map((text) => text.trim().split(/\s+/).slice(0, 9).map(Number));
  const group = pointGroup(name.toLowerCase());
  expect(group).toHaveLength(theirs.length);
  for (const member of theirs) expect(Math.min(...group.map((own) => angleBetweenRad(own, member)))).toBeLessThan(1e-3);
});

test.for(NAMES)('%s: one of the equal orientations is in the unit, with its opposite view', (name) => {
  const group = pointGroup(name);
  const random = new Random(1);
  for (let trial = 0; trial < 100; trial++) {
    const rotation = randomRotation(random);
    const inside = group.map((member) => multiply(rotation, member)).filter((equal) => inAsymmetricUnit(equal, group));
    expect(inside).toHaveLength(1);
    expect(symmetricAngleRad(inside[0], rotation, group)).toBeLessThan(1e-6);
    expect(inAsymmetricUnit(multiply(fromRotationVector([Math.PI, 0, 0]), inside[0]), group)).toBe(true);
    expect(inAsymmetricUnit(multiply(fromRotationVector([0.05, 0, 0]), inside[0]), group, 0.05)).toBe(true);
  }
});

test.for(['', 'C0', 'C101', 'D', 'X2', 'C2.5', 'I3'])('"%s" is refused', (name) => {
  expect(() => pointGroup(name)).toThrow(/not a symmetry/);
});

function shellOfBlobs(group, turn) {
  const volume = emptyGrid([40, 40, 40], 1);
  const random = new Random(2);
  const seeds = [0, 1, 2].map(() => rotate(randomRotation(random), [14, 0, 0]));
  const centres = seeds.flatMap((seed) => group.map((member) => rotate(turn, rotate(member, seed))));
  volume.values = volume.values.map((_, index) => {
    const x = (index % 40) - 20;
    const y = (Math.floor(index / 40) % 40) - 20;
    const z = Math.floor(index / 1600) - 20;
    return centres.reduce((sum, c) => sum + Math.exp(-((x - c[0]) ** 2 + (y - c[1]) ** 2 + (z - c[2]) ** 2) / 4), 0);
  });
  return volume;
}

test('a shell passes only with its own symmetry, on the stated axes', () => {
  const group = pointGroup('O');
  const upright = shellOfBlobs(group, group[0]);
  for (const name of ['O', 'D4', 'C1']) expect(symmetryMismatch(upright, pointGroup(name))).toBeLessThan(0.02);
  for (const name of ['I', 'C3']) expect(symmetryMismatch(upright, pointGroup(name))).toBeGreaterThan(0.5);
  expect(symmetryMismatch(shellOfBlobs(group, fromRotationVector([0.2, 0.1, 0])), group)).toBeGreaterThan(0.5);
});
