/** A search that takes a second or two: a small made-up molecule, planted in small micrographs. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { writePdb } from '../../ts/formats/model/index';
import { writeMrc } from '../../ts/formats/mrc/index';
import { writeRotations } from '../../ts/formats/rotations';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { Random } from '../../ts/math/random';
import { angleBetweenRad, fromQuaternion, RAD_PER_DEGREE, randomRotation } from '../../ts/math/rotation';
import { makeAtoms } from '../../ts/structure/atoms';
import { CLI, scratchFolder } from './environment';
import { noiseImage, thonPower } from './images.mjs';

export const TINY_PARAMETERS = `imageFile micrograph.mrc
modelFile model.pdb
outputDir out
aPerPix 2
defocus 6200 5800 30
angle_inc 15
`;

/** Two chains of clumps of atoms, about 45 Å across. */
export function tinyAtoms(seed = 1) {
  const random = new Random(seed);
  const clumps = Array.from({ length: 24 }, () => [0, 1, 2].map(() => random.between(-13, 13)));
  return makeAtoms(
    Array.from({ length: 480 }, (_, index) => ({
      positionAngstrom: clumps[Math.floor(index / 20)].map((centre) => centre + random.between(-2, 2)),
      atomicNumber: [6, 7, 8][index % 3],
      name: 'CNO'[index % 3],
      chain: index < 400 ? 'A' : 'B',
      residueNumber: 1 + Math.floor(index / 20),
    })),
  );
}

export function put(folder, name, content) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, name), content);
}

/** Writes a micrograph, and returns the poses planted in it. */
export async function plant(
  folder,
  name,
  { size = [100, 75], pixel = 2, defocus = [6200, 5800, 30], optics = {}, count = 2, seed = 1 } = {},
) {
  const template = await makeTemplate(tinyAtoms(), { pixelAngstrom: pixel });
  const [firstAngstrom, secondAngstrom, angle] = defocus;
  const { image, particles } = await simulateMicrograph(template, {
    size,
    count,
    score: 16,
    optics,
    seed,
    defocus: { firstAngstrom, secondAngstrom, angleRad: angle * RAD_PER_DEGREE },
  });
  put(folder, name, writeMrc(image));
  return particles;
}

/** A rotationsFile with just the poses' own orientations and a few others, for a search that takes no time. */
export function rotationsNear(poses) {
  const random = new Random(9);
  const rotations = [
    ...poses.map(({ rotation }) => rotation),
    ...Array.from({ length: 24 }, () => randomRotation(random)),
  ];
  return [...writeRotations({ count: rotations.length, at: (index) => rotations[index] })].join('');
}

/** The same in a larger micrograph with Thon rings, whose defocus is 9400 8600 35. */
export async function plantAmongRings(folder, name) {
  const template = await makeTemplate(tinyAtoms(), { pixelAngstrom: 2 });
  const defocus = { firstAngstrom: 9400, secondAngstrom: 8600, angleRad: 35 * RAD_PER_DEGREE };
  const optics = { amplitudeContrast: 0.07 };
  const { image, particles } = simulateMicrograph(template, {
    size: [256, 256],
    count: 2,
    score: 28,
    optics,
    defocus,
    seed: 1,
  });
  const power = thonPower({ defocus, strength: 2, bFactor: 0 });
  const ice = noiseImage(256, 2, 1, (kx, ky) => power(kx, ky) - 1);
  put(folder, name, writeMrc({ ...image, values: image.values.map((value, at) => value + ice.values[at]) }));
  return particles;
}

export function ctffindText({ pixel = 2, defocus = [6200, 5800, 30] } = {}) {
  return `# Output from CTFFind version 4.1.14
# Pixel size: ${pixel} Angstroms ; acceleration voltage: 300.0 keV ; spherical aberration: 2.70 mm ; amplitude contrast: 0.00
1.000000 ${defocus.join(' ')} 0.000000 0.2 4.1
`;
}

/** A folder with tiny.par and the files that it names. */
export async function tinySearch(options) {
  const cwd = scratchFolder();
  put(cwd, 'model.pdb', writePdb(tinyAtoms()));
  put(cwd, 'tiny.par', TINY_PARAMETERS);
  const planted = await plant(cwd, 'micrograph.mrc', options);
  return { cwd, planted, read: (name, encoding) => readFileSync(join(cwd, name), encoding) };
}

/** The significant particles of a result.json are the planted ones. */
export function expectPlanted({ particles }, planted) {
  const significant = particles.filter((particle) => particle.significant);
  expect(significant).toHaveLength(planted.length);
  for (const { x, y, rotation } of planted) {
    const found = significant.find((particle) => Math.hypot(particle.x - x, particle.y - y) < 1);
    expect(angleBetweenRad(fromQuaternion(found.quaternion), rotation) / RAD_PER_DEGREE).toBeLessThan(8);
  }
}

/** Starts the command line, for a test that acts on it while it runs. */
export function startEwald(args, options, nodeArgs = []) {
  const child = spawn(process.execPath, [...nodeArgs, CLI, ...args], options);
  let stderr = '';
  child.stderr.on('data', (piece) => (stderr += piece));
  return { child, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, stderr })) };
}
