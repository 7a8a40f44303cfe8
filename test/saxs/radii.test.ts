import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMolecule } from '../../ts/formats/model/molecule';
import { emptyGrid } from '../../ts/math/grid';
import { evenlySpaced } from '../../ts/saxs/compare';
import { filterPairDistribution } from '../../ts/saxs/direct';
import { amplitudeAt, formFactor } from '../../ts/saxs/model/elements';
import { modelProfile } from '../../ts/saxs/model/profile';
import { meanRadiiAngstrom } from '../../ts/saxs/model/radii';
import { selectAtoms } from '../../ts/saxs/model/select';
import { makeAtoms, positionOf } from '../../ts/structure/atoms';
import { sharedData } from '../support/environment';
import { expectWithin, publicProfile } from './shapes';

const lysozyme = (context) => readMolecule(readFileSync(sharedData(context, 'saxs/denss/6lyz.pdb')));
const peptide = (context) => selectAtoms(lysozyme(context), { removeResidues: ['A:13-129'] });
const ball = (radius: number) => (4 / 3) * Math.PI * radius ** 3;
const sinc = (x: number) => (x === 0 ? 1 : Math.sin(x) / x);

/** Debye's sum with the dummy atoms of Fraser, MacRae and Suzuki. */
function plainSum(atoms, radii, q: Float64Array): Float64Array {
  const places = Array.from(radii, (_, atom) => positionOf(atoms, atom));
  const distances = places.map((a) => places.map((b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2])));
  return q.map((at) => {
    const f = Array.from(radii, ball).map(
      (volume, atom) =>
        amplitudeAt(formFactor(atoms.atomicNumbers[atom]), at) -
        0.334 * volume * Math.exp((-at * at * volume ** (2 / 3)) / (4 * Math.PI)),
    );
    return f.reduce((sum, fa, a) => sum + fa * f.reduce((row, fb, b) => row + fb * sinc(at * distances[a][b]), 0), 0);
  });
}

test('radii that are set, scaled and read give the plain sum over atoms', async (context) => {
  const given = peptide(context);
  const q = evenlySpaced(0, 0.8, 9);
  given.occupancies = given.occupancies.map((_, atom) => 1.2 + 0.1 * (atom % 4));
  const options = {
    q,
    shellContrast: 0,
    readRadii: true,
    radiiAngstrom: { 1: 1, 7: 0.9 },
    radiusScales: { 7: 1.5, 8: 0.8 },
  };
  const { atoms, curve } = await modelProfile(given, options);
  const radii = Array.from(
    atoms.occupancies,
    (own, atom) => ({ 1: 1, 7: 1.35, 8: 0.8 * own })[atoms.atomicNumbers[atom]] ?? own,
  );
  plainSum(atoms, radii, q).forEach((exact, point) => expectWithin(curve.intensity[point], exact, 0.005));
});

test('a radius in the occupancy column is read as it stands, even that of a conformer', () => {
  const line = (conformer) =>
    `ATOM      1  CA ${conformer}ALA A   1       1.000   2.000   3.000  1.58 10.00           C\n`;
  const { occupancies } = readMolecule(line('A') + line('B'), undefined, { rawOccupancies: true });
  expect([...occupancies]).toEqual([Math.fround(1.58)]);
});

test('hydrogens that are placed do not take their parents’ radii', async (context) => {
  const given = peptide(context);
  const q = evenlySpaced(0, 0.1, 3);
  const meanRadii = async (readRadii) => {
    const model = await modelProfile({ ...given, occupancies: given.occupancies.map(() => 1.5) }, { q, readRadii });
    return meanRadiiAngstrom(model.atoms, model.radiiAngstrom);
  };
  expect(await meanRadii(true)).toMatchObject({ H: (await meanRadii(false)).H, C: expect.closeTo(1.5, 6) });
});

