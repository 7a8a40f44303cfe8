import type { Vector3 } from '../../math/grid';
import { Random } from '../../math/random';
import { RAD_PER_DEGREE, randomRotation, rotate } from '../../math/rotation';
import type { Atoms } from '../../structure/atoms';
import type { SettingsInput } from '../settings';
import { simulateMicrograph, type Simulation } from './simulate';
import { makeTemplate } from '../template/template';

const SETTINGS = {
  defocus: { firstAngstrom: 6200, secondAngstrom: 5600, angleRad: 30 * RAD_PER_DEGREE },
  optics: { amplitudeContrast: 0.07 },
  searchPixelAngstrom: 2.25,
  orientations: { stepRad: 6 * RAD_PER_DEGREE, psiStepRad: 6 * RAD_PER_DEGREE },
  thicknessAngstrom: 500,
  defocusStepAngstrom: 500,
} satisfies SettingsInput;

export interface Demonstration extends Simulation {
  atoms: Atoms;
  settings: typeof SETTINGS;
}

/** An alanine in an α-helix along z: name, atomic number, radius in Å, angle in degrees and height in Å. */
const HELIX_RESIDUE = [
  ['N', 7, 1.56, -27, -0.92],
  ['CA', 6, 2.28, 0, 0],
  ['C', 6, 1.68, 27, 1.07],
  ['O', 8, 1.92, 21, 2.26],
  ['CB', 6, 3.29, 18, -0.81],
] as const;
const HELIX_RESIDUES = 16;
const HELIX_SPACING_ANGSTROM = 9.5;
/** Centre and radius of each lobe, in Å. They differ, so that no two views look alike. */
const LOBES: [Vector3, number][] = [
  [[0, 0, 0], 34],
  [[38, 14, 0], 22],
  [[-14, 34, 18], 17],
];

/** A made-up protein: short helices packed at random into three lobes. */
export function madeUpProtein(seed: number, scale = 1): Atoms {
  const random = new Random(seed);
  const centres: Vector3[] = [];
  for (let attempt = 0; attempt < 3000 * scale ** 3; attempt++) {
    const centre = [0, 1, 2].map(() => scale * random.between(-60, 60)) as Vector3;
    const distanceTo = (point: Vector3, factor = 1): number =>
      Math.hypot(...centre.map((at, axis) => at - factor * point[axis]));
    const inside = LOBES.some(([middle, radius]) => distanceTo(middle, scale) < scale * radius);
    if (inside && centres.every((other) => distanceTo(other) > HELIX_SPACING_ANGSTROM)) centres.push(centre);
  }
  const rows = centres.flatMap((centre, helix) => {
    const rotation = randomRotation(random);
    return Array.from({ length: HELIX_RESIDUES }, (_, residue) =>
      HELIX_RESIDUE.map(([name, atomicNumber, radius, degrees, height]) => {
        const angle = (100 * residue + degrees) * RAD_PER_DEGREE;
        const offset = rotate(rotation, [
          radius * Math.cos(angle),
          radius * Math.sin(angle),
          1.5 * (residue - HELIX_RESIDUES / 2) + height,
        ]);
        return {
          name,
          atomicNumber,
          residue: helix * HELIX_RESIDUES + residue + 1,
          position: offset.map((at, axis) => at + centre[axis]),
        };
      }),
    ).flat();
  });
  return {
    count: rows.length,
    positionsAngstrom: Float64Array.from(rows.flatMap(({ position }) => position)),
    atomicNumbers: Uint8Array.from(rows, ({ atomicNumber }) => atomicNumber),
    occupancies: new Float32Array(rows.length).fill(1),
    bFactors: new Float32Array(rows.length).fill(30),
    names: rows.map(({ name }) => name),
    residueNames: rows.map(() => 'ALA'),
    residueNumbers: Int32Array.from(rows, ({ residue }) => residue),
    insertionCodes: rows.map(() => ''),
    chains: rows.map(() => 'A'),
  };
}

/** A model, a micrograph with copies of it, and a search that finds them in under a minute on two cores. */
export async function demonstration(): Promise<Demonstration> {
  const atoms = madeUpProtein(1);
  const settings = { ...SETTINGS };
  const template = await makeTemplate(atoms, { pixelAngstrom: 1.5 });
  const { defocus, optics, thicknessAngstrom } = settings;
  const simulation = simulateMicrograph(template, {
    size: [480, 384],
    count: 8,
    score: [14, 26],
    defocus,
    optics,
    thicknessAngstrom,
    seed: 7,
  });
  return { ...simulation, atoms, settings };
}
