import { InputError } from '../errors';
import type { Vector3 } from '../math/grid';
import { IDENTITY, multiply, rotate, type Rotation } from '../math/rotation';
import { MAX_ATOMS, positionOf, takeAtoms, type Atoms } from './atoms';

const MAX_COPIES = 20_000;

/** Moves p to R p + t. */
export interface Operator {
  rotation: Rotation;
  translationAngstrom: Vector3;
}

export const NO_MOVE: Operator = { rotation: IDENTITY, translationAngstrom: [0, 0, 0] };

/** Some atoms, and the operators that each place a copy of them. */
export interface AssemblyPart {
  indices: Uint32Array;
  operators: Operator[];
}

function move({ rotation, translationAngstrom: shift }: Operator, position: Vector3): Vector3 {
  const [x, y, z] = rotate(rotation, position);
  return [x + shift[0], y + shift[1], z + shift[2]];
}

/** The operator that applies `first`, then `second`. */
export function compose(second: Operator, first: Operator): Operator {
  return {
    rotation: multiply(second.rotation, first.rotation),
    translationAngstrom: move(second, first.translationAngstrom),
  };
}

export function isNoMove({ rotation, translationAngstrom }: Operator): boolean {
  const isSmall = (value: number): boolean => Math.abs(value) < 1e-4;
  return translationAngstrom.every(isSmall) && rotation.every((entry, index) => isSmall(entry - IDENTITY[index]));
}

export function checkCopies(copies: number, file?: string): void {
  if (copies <= MAX_COPIES) return;
  throw new InputError(`the assembly is over the limit of ${MAX_COPIES} copies.`, { file });
}

/** The copies of chain A are named A, A-2, A-3 and so on, in the order of their operators. */
export function buildAssembly(atoms: Atoms, parts: readonly AssemblyPart[], file?: string): Atoms {
  const copies = parts.flatMap(({ indices, operators }) => operators.map((operator) => ({ indices, operator })));
  checkCopies(copies.length, file);
  const count = copies.reduce((sum, { indices }) => sum + indices.length, 0);
  if (count > MAX_ATOMS) {
    throw new InputError(`the assembly has ${count} atoms, over the limit of ${MAX_ATOMS}.`, { file });
  }
  const sources = new Uint32Array(count);
  copies.reduce((start, { indices }) => (sources.set(indices, start), start + indices.length), 0);
  const assembly = takeAtoms(atoms, sources);

  const copiesOfChain = new Map<string, number>();
  let row = 0;
  for (const { indices, operator } of copies) {
    const names = new Map<string, string>();
    for (const index of indices) {
      const chain = atoms.chains[index];
      if (!names.has(chain)) {
        const copy = (copiesOfChain.get(chain) ?? 0) + 1;
        copiesOfChain.set(chain, copy);
        names.set(chain, copy === 1 ? chain : `${chain}-${copy}`);
      }
      assembly.chains[row] = names.get(chain)!;
      assembly.positionsAngstrom.set(move(operator, positionOf(atoms, index)), 3 * row++);
    }
  }
  return assembly;
}