test('the fit finds the radii with which a plain sum was made', async (context) => {
  const q = evenlySpaced(0.02, 1, 40);
  const { atoms, radiiAngstrom } = await modelProfile(peptide(context), { q });
  const truth = radiiAngstrom.map((radius, atom) => radius * ({ 6: 0.9, 8: 1.15 }[atoms.atomicNumbers[atom]] ?? 1));
  const intensity = plainSum(atoms, truth, q).map((value) => 3e-4 * value);
  const data = { q, intensity, sigma: intensity.map((value) => 0.01 * value) };
  const held = { data, q, shellContrast: 0, fitShell: false, fitSolvent: false, penaltyWeights: [0, 0] };
  expect((await modelProfile(atoms, held)).comparison.chi2).toBeGreaterThan(3);
  const fitted = await modelProfile(atoms, { ...held, fitRadii: [6, 8] });
  expect(fitted.comparison.chi2).toBeLessThan(0.02);
  const found = meanRadiiAngstrom(atoms, fitted.radiiAngstrom);
  for (const [symbol, radius] of Object.entries(meanRadiiAngstrom(atoms, truth)))
    expectWithin(found[symbol], radius, 0.01, symbol);
});

test('fitted radii improve the fit of lysozyme, and stay near their start', async (context) => {
  const atoms = lysozyme(context);
  const data = publicProfile(context, 'raw/lys_saxs.dat');
  const plain = await modelProfile(atoms, { data, q: data.q });
  const fitted = await modelProfile(atoms, { data, q: data.q, fitRadii: [1, 6, 7, 8] });
  expect(fitted.comparison.chi2).toBeLessThan(plain.comparison.chi2);
  expectWithin(fitted.excludedVolume, plain.excludedVolume, 0.03);
});

const nitrogen = makeAtoms([-0.55, 0.55].map((x) => ({ positionAngstrom: [x, 0, 0], atomicNumber: 7 })));
const data = { q: evenlySpaced(0.01, 0.3, 30), intensity: evenlySpaced(2, 1, 30), sigma: evenlySpaced(1, 1, 30) };

test.each([
  [{ fitRadii: [7] }, /only be fitted to data/],
  [{ fitRadii: [7], data, excludedVolume: 'flat' }, /no radii/],
  [{ radiiAngstrom: { 7: 17 } }, /from 0 to 5, not 17/],
  [{ radiusScales: { 7: NaN } }, /from 0 to 3/],
  [{ readRadii: true }, /occupancies, not radii/],
])('radii that make no sense are refused: %#', async (options, message) => {
  await expect(modelProfile(nitrogen, options)).rejects.toThrow(message);
});

test('a shell from a map adds its closed-form amplitude, and one that lies elsewhere is refused', async () => {
  const shell = { ...emptyGrid([32, 32, 32], 1), originAngstrom: [-16, -16, -16] };
  const squaredRadius = (voxel) =>
    ((voxel % 32) - 16) ** 2 + (((voxel >> 5) % 32) - 16) ** 2 + ((voxel >> 10) - 16) ** 2;
  shell.values = shell.values.map((_, voxel) => 0.05 * Math.exp(-squaredRadius(voxel) / 18));
  const options = { q: evenlySpaced(0, 0.5, 6), hydrogens: 'explicit', solventDensity: 0 };
  const { curve } = await modelProfile(nitrogen, { ...options, shell });
  options.q.forEach((q, point) => {
    const f = amplitudeAt(formFactor(7), q);
    const cloud = 0.05 * (18 * Math.PI) ** 1.5 * Math.exp(-4.5 * q * q);
    const exact = 2 * f * f * (1 + sinc(1.1 * q)) + 4 * f * cloud * sinc(0.55 * q) + cloud * cloud;
    expectWithin(curve.intensity[point], exact, 0.003);
  });
  const moved = { ...shell, originAngstrom: [0, 0, 0] };
  await expect(modelProfile(nitrogen, { ...options, shell: moved })).rejects.toThrow(/28 Å from the model/);
});

test('a filter takes a ripple off the P(r) of a sphere', () => {
  const r = evenlySpaced(0, 60, 201);
  const sphere = r.map((at) => (at / 60) ** 2 * (1 - 1.5 * (at / 60) + 0.5 * (at / 60) ** 3));
  const rippled = sphere.map((value, at) => value + 3e-4 * r[at] * Math.sin((30 * Math.PI * r[at]) / 60));
  filterPairDistribution(r, rippled, 1).forEach((value, at) => expect(Math.abs(value - sphere[at])).toBeLessThan(5e-4));
  filterPairDistribution(r, rippled, 2, 1).forEach((value, at) =>
    expect(Math.abs(value + sphere[at] - rippled[at])).toBeLessThan(5e-4),
  );
  expect(() => filterPairDistribution(r.slice(5), sphere.slice(5), 1)).toThrow(/from r = 0/);
});
