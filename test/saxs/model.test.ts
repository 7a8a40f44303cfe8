import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readMolecule } from '../../ts/formats/model/molecule';
import { writePdb } from '../../ts/formats/model/write';
import { Random } from '../../ts/math/random';
import { evenlySpaced } from '../../ts/saxs/compare';
import { boxAround } from '../../ts/saxs/model/box';
import { debyeProfile } from '../../ts/saxs/model/debye';
import { amplitudeAt, formFactor } from '../../ts/saxs/model/elements';
import { bufferDensity } from '../../ts/saxs/model/fit';
import { centred, longestDistanceAngstrom, turned, withHydrogens } from '../../ts/saxs/model/molecule';
import { modelDensity, modelProfile, modelWarnings } from '../../ts/saxs/model/profile';
import { selectAtoms } from '../../ts/saxs/model/select';
import { modelSupport } from '../../ts/saxs/model/support';
import { uniqueVolumes } from '../../ts/saxs/model/volumes';
import { makeAtoms, positionOf, type Atoms } from '../../ts/structure/atoms';
import { sharedData } from '../support/environment';
import { expectWithin, publicProfile } from './shapes';

const publicModel = (context, path = 'denss/6lyz.pdb') =>
  readMolecule(readFileSync(sharedData(context, `saxs/${path}`)), path);
const carbons = (...positions) => makeAtoms(positions.map((positionAngstrom) => ({ positionAngstrom })));
const hydrogensOf = (atoms: Atoms) => atoms.atomicNumbers.filter((element) => element === 1).length;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const distance = (atoms: Atoms, a: number, b: number) =>
  Math.hypot(...positionOf(atoms, a).map((at, axis) => at - positionOf(atoms, b)[axis]));
const ball = (radius: number) => (4 / 3) * Math.PI * radius ** 3;

function cloud(count: number): Atoms {
  const random = new Random(1);
  const place = () => [30, 20, 50].map((size) => random.between(0, size)) as [number, number, number];
  return makeAtoms(
    Array.from({ length: count }, (_, atom) => ({ positionAngstrom: place(), atomicNumber: [1, 6, 8, 26][atom % 4] })),
  );
}

test('every fit comes within 5% of DENSS’s χ², or below it', async (context) => {
  const { runs } = JSON.parse(readFileSync(sharedData(context, 'saxs/reference/denss_pdb2mrc.json'), 'utf8'));
  const fits = Object.keys(runs).filter((flags) => runs[flags].chi2);
  expect(fits.length).toBe(6);
  for (const flags of fits) {
    const [, model, , data, off] = flags.split(' ');
    const options = { data: publicProfile(context, data), fitSolvent: !off, fitShell: !off };
    const { comparison } = await modelProfile(publicModel(context, model), options);
    expect(comparison.chi2, flags).toBeLessThan(1.05 * runs[flags].chi2);
  }
});

test('published models fit as well as in DENSS', async (context) => {
  const entries = JSON.parse(readFileSync(sharedData(context, 'saxs/published/index.json'), 'utf8'));
  const pairs = entries.flatMap(({ file, models = [] }) => models.map((pair) => ({ file, ...pair })));
  expect(pairs.length).toBeGreaterThan(4);
  for (const { file, model, chi2Denss } of pairs) {
    const data = publicProfile(context, `published/${file}`);
    const { comparison } = await modelProfile(publicModel(context, `published/${model}`), { data, q: data.q });
    expect(comparison.chi2, model).toBeLessThan(1.05 * chi2Denss);
  }
});

test('a monomer does not fit its dimer, nor one protein another of its size', async (context) => {
  const dimer = publicModel(context, 'profiles/SASDJG5.pdb');
  const wrong = {
    'profiles/SASDJG5.dat': selectAtoms(dimer, { chains: [dimer.chains[0]] }),
    'published/SASDBV9.dat': publicModel(context),
  };
  for (const [file, atoms] of Object.entries(wrong)) {
    const data = publicProfile(context, file);
    const model = await modelProfile(atoms, { data, q: data.q });
    expect(model.comparison.chi2, file).toBeGreaterThan(10);
    expect(modelWarnings(model).join()).toMatch(/fits poorly/);
  }
});

test('a given penalty weight is absolute, so it gives way to smaller errors', async (context) => {
  const atoms = publicModel(context);
  const q = evenlySpaced(0.01, 0.3, 60);
  const { intensity } = (await modelProfile(atoms, { q, solventDensity: 0.36 })).curve;
  const densityAt = async (share: number) => {
    const data = { q, intensity, sigma: intensity.map((value) => share * value) };
    return (await modelProfile(atoms, { data, q, penaltyWeight: 1000, fitShell: false })).solventDensity;
  };
  expect(await densityAt(1e-4)).toBeCloseTo(0.36, 3);
  expect(await densityAt(1)).toBeCloseTo(0.334, 3);
});

