/**
 * The hydration that HyPred predicts (Virtanen and others 2010). Its PDB file has a line for each cube of a lattice,
 * with the solvent's density there, less the bulk's, in the place of the B-factor.
 */
import { pairs, sum } from 'd3-array';
import { InputError } from '../errors';
import { emptyGrid, type Grid, type Vector3 } from '../math/grid';
import { isWater } from './model/entry';
import { ATOM_RECORD, columnNumber } from './model/pdb';
import { textLines, type TextInput } from './text';

/** Each cube is in one of the two maps, in e/Å³. Where the file has none, both are 0. */
export interface Hydration {
  /** The cubes that hold no solvent. */
  protein: Grid;
  water: Grid;
  /** The place of the first voxel. */
  originAngstrom: Vector3;
  cubes: number;
}

interface Cube {
  line: number;
  positionAngstrom: number[];
  contrast: number;
  isProtein: boolean;
}

/** A cube this far below the bulk, in e/Å³, holds about 1% of its water or less. */
const EMPTY_CONTRAST = -0.33;
const FINEST_CUBE_ANGSTROM = 0.1;
const MAX_VOXELS = 384 ** 3;
/** Coordinates have three decimals. */
const ROUNDING_ANGSTROM = 0.003;
const NOT_HYPRED = 'so it is not HyPred’s output. For the map of an atomic model, use `ewald saxs model`.';

function readCubes(lines: string[], file?: string): Cube[] {
  const cubes: Cube[] = [];
  let hasEnded = false;
  lines.forEach((text, index) => {
    hasEnded ||= /^END\b/i.test(text);
    if (!ATOM_RECORD.test(text)) return;
    const place = { file, line: index + 1 };
    if (hasEnded) {
      throw new InputError('a second map begins here, as HyPred adds each run to the file. Keep only one.', place);
    }
    // The density has more decimals than a B-factor's six columns hold.
    const densityEnd = 60 + /^\s*\S*/.exec(text.slice(60))![0].length;
    const contrast = columnNumber(text, 60, densityEnd, 'the density', place);
    cubes.push({
      line: place.line,
      positionAngstrom: [30, 38, 46].map((start) => columnNumber(text, start, start + 8, 'a coordinate', place)),
      contrast,
      isProtein: contrast < EMPTY_CONTRAST || !isWater(text.slice(17, 21).trim().toUpperCase()),
    });
  });
  if (cubes.length === 0) throw new InputError(`it has no HETATM or ATOM lines, ${NOT_HYPRED}`, { file });
  if (hasEnded) return cubes;
  throw new InputError('it has no line END, so it seems cut short. Copy it again, or add one if it is whole.', {
    file,
  });
}

/** The step is taken over the whole span, so that the rounding of coordinates does not add up. */
function latticeOf(cubes: Cube[], file?: string): { size: Vector3; pixelAngstrom: number; originAngstrom: Vector3 } {
  const planes = [0, 1, 2].map((axis) =>
    Float64Array.from(new Set(cubes.map(({ positionAngstrom }) => positionAngstrom[axis]))).sort(),
  );
  const gaps = planes.flatMap((places) => pairs(places, (a, b) => b - a));
  const least = gaps.reduce((a, b) => Math.min(a, b), Infinity);
  const pixelAngstrom = sum(gaps) / sum(gaps, (gap) => Math.round(gap / least));
  if (!(pixelAngstrom > FINEST_CUBE_ANGSTROM - ROUNDING_ANGSTROM)) {
    throw new InputError(`its points are on no lattice of ${FINEST_CUBE_ANGSTROM} Å or more, ${NOT_HYPRED}`, { file });
  }
  const size = planes.map((places) => 1 + Math.round((places.at(-1)! - places[0]) / pixelAngstrom)) as Vector3;
  if (size[0] * size[1] * size[2] > MAX_VOXELS) {
    throw new InputError(`its cubes span ${size.join(' × ')} voxels, which is over the limit of 384³.`, { file });
  }
  return { size, pixelAngstrom, originAngstrom: planes.map(([first]) => first) as Vector3 };
}

export function readHypred(input: TextInput, file?: string): Hydration {
  const cubes = readCubes(textLines(input, file), file);
  const { size, pixelAngstrom, originAngstrom } = latticeOf(cubes, file);
  if (!cubes.some(({ isProtein }) => isProtein)) {
    throw new InputError('no cube is empty of solvent, so its B-factors are not densities less the bulk’s.', { file });
  }
  const protein = emptyGrid(size, pixelAngstrom);
  const water = emptyGrid(size, pixelAngstrom);
  const isTaken = new Uint8Array(water.values.length);
  for (const { line, positionAngstrom, contrast, isProtein } of cubes) {
    const steps = positionAngstrom.map((at, axis) => (at - originAngstrom[axis]) / pixelAngstrom);
    if (steps.some((step) => Math.abs(step - Math.round(step)) * pixelAngstrom > ROUNDING_ANGSTROM)) {
      throw new InputError(`this point is off the lattice of the others, ${NOT_HYPRED}`, { file, line });
    }
    const [x, y, z] = steps.map(Math.round);
    const voxel = (z * size[1] + y) * size[0] + x;
    if (isTaken[voxel]++) throw new InputError('this cube is given twice. Keep only one.', { file, line });
    (isProtein ? protein : water).values[voxel] = contrast;
  }
  return { protein, water, originAngstrom, cubes: cubes.length };
}
