import type { Vector3 } from '../math/grid';
import { atomicMassDa } from './elements';

export const MAX_ATOMS = 20_000_000;

/** An atomic model, one array a column. */
export interface Atoms {
  count: number;
  /** x, y, z of each atom in turn. */
  positionsAngstrom: Float64Array;
  atomicNumbers: Uint8Array;
  occupancies: Float32Array;
  /** In Å². */
  bFactors: Float32Array;
  names: string[];
  residueNames: string[];
  residueNumbers: Int32Array;
  insertionCodes: string[];
  chains: string[];
}

/** One row of `Atoms`. */
export interface Atom {
  positionAngstrom: Readonly<Vector3>;
  atomicNumber: number;
  occupancy: number;
  bFactor: number;
  name: string;
  residueName: string;
  residueNumber: number;
  insertionCode: string;
  chain: string;
}

/** Collects atoms whose count is not known beforehand. What is left out is that of a whole carbon in chain A. */
export class AtomsBuilder {
  private readonly positions: number[] = [];
  private readonly atomicNumbers: number[] = [];
  private readonly occupancies: number[] = [];
  private readonly bFactors: number[] = [];
  private readonly residueNumbers: number[] = [];
  private readonly texts: [string[], string[], string[], string[]] = [[], [], [], []];
  private readonly knownTexts = new Map<string, string>();

  get count(): number {
    return this.atomicNumbers.length;
  }

  add(atom: Partial<Atom>): void {
    this.positions.push(...(atom.positionAngstrom ?? [0, 0, 0]));
    this.atomicNumbers.push(atom.atomicNumber ?? 6);
    this.occupancies.push(atom.occupancy ?? 1);
    this.bFactors.push(atom.bFactor ?? 0);
    this.residueNumbers.push(atom.residueNumber ?? 1);
    [atom.name ?? 'C', atom.residueName ?? 'UNK', atom.insertionCode ?? '', atom.chain ?? 'A'].forEach(
      (text, column) => {
        // Millions of atoms share a few hundred names.
        if (!this.knownTexts.has(text)) this.knownTexts.set(text, text);
        this.texts[column].push(this.knownTexts.get(text)!);
      },
    );
  }

  finish(): Atoms {
    const [names, residueNames, insertionCodes, chains] = this.texts;
    return {
      count: this.count,
      positionsAngstrom: new Float64Array(this.positions),
      atomicNumbers: new Uint8Array(this.atomicNumbers),
      occupancies: new Float32Array(this.occupancies),
      bFactors: new Float32Array(this.bFactors),
      names,
      residueNames,
      residueNumbers: new Int32Array(this.residueNumbers),
      insertionCodes,
      chains,
    };
  }
}

export function makeAtoms(rows: Iterable<Partial<Atom>>): Atoms {
  const builder = new AtomsBuilder();
  for (const row of rows) builder.add(row);
  return builder.finish();
}

export function positionOf({ positionsAngstrom }: Atoms, index: number): Vector3 {
  return [positionsAngstrom[3 * index], positionsAngstrom[3 * index + 1], positionsAngstrom[3 * index + 2]];
}

/** A copy of the atoms at `indices`, in that order. An index may repeat. */
export function takeAtoms(atoms: Atoms, indices: ArrayLike<number>): Atoms {
  const count = indices.length;
  const take = <Column extends { [index: number]: unknown }>(from: Column, into: Column): Column => {
    for (let row = 0; row < count; row++) into[row] = from[indices[row]];
    return into;
  };
  const positionsAngstrom = new Float64Array(3 * count);
  for (let row = 0; row < count; row++) {
    for (let axis = 0; axis < 3; axis++)
      positionsAngstrom[3 * row + axis] = atoms.positionsAngstrom[3 * indices[row] + axis];
  }
  return {
    count,
    positionsAngstrom,
    atomicNumbers: take(atoms.atomicNumbers, new Uint8Array(count)),
    occupancies: take(atoms.occupancies, new Float32Array(count)),
    bFactors: take(atoms.bFactors, new Float32Array(count)),
    names: take(atoms.names, new Array<string>(count)),
    residueNames: take(atoms.residueNames, new Array<string>(count)),
    residueNumbers: take(atoms.residueNumbers, new Int32Array(count)),
    insertionCodes: take(atoms.insertionCodes, new Array<string>(count)),
    chains: take(atoms.chains, new Array<string>(count)),
  };
}

/** An atom's mass times its occupancy. */
export function massOfAtomDa(atoms: Atoms, index: number): number {
  return atomicMassDa(atoms.atomicNumbers[index]) * atoms.occupancies[index];
}

/** Of the atoms that are there: hydrogens that the model lacks are not counted. */
export function massDa(atoms: Atoms): number {
  let sum = 0;
  for (let index = 0; index < atoms.count; index++) sum += massOfAtomDa(atoms, index);
  return sum;
}

export function centreOfMass(atoms: Atoms): Vector3 {
  const centre: Vector3 = [0, 0, 0];
  const total = massDa(atoms);
  for (let index = 0; index < atoms.count; index++) {
    const share = massOfAtomDa(atoms, index) / total;
    for (let axis = 0; axis < 3; axis++) centre[axis] += share * atoms.positionsAngstrom[3 * index + axis];
  }
  return centre;
}

export function distancesFrom(atoms: Atoms, [x, y, z]: Readonly<Vector3>): Float64Array {
  const at = atoms.positionsAngstrom;
  return new Float64Array(atoms.count).map((_, index) =>
    Math.sqrt((at[3 * index] - x) ** 2 + (at[3 * index + 1] - y) ** 2 + (at[3 * index + 2] - z) ** 2),
  );
}
