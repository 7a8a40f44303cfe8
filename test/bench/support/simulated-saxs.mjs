// Simulated measurements of atomic models, with the faults of real ones. The rules for Dmax, mass and the warnings
// were set on these. No model here belongs to a profile of data/saxs/published.
import { readFileSync } from 'node:fs';
import { readMolecule, saxs } from '../../../dist/library.js';
import { dataPath } from './runs.mjs';

const ATOMIC_MASSES = { 1: 1.008, 6: 12.011, 7: 14.007, 8: 15.999, 15: 30.974, 16: 32.06 };
const WHOLE = ['saxs/raw/1XIB_4mer.pdb', 'saxs/raw/2pol.cif', 'saxs/profiles/SASDJG5.pdb', 'saxs/profiles/SASDJQ4.pdb'];
const ASSEMBLIES = ['cryoem/betagal/bgal_flat.pdb.gz', 'cryoem/models/1aon.cif.gz', 'cryoem/models/6z6u.pdb'];
const RIBOSOMES = ['cryoem/models/7k00_50S.cif.gz', 'cryoem/models/4ug0_40S.cif.gz'];
const Q = Float64Array.from({ length: 401 }, (_, point) => point / 1000);

export function generator(seed) {
  let state = seed;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  for (let round = 0; round < 8; round++) uniform();
  const between = (low, high) => low + (high - low) * uniform();
  return {
    between,
    spread: (low, high) => Math.exp(between(Math.log(low), Math.log(high))),
    pick: (list) => list[Math.floor(uniform() * list.length)],
    normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}

/** The model's residues, each a list of its heavy atoms. */
function residuesOf(path) {
  const atoms = readMolecule(readFileSync(dataPath(path)), path);
  const residues = [];
  let chain = 0;
  atoms.atomicNumbers.forEach((element, atom) => {
    if (element === 1 || !ATOMIC_MASSES[element]) return;
    const name = atoms.chains[atom];
    const number = atoms.residueNumbers[atom];
    const last = residues.at(-1);
    if (last?.name !== name || last.number !== number) {
      // The copies in an assembly may share a name.
      if (last?.name !== name || number < last.number) chain++;
      const place = [...atoms.positionsAngstrom.subarray(3 * atom, 3 * atom + 3)];
      residues.push({ atoms, name, chain, number, place, shift: [0, 0, 0], members: [], rna: false });
    }
    residues.at(-1).members.push(atom);
    if (atoms.names[atom] === "C1'") residues.at(-1).rna = true;
  });
  return residues;
}

function atomsOf(residues) {
  const members = residues.flatMap((residue) => residue.members);
  const { count, positionsAngstrom, ...columns } = residues[0].atoms;
  const taken = Object.entries(columns).map(([name, column]) => [
    name,
    column.constructor.from(members, (atom) => column[atom]),
  ]);
  const places = residues.flatMap(({ members, shift }) =>
    members.flatMap((atom) => shift.map((by, axis) => positionsAngstrom[3 * atom + axis] + by)),
  );
  return {
    ...Object.fromEntries(taken),
    count: Math.min(count, members.length),
    positionsAngstrom: Float64Array.from(places),
  };
}

function chainsOf(residues) {
  return [...new Set(residues.map(({ chain }) => chain))].map((name) => residues.filter(({ chain }) => chain === name));
}

/** The `count` residues nearest to one of them, in an ellipsoid with axes of up to 3 to 1. */
function globule(residues, count, random) {
  const centre = random.pick(residues).place;
  const axes = centre.map(() => random.spread(1, 3));
  const distance = ({ place }) => Math.hypot(...place.map((at, axis) => (at - centre[axis]) / axes[axis]));
  const nearest = residues.map((residue) => [distance(residue), residue]).sort((a, b) => a[0] - b[0]);
  const kept = new Set(nearest.slice(0, count).map(([, residue]) => residue));
  return residues.filter((residue) => kept.has(residue));
}

/** Of some stretches of `count` residues, the one that folds most on itself. */
function domain(chain, count, random) {
  const spreadOf = (part) => {
    const centre = [0, 1, 2].map((axis) => part.reduce((sum, { place }) => sum + place[axis], 0) / part.length);
    return part.reduce((sum, { place }) => sum + Math.hypot(...place.map((at, axis) => at - centre[axis])) ** 2, 0);
  };
  const starts = Array.from({ length: 5 }, () => Math.floor(random.between(0, Math.max(0, chain.length - count))));
  return starts.map((start) => chain.slice(start, start + count)).sort((a, b) => spreadOf(a) - spreadOf(b))[0];
}

/** Two to seven globules in a crooked row, as the domains of a long protein. */
function tandem(residues, random) {
  const row = [];
  const end = [0, 0, 0];
  const size = random.spread(70, 250);
  for (let left = Math.floor(random.spread(2, 8)); left > 0; left--) {
    const part = globule(residues, Math.round(size * random.between(0.6, 1.4)), random);
    const byX = part.map(({ place }) => place).sort((a, b) => a[0] - b[0]);
    const shift = end.map((at, axis) => at - byX[0][axis]);
    row.push(...part.map((residue) => ({ ...residue, shift })));
    byX.at(-1).forEach((at, axis) => (end[axis] = at + shift[axis]));
  }
  return row;
}

/** The residues strung along a random walk from `start`, as stiff as a disordered protein's chain. */
function coil(residues, start, random) {
  const unit = (vector) => vector.map((part) => part / Math.hypot(...vector));
  let heading = [1, 0, 0];
  let end = start;
  return residues.map((residue) => {
    const turn = unit(heading.map(() => random.normal()));
    heading = unit(heading.map((part, axis) => 0.55 * part + turn[axis]));
    end = end.map((at, axis) => at + 4.4 * heading[axis]);
    return { ...residue, shift: end.map((at, axis) => at - residue.place[axis]) };
  });
}

/** Some conformers of a globule with a disordered tail. Without a globule, the whole protein is disordered. */
function flexible(residues, folded, disordered, random) {
  const core = folded > 0 ? globule(residues, folded, random) : [];
  const start = core.map(({ place }) => place).sort((a, b) => b[0] - a[0])[0] ?? [0, 0, 0];
  return Array.from({ length: 5 }, () => [...core, ...coil(residues.slice(0, disordered), start, random)]);
}

/** Each is a list of conformers. */
function* cutouts(random) {
  const whole = WHOLE.map(residuesOf);
  const assemblies = ASSEMBLIES.map(residuesOf);
  const ribosomal = RIBOSOMES.map(residuesOf).flatMap(chainsOf);
  const subunits = [...whole.slice(0, 3), ...assemblies].map((residues) => chainsOf(residues)[0]);
  const rnas = ribosomal.map((chain) => chain.filter(({ rna }) => rna)).filter((chain) => chain.length > 1000);
  const rigid = (conformer) => [conformer];
  const repeat = (count, make) => Array.from({ length: count }, make).map(rigid);
  yield* [...whole, ...subunits, ...assemblies].map(rigid);
  // Many ribosomal proteins have long tails, and stand for the partly extended ones.
  yield* ribosomal.filter((chain) => chain.length >= 70 && !chain[0].rna).map(rigid);
  yield* repeat(25, () => domain(random.pick(subunits), Math.round(random.spread(70, 600)), random));
  const donors = [whole[0], assemblies[0], assemblies[0], assemblies[1]];
  yield* repeat(55, () => globule(random.pick(donors), Math.round(random.spread(70, 2000)), random));
  yield* repeat(25, () => tandem(assemblies[0], random));
  yield* repeat(50, () => domain(random.pick(rnas), Math.round(random.spread(25, 450)), random));
  const residuesBetween = (low, high) => Math.round(random.spread(low, high));
  for (let left = 20; left > 0; left--)
    yield flexible(whole[0], residuesBetween(70, 600), residuesBetween(10, 80), random);
  for (let left = 12; left > 0; left--) yield flexible(whole[0], 0, residuesBetween(60, 350), random);
}

/** Proteins and RNAs, each with its mass, its longest distance, and its curve in a solvent of its own. */
export async function simulatedParticles(seed) {
  const random = generator(seed);
  const particles = [];
  for (const conformers of cutouts(random)) {
    const solvent = { solventDensity: random.between(0.334, 0.38), shellContrast: random.between(0.005, 0.022) };
    const models = [];
    for (const residues of conformers) models.push(await saxs.modelProfile(atomsOf(residues), { q: Q, ...solvent }));
    const meanOf = (valueOf) => models.reduce((sum, model) => sum + valueOf(model), 0) / models.length;
    particles.push({
      kind: conformers[0][0].rna ? 'RNA' : models.length > 1 ? 'flexible protein' : 'rigid protein',
      massDa: models[0].atoms.atomicNumbers.reduce((sum, element) => sum + ATOMIC_MASSES[element], 0),
      rgAngstrom: Math.sqrt(meanOf(({ rgAngstrom }) => rgAngstrom ** 2)),
      dmaxAngstrom: Math.max(...models.map(({ dmaxAngstrom }) => dmaxAngstrom)),
      intensity: Array.from(Q, (_, point) => meanOf(({ curve, i0 }) => curve.intensity[point] / i0)),
    });
  }
  return particles;
}

const sinc = (x) => (x === 0 ? 1 : Math.sin(x) / x);
const sphereAmplitude = (x) => (x < 0.01 ? 1 : (3 * (sinc(x) - Math.cos(x))) / x ** 2);

/** Uniform spheroids, hollow spheres and dumbbells, whose ends are sharper than a protein's. */
export function simulatedBodies(seed) {
  const random = generator(seed);
  const heights = Array.from({ length: 100 }, (_, step) => (step + 0.5) / 100);
  const spheroid = (size) => {
    const ratio = random.spread(0.3, 5);
    const along = (size / 2) * Math.min(1, ratio);
    const across = along / ratio;
    const radii = heights.map((z) => Math.hypot(across * Math.sqrt(1 - z * z), along * z));
    return (q) => radii.reduce((sum, radius) => sum + sphereAmplitude(q * radius) ** 2, 0) / radii.length;
  };
  const hollow = (size) => {
    const bore = random.between(0, 0.8);
    return (q) =>
      ((sphereAmplitude((q * size) / 2) - bore ** 3 * sphereAmplitude((q * bore * size) / 2)) / (1 - bore ** 3)) ** 2;
  };
  const dumbbell = (size) => {
    const radius = size * random.between(0.12, 0.25);
    return (q) => (sphereAmplitude(q * radius) ** 2 * (1 + sinc(q * (size - 2 * radius)))) / 2;
  };
  return Array.from({ length: 40 }, () => {
    const dmaxAngstrom = random.spread(50, 200);
    const intensity = Array.from(Q, random.pick([spheroid, spheroid, spheroid, hollow, dumbbell])(dmaxAngstrom));
    return { kind: 'body', dmaxAngstrom, rgAngstrom: Math.sqrt(-3 * Math.log(intensity[2])) / Q[2], intensity };
  });
}

/** Each makes a function of q and the true intensity. `size` runs from 0, for none, to 1, for a gross fault. */
export const FAULTS = {
  none: () => (q, value) => value,
  aggregation({ rgAngstrom }, size, random) {
    const rg = rgAngstrom * random.spread(2, 6);
    return (q, value) => value + (0.4 * size) / (1 + (q * rg) ** 2 / 6) ** 2;
  },
  dimers({ rgAngstrom }, size, random) {
    const distance = rgAngstrom * random.between(1.6, 2.2);
    return (q, value) => value * (1 + 0.3 * size * sinc(q * distance));
  },
  oligomers({ rgAngstrom }, size, random) {
    // Chains of two to four particles, with each link less common than the last.
    const link = rgAngstrom * random.between(1.6, 2.4);
    const further = random.between(0.1, 0.6);
    const neighbours = (q) => sinc(q * link) + further * sinc(1.7 * q * link) + further ** 2 * sinc(2.3 * q * link);
    return (q, value) => value * (1 + 0.3 * size * neighbours(q));
  },
  repulsion({ rgAngstrom }, size, random) {
    const reach = rgAngstrom * random.between(2.6, 5);
    return (q, value) => value / (1 + 0.4 * size * sphereAmplitude(q * reach));
  },
  'too much buffer':
    ({ intensity }, size) =>
    (q, value) =>
      value - 3 * size * intensity[275],
  'too little buffer':
    ({ intensity }, size) =>
    (q, value) =>
      value + 6 * size * intensity[275],
};

/** One measurement of a particle, over a random range with random noise, and with these faults, by name and size. */
export function measure(particle, faults, random) {
  const { rgAngstrom, intensity: exact } = particle;
  const first = Math.max(0.004, Math.min(random.spread(0.006, 0.025), 0.7 / rgAngstrom));
  const last = random.pick([0.15, 0.2, 0.25, 0.25, 0.3, 0.3, 0.35, 0.399]);
  const points = Math.round(random.spread(200, 900));
  const noise = random.spread(0.001, 0.03);
  const buffer = random.spread(0.02, 1);
  const misstated = random.spread(0.7, 1.5);
  // Curves of two concentrations are seldom joined exactly.
  const joint = { q: random.between(1.5, 4) / rgAngstrom, factor: 1 + 0.007 * random.normal() };
  const spoilers = Object.entries(faults).map(([name, size]) => FAULTS[name](particle, size, random));
  const q = Float64Array.from({ length: points }, (_, point) => first + ((last - first) * point) / (points - 1));
  const expected = q.map((at) => {
    const knot = Math.max(1, Math.min(399, Math.round(1000 * at)));
    const step = 1000 * at - knot;
    const [before, here, after] = exact.slice(knot - 1, knot + 2);
    const value = here + (step * (after - before)) / 2 + (step ** 2 * (after - 2 * here + before)) / 2;
    return spoilers.reduce((spoilt, spoil) => spoil(at, spoilt), value) * (at > joint.q ? joint.factor : 1);
  });
  const errors = expected.map((value, point) => noise * Math.sqrt(((Math.abs(value) + buffer) * first) / q[point]));
  const intensity = expected.map((value, point) => value + errors[point] * random.normal());
  return { q, intensity, sigma: errors.map((error) => misstated * error) };
}

/** The faults of a profile that its authors would publish: any of them, but slight. */
export function slightFaults(random) {
  const lowQ = random.pick(['none', 'none', 'aggregation', 'aggregation', 'dimers', 'repulsion']);
  const highQ = random.pick(['none', 'too much buffer', 'too little buffer']);
  return { [lowQ]: random.spread(0.02, 0.3), [highQ]: random.spread(0.02, 0.2) };
}

/** A sample that was not run through a column, and has several faults at once. They may hide each other at low q. */
export function mixedFaults(random) {
  const largest = { aggregation: 0.3, oligomers: 0.5, repulsion: 0.5 };
  const present = Object.entries(largest).filter(() => random.between(0, 1) < 2 / 3);
  const highQ = random.pick(['none', 'too much buffer', 'too little buffer']);
  return {
    ...Object.fromEntries(present.map(([name, size]) => [name, random.spread(size / 10, size)])),
    [highQ]: random.spread(0.02, 0.2),
  };
}
