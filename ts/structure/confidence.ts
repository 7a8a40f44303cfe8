/** Structure predictors write each atom's confidence, its pLDDT, where the B-factor belongs. High means well placed. */
import { group, mean, rank } from 'd3-array';
import { positionOf, type Atoms } from './atoms';

/** The widest B-factor that is given to an atom, in Å². */
const MAX_B_FACTOR = 999;
const NEIGHBOUR_CELL_ANGSTROM = 6;
const LEAST_ATOMS = 200;
/** A rank correlation with burial beyond this, either way, decides what the column is. */
const TELLING_CORRELATION = 0.25;
/** No prediction is worth searching with whose atoms have a lower pLDDT than this on average. */
const LEAST_MEAN_PLDDT = 50;

/** The B-factor column as pLDDT from 0 to 100, which some programs write from 0 to 1. Undefined if it cannot be that. */
export function plddtOf({ bFactors }: Atoms): Float32Array | undefined {
  const highest = bFactors.reduce((most, value) => Math.max(most, value), 0);
  if (highest === 0 || highest > 100) return undefined;
  return bFactors.map((value) => (highest <= 1 ? 100 * value : value));
}

/**
 * The error of position that goes with a pLDDT is 1.5·exp(4·(0.7 − pLDDT/100)) Å (Oeffner and others, Acta Cryst. D78,
 * 2022), and B is 8π²/3 times its square.
 */
export function bFactorOfPlddt(plddt: number): number {
  const errorAngstrom = 1.5 * Math.exp(4 * (0.7 - plddt / 100));
  return Math.min(MAX_B_FACTOR, ((8 * Math.PI ** 2) / 3) * errorAngstrom ** 2);
}

/** How many atoms lie in each atom's cell of a grid and in the 26 cells round it. */
function burialOf(atoms: Atoms): number[] {
  const EDGE = 2 ** 16;
  const cells = Array.from({ length: atoms.count }, (_, atom) =>
    positionOf(atoms, atom).reduce((key, at) => key * EDGE + Math.floor(at / NEIGHBOUR_CELL_ANGSTROM), 0),
  );
  const members = group(cells, (cell) => cell);
  const steps = [-1, 0, 1].flatMap((x) => [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((z) => (x * EDGE + y) * EDGE + z)));
  const near = (cell: number): number => steps.reduce((sum, step) => sum + (members.get(cell + step)?.length ?? 0), 0);
  const counts = new Map([...members.keys()].map((cell) => [cell, near(cell)]));
  return cells.map((cell) => counts.get(cell)!);
}

/** Spearman's; 0 if either is constant. */
function rankCorrelation(a: Iterable<number>, b: Iterable<number>): number {
  const [x, y] = [a, b].map((values) => {
    const ranks = rank(values);
    const centre = mean(ranks)!;
    return ranks.map((place) => place - centre);
  });
  const dot = (u: Float64Array, v: Float64Array): number => u.reduce((sum, value, at) => sum + value * v[at], 0);
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y)) || 0;
}

/**
 * Whether the B-factor column holds pLDDT. Buried atoms have the lowest B-factors and the highest pLDDT, which tells the
 * two apart in a file with no header, and in a prediction whose column was converted already.
 */
export function holdsPlddt(atoms: Atoms, headerSaysPredicted: boolean): boolean {
  const plddt = plddtOf(atoms);
  if (!plddt) return false;
  const isConfident = mean(plddt)! >= LEAST_MEAN_PLDDT;
  if (!headerSaysPredicted && (!isConfident || atoms.count < LEAST_ATOMS)) return false;
  const correlation = rankCorrelation(plddt, burialOf(atoms));
  return headerSaysPredicted ? isConfident || correlation > -TELLING_CORRELATION : correlation > TELLING_CORRELATION;
}
