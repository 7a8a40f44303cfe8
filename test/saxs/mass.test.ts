import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readMolecule } from '../../ts/formats/model/molecule';
import { trimProfile } from '../../ts/saxs/clean';
import { evenlySpaced } from '../../ts/saxs/compare';
import { guinier } from '../../ts/saxs/guinier';
import { estimateMass } from '../../ts/saxs/mass/estimate';
import { modelProfile } from '../../ts/saxs/model/profile';
import { sharedData } from '../support/environment';
import { ellipsoid, expectWithin, measure, publicProfile } from './shapes';

const massOf = (profile, options = {}) => estimateMass(profile, guinier(profile), options);

function expectHeld({ rangeDa }, massDa: number): void {
  expect(rangeDa[0]).toBeLessThan(massDa);
  expect(rangeDa[1]).toBeGreaterThan(massDa);
}

test.for([
  ['published/SASDND2_Pc_NaCl.dat', 10_600, 'nm'],
  ['published/SASDPT4.dat', 14_300, undefined],
  ['published/SASDAG2.dat', 14_300, 'nm'],
  ['published/SASDA32.dat', 66_400, 'nm'],
  ['raw/glucose_isomerase.dat', 173_000, undefined],
] as const)('%s weighs %i Da', ([file, massDa, units], context) => {
  const mass = massOf(publicProfile(context, file, units));
  expectWithin(mass.massDa, massDa, 0.2);
  expectHeld(mass, massDa);
});

test('a shorter profile gives a wider range, and a very short one no mass', (context) => {
  const whole = publicProfile(context, 'published/A_S_02489_A1_BSA_10_109_c.dat');
  const upTo = (limit: number) => massOf(trimProfile(whole, 0, whole.q.filter((q) => q < limit).length));
  const width = ({ rangeDa }) => rangeDa[1] / rangeDa[0];
  expectHeld(upTo(0.13), 66_400);
  expect(width(upTo(0.13))).toBeGreaterThan(width(upTo(0.3)));
  expect(upTo(0.07)).toBeUndefined();
});

test('an RNA has its own laws', async (context) => {
  const atoms = readMolecule(readFileSync(sharedData(context, 'saxs/published/example-rna.pdb')));
  const { curve, atoms: all } = await modelProfile(atoms, { q: evenlySpaced(0.01, 0.3, 200) });
  const weights = { 1: 1.008, 6: 12.011, 7: 14.007, 8: 15.999, 15: 30.974 };
  const massDa = all.atomicNumbers.reduce((sum, element) => sum + weights[element], 0);
  const mass = massOf({ ...curve, sigma: curve.intensity.map((value) => value / 100) }, { rna: true });
  expect(mass.molecule).toBe('RNA');
  expectHeld(mass, massDa);
});

test('I(0) and a concentration give a mass, unless the scale is not absolute', () => {
  const body = ellipsoid([22, 30, 42]);
  // I(0) = c·M·Δρ²/N, for 1 mg/mL of 66 kDa with a contrast of 2.09·10¹⁰ cm/g, is 0.048 1/cm.
  const absolute = measure((q) => 0.048 * (body(q) + 0.002), { noise: 1e-3 });
  const mass = massOf(absolute, { concentrationMgPerMl: 1 });
  expectWithin(mass.methods.concentration.value, 66_000, 0.05);
  expect(mass.massDa).not.toBe(massOf(absolute).massDa);
  const arbitrary = massOf(absolute, { concentrationMgPerMl: 0.001 });
  expect(arbitrary.massDa).toBe(massOf(absolute).massDa);
  expect(arbitrary.warnings.join()).toMatch(/were left out of the mass/);
});
