/** The three parts of a molecule's contrast in solution (Chamberlain, Moore and Grant 2023), each as Gaussians. */
import type { Gaussians } from '../../compute/wasm/gridding';
import type { Vector3 } from '../../math/grid';
import { boundsOf } from '../../math/vector';
import type { Atoms } from '../../structure/atoms';
import { formFactor, HYDROGEN, vanDerWaalsRadiusAngstrom } from './elements';
import { heavyAtoms } from './molecule';
import { modelSupport } from './support';
import { surfaceDots, WATER_RADIUS_ANGSTROM } from './surface';

const SHELL_THICKNESS_ANGSTROM = 2 * WATER_RADIUS_ANGSTROM;
const DOTS_PER_ATOM = 64;
/** A Gaussian of this width has the mean square radius of a water molecule's electrons, 0.54 Å². */
const WATER_WIDTH = 14.2;
const UNIFORM_LAYERS = 3;
const FLAT_VOXEL_ANGSTROM = 1;

/** The width of the Gaussian that has the variance of a uniform slab. */
function slabWidth(thicknessAngstrom: number): number {
  return (8 * Math.PI ** 2 * thicknessAngstrom ** 2) / 12;
}

function points(positionsAngstrom: ArrayLike<number>, weights: ArrayLike<number>, width: number): Gaussians {
  return { positionsAngstrom, termsPerAtom: 1, weights, bFactors: new Float64Array(weights.length).fill(width) };
}

/** The atoms' electrons. `blurs` is each atom's B-factor. */
export function atomPart({ positionsAngstrom, atomicNumbers, count }: Atoms, blurs: ArrayLike<number>): Gaussians {
  const termsPerAtom = formFactor(HYDROGEN).weights.length;
  const weights = new Float64Array(termsPerAtom * count);
  const bFactors = new Float64Array(termsPerAtom * count);
  atomicNumbers.forEach((element, atom) => {
    const factor = formFactor(element);
    weights.set(factor.weights, termsPerAtom * atom);
    factor.widths.forEach((width, term) => (bFactors[termsPerAtom * atom + term] = width + blurs[atom]));
  });
  return { positionsAngstrom, termsPerAtom, weights, bFactors };
}

/** The width of the Gaussian that holds this volume and is 1 at its centre. */
export const solventWidth = (volume: number): number => 4 * Math.PI * volume ** (2 / 3);

/** The displaced solvent, for 1 e/Å³: a Gaussian of each atom's volume (Fraser, MacRae and Suzuki 1978). */
export function gaussianSolventPart(atoms: Atoms, volumes: Float64Array, blurs: ArrayLike<number>): Gaussians {
  const bFactors = volumes.map((volume, atom) => solventWidth(volume) + blurs[atom]);
  return { positionsAngstrom: atoms.positionsAngstrom, termsPerAtom: 1, weights: volumes, bFactors };
}

/** The displaced solvent, for 1 e/Å³: even throughout the solvent-excluded surface. */
export function flatSolventPart(atoms: Atoms): Gaussians {
  const { low, high } = boundsOf(atoms.positionsAngstrom);
  const originAngstrom = low.map((start) => start - SHELL_THICKNESS_ANGSTROM) as Vector3;
  const size = high.map((end, axis) =>
    Math.ceil((end + SHELL_THICKNESS_ANGSTROM - originAngstrom[axis]) / FLAT_VOXEL_ANGSTROM),
  ) as Vector3;
  const positions: number[] = [];
  modelSupport(atoms, { size, pixelAngstrom: FLAT_VOXEL_ANGSTROM, originAngstrom }).values.forEach((inside, voxel) => {
    if (!inside) return;
    const place = [voxel % size[0], Math.floor(voxel / size[0]) % size[1], Math.floor(voxel / size[0] / size[1])];
    positions.push(...place.map((index, axis) => originAngstrom[axis] + index * FLAT_VOXEL_ANGSTROM));
  });
  const weights = new Float64Array(positions.length / 3).fill(FLAT_VOXEL_ANGSTROM ** 3);
  return points(Float64Array.from(positions), weights, slabWidth(FLAT_VOXEL_ANGSTROM));
}

/**
 * The hydration shell, for a mean contrast of 1 e/Å³ over 2.8 Å. `water` centres water molecules on the surface that
 * they can reach; `uniform` fills the layer evenly.
 */
export function shellPart(atoms: Atoms, kind: 'water' | 'uniform'): Gaussians {
  const { positionsAngstrom, atomicNumbers } = heavyAtoms(atoms);
  const count = kind === 'water' ? 1 : UNIFORM_LAYERS;
  const thickness = SHELL_THICKNESS_ANGSTROM / count;
  const layers = Array.from({ length: count }, (_, layer) => {
    const radii = Float64Array.from(
      atomicNumbers,
      (element) => vanDerWaalsRadiusAngstrom(element) + (layer + 0.5) * thickness,
    );
    return surfaceDots(positionsAngstrom, radii, DOTS_PER_ATOM);
  });
  return points(
    Float64Array.from(layers.flatMap((dots) => Array.from(dots.positionsAngstrom))),
    Float64Array.from(layers.flatMap((dots) => Array.from(dots.areas, (area) => area * thickness))),
    kind === 'water' ? WATER_WIDTH : slabWidth(thickness),
  );
}

/** The part, blurred by a Gaussian of this SD. */
export function blurredPart(part: Gaussians, blurAngstrom: number): Gaussians {
  const added = 8 * (Math.PI * blurAngstrom) ** 2;
  return { ...part, bFactors: Float64Array.from(part.bFactors, (width) => width + added) };
}

/** The electrons and the Rg² of Σ weightᵢ·partᵢ. */
export function momentsOf(parts: Gaussians[], weights: readonly number[]): { electrons: number; rgSquared: number } {
  const centre = [0, 0, 0];
  let electrons = 0;
  let squares = 0;
  parts.forEach(({ positionsAngstrom, termsPerAtom, weights: own, bFactors }, part) => {
    for (let term = 0; term < own.length; term++) {
      const share = weights[part] * own[term];
      electrons += share;
      for (let axis = 0; axis < 3; axis++) {
        const at = positionsAngstrom[3 * Math.floor(term / termsPerAtom) + axis];
        centre[axis] += share * at;
        squares += share * (at * at + bFactors[term] / (8 * Math.PI ** 2));
      }
    }
  });
  return { electrons, rgSquared: squares / electrons - (Math.hypot(...centre) / electrons) ** 2 };
}