describe('the calculated profile', () => {
  test('Debye’s sum is the plain double sum', async () => {
    const atoms = cloud(80);
    const q = evenlySpaced(0, 1.5, 7);
    const { intensity } = await debyeProfile(atoms, q);
    q.forEach((at, point) => {
      const f = Array.from(atoms.atomicNumbers, (element) => amplitudeAt(formFactor(element), at));
      const term = (a, b) =>
        f[a] * f[b] * (a === b || at === 0 ? 1 : Math.sin(at * distance(atoms, a, b)) / (at * distance(atoms, a, b)));
      expectWithin(intensity[point], sum(f.map((_, a) => sum(f.map((_, b) => term(a, b))))), 1e-4);
    });
  });

  test('in vacuum it is Debye’s sum', async (context) => {
    const q = evenlySpaced(0, 1, 101);
    const { atoms, curve } = await modelProfile(publicModel(context), { q, solventDensity: 0, shellContrast: 0 });
    const exact = await debyeProfile(atoms, q);
    q.forEach((at, point) => expectWithin(curve.intensity[point], exact.intensity[point], 0.002, `q ${at}`));
  });

  test('in solution it depends on neither the grid nor the pose, and starts as its Rg and I(0) say', async (context) => {
    const atoms = publicModel(context);
    const q = evenlySpaced(0, 0.3, 31);
    const plain = await modelProfile(atoms, { q });
    const other = await modelProfile(turned(atoms, [20, 50, 110]), { q: Float64Array.of(...q, 0.9) });
    q.forEach((at, point) => expectWithin(other.curve.intensity[point], plain.curve.intensity[point], 0.01, `q ${at}`));
    expectWithin(plain.curve.intensity[0], plain.i0, 0.002);
    expectWithin(
      Math.sqrt(-3 * Math.log(plain.curve.intensity[1] / plain.curve.intensity[0])) / q[1],
      plain.rgAngstrom,
      0.005,
    );
  });

  test('the fit finds a planted solvent and shell', async (context) => {
    const atoms = publicModel(context);
    const q = evenlySpaced(0.01, 0.5, 200);
    const { intensity } = (await modelProfile(atoms, { q, solventDensity: 0.345, shellContrast: 0.02 })).curve;
    const data = { q, intensity: intensity.map((i) => 1e-6 * i), sigma: intensity.map((i) => 1e-8 * i) };
    const fit = await modelProfile(atoms, { data, penaltyWeights: [0, 0] });
    expectWithin(fit.solventDensity, 0.345, 1e-3);
    expectWithin(fit.shellContrast, 0.02, 1e-2);
    expectWithin(fit.comparison.scale, 1e-6, 1e-2);
  });

  test.for([{}, { excludedVolume: 'flat', shell: 'uniform' }])(
    'its map holds √I(0) electrons: %o',
    async (options, context) => {
      const model = await modelProfile(centred(publicModel(context)), options as object);
      const map = modelDensity(model, boxAround(model.atoms, { sideAngstrom: 80, edge: 48 }));
      expectWithin(sum(map.values) * map.pixelAngstrom ** 3, Math.sqrt(model.i0), 0.01);
    },
  );

  test('1 M sucrose adds 0.040 e/Å³, as its density of 1.127 g/mL says', () => {
    const expected = 0.60221 * ((0.3423 * 182) / 342.3 + ((1.127 - 0.3423) * 10) / 18.015);
    expectWithin(bufferDensity([{ massDa: 342.3, molar: 1, specificVolume: 0.62 }]), expected, 0.005);
  });
});

describe('hydrogens', () => {
  test('lysozyme gets the 959 of its formula, by its residues or by geometry alone', (context) => {
    const atoms = publicModel(context, 'profiles/2epe.pdb');
    expect(hydrogensOf(withHydrogens(atoms))).toBe(959);
    expectWithin(
      hydrogensOf(withHydrogens({ ...atoms, residueNames: atoms.residueNames.map(() => 'LIG') })),
      959,
      0.03,
    );
  });

  test('they are placed where a force field puts them', (context) => {
    const given = publicModel(context, 'profiles/SASDJQ4.pdb');
    const placed = withHydrogens(given, 'implicit');
    expect(withHydrogens(given).positionsAngstrom).toEqual(given.positionsAngstrom);
    expectWithin(hydrogensOf(placed), hydrogensOf(given), 0.005);
    const [ours, theirs] = [placed, given].map((atoms) =>
      [...atoms.atomicNumbers.keys()]
        .filter((atom) => atoms.atomicNumbers[atom] === 1)
        .map((atom) => positionOf(atoms, atom)),
    );
    const isFound = ([x, y, z]) => theirs.some((at) => Math.hypot(at[0] - x, at[1] - y, at[2] - z) < 0.5);
    expect(ours.slice(0, 500).filter(isFound).length).toBeGreaterThan(450);
  });
});

describe('volumes and surfaces', () => {
  test('two spheres share their lens equally', () => {
    const cap = 1.7 - 0.75;
    const expected = ball(1.7) - (Math.PI * cap ** 2 * (3 * 1.7 - cap)) / 3;
    for (const volume of uniqueVolumes(carbons([0, 0, 0], [0.9, 1.2, 0]))) expectWithin(volume, expected, 0.01);
  });

  test('the atoms’ own volumes add up to that of their union', (context) => {
    const atoms = withHydrogens(centred(publicModel(context)));
    const support = modelSupport(atoms, boxAround(atoms, { sideAngstrom: 64, voxelAngstrom: 0.5 }), { surface: 'vdw' });
    expectWithin(sum(uniqueVolumes(atoms)), sum(support.values) / 8, 0.005);
  });

  test('the solvent-excluded surface of two atoms has the neck that a rolling probe leaves', () => {
    const radius = 1.7;
    const probe = 1.4;
    const half = 2;
    const atoms = carbons([-half, 0, 0], [half, 0, 0]);
    const ring = Math.sqrt((radius + probe) ** 2 - half ** 2);
    const girth = (x) =>
      x < (half * probe) / (radius + probe)
        ? ring - Math.sqrt(probe ** 2 - x * x)
        : Math.sqrt(Math.max(0, radius ** 2 - (x - half) ** 2));
    const expected = 2 * sum(evenlySpaced(0.0005, 3.9995, 4000).map((x) => Math.PI * girth(x) ** 2 * 0.001));
    const box = boxAround(atoms, { sideAngstrom: 12, voxelAngstrom: 0.1 });
    expectWithin(sum(modelSupport(atoms, box).values) / 1000, expected, 0.03);
    expectWithin(sum(modelSupport(atoms, box, { surface: 'vdw' }).values) / 1000, 2 * ball(radius), 0.01);
  });

  test('the longest distance is found', () => {
    const atoms = cloud(300);
    const all = [...atoms.names.keys()];
    expectWithin(
      longestDistanceAngstrom(atoms),
      Math.max(...all.map((a) => Math.max(...all.map((b) => distance(atoms, a, b))))),
      0.005,
    );
  });
});

test('models that stand side by side are joined, and an ensemble is not', () => {
  const model = (atoms, move) =>
    `MODEL        1\n${writePdb({ ...atoms, positionsAngstrom: atoms.positionsAngstrom.map(move) }).replace(/^END\s*$/m, '')}ENDMDL\n`;
  const atoms = cloud(50);
  const count = (move, options = {}) =>
    readMolecule(model(atoms, (at) => at) + model(atoms, move), 'x.pdb', options).count;
  expect(count((at) => at + 60)).toBe(100);
  expect(count((at) => at + 60, { models: 'first' })).toBe(50);
  expect(count((at) => at + 0.3)).toBe(50);
  expect(count((at) => 1.2 * at + 60)).toBe(50);
  expect(count((at) => at + 0.3, { models: 'all' })).toBe(100);
});

test('selections remove what they name, and refuse what is not there', (context) => {
  const atoms = publicModel(context);
  expect(selectAtoms(atoms, { removeElements: ['s'] }).count).toBe(991);
  expect(selectAtoms(atoms, { removeResidueNames: ['TRP'], removeAtomNames: ['OXT'] }).count).toBe(1001 - 6 * 14 - 1);
  expect(selectAtoms(atoms, { chains: ['A'], removeResidues: ['A:1'], removeAtoms: [1, 20] }).count).toBe(1001 - 9 - 1);
  expect(() => selectAtoms(atoms, { removeResidueNames: ['ATP'] })).toThrow(/no residue named "ATP"/);
  expect(() => selectAtoms(atoms, { removeChains: ['A'] })).toThrow(/leaves no atom/);
});

test('what cannot be calculated is refused by name', async () => {
  const ethane = carbons([0, 0, 0], [1.5, 0, 0]);
  await expect(modelProfile(carbons([0, 0, 0], [3.8, 0, 0]))).rejects.toThrow(/Cα trace/);
  await expect(modelProfile(carbons(...Array(5000).fill([0, 0, 0])))).rejects.toThrow(/on top of each other/);
  await expect(modelProfile(carbons([0, 0, 0], [9000, 0, 0]))).rejects.toThrow(/stray atom/);
  await expect(modelProfile(carbons([0, 0, 0], [900, 900, 900]))).rejects.toThrow(/limit of 400³ voxels/);
  await expect(modelProfile(ethane, { q: Float64Array.of(0, 5) })).rejects.toThrow(/1\/nm/);
  await expect(modelProfile({ ...ethane, count: 1_000_001 })).rejects.toThrow(/limit of 1000000/);
  await expect(debyeProfile({ ...ethane, count: 200_001 }, Float64Array.of(0))).rejects.toThrow(/limit of 200000/);
  expect(() => boxAround(ethane, { edge: 2000 })).toThrow(/2 to 512/);
});
