/** X-PLOR and CNS maps: text in fixed columns, x fastest, one z section after another. */
import { InputError } from '../errors';
import { emptyGrid, type Grid, type Vector3 } from '../math/grid';
import { meanAndSd } from '../math/statistics';
import { parseNumber } from './numbers';
import { quoted, textLines, type TextInput } from './text';

const VALUE_WIDTH = 12;
const VALUES_PER_LINE = 6;

/** A grid, and where its first voxel lies. */
export type XplorMap = Grid & { originAngstrom: Vector3 };

const integers = (...values: number[]): string => values.map((value) => String(value).padStart(8)).join('');

/** Fortran's 1PE12.5. No 32-bit float needs a third digit in its exponent. */
function real(value: number): string {
  return value
    .toExponential(5)
    .replace(/e([+-])(\d)$/, 'e$10$2')
    .toUpperCase()
    .padStart(VALUE_WIDTH);
}

/** The pieces of a map's file. The format places the first voxel on a whole grid point, `start`: −n/2 by default. */
export function* writeXplor(
  { size, pixelAngstrom, values }: Grid,
  start = size.map((edge) => -(edge >> 1)),
): Generator<string> {
  const extent = size.flatMap((edge, axis) => [edge, start[axis], start[axis] + edge - 1]);
  const cell = [...size.map((edge) => edge * pixelAngstrom), 90, 90, 90];
  yield `\n${integers(1)} !NTITLE\n REMARKS Written by Ewald\n${integers(...extent)}\n${cell.map(real).join('')}\nZYX\n`;
  const plane = size[0] * size[1];
  for (let z = 0; z < size[2]; z++) {
    const lines = [integers(z)];
    for (let first = 0; first < plane; first += VALUES_PER_LINE) {
      const row = values.subarray(z * plane + first, z * plane + Math.min(plane, first + VALUES_PER_LINE));
      lines.push(Array.from(row, real).join(''));
    }
    yield `${lines.join('\n')}\n`;
  }
  const { mean, sd } = meanAndSd(values);
  yield `${integers(-9999)}\n${real(mean)} ${real(sd)}\n`;
}

/** The numbers of a line, which touch where a sign takes the place of the blank between them. */
function numbersOf(line: string): (number | undefined)[] {
  return line
    .trim()
    .split(/\s+|(?<=\d)(?=-)/)
    .map(parseNumber);
}

/** Reads a map with cubic voxels and right angles. */
export function readXplor(input: TextInput, file?: string): XplorMap {
  const lines = textLines(input, file);
  const order = lines.findIndex((line) => line.trim().toUpperCase() === 'ZYX');
  if (order < 2) throw new InputError('this is not an X-PLOR map: its header has no line "ZYX".', { file });
  const numbersAt = (index: number, what: string, count?: number): number[] => {
    const numbers = numbersOf(lines[index]);
    if (
      numbers.length === (count ?? numbers.length) &&
      numbers.every((number) => Number.isFinite(Math.fround(number!)))
    ) {
      return numbers as number[];
    }
    throw new InputError(`expected ${what}, but found ${quoted(lines[index])}.`, { file, line: index + 1 });
  };

  const extent = numbersAt(order - 2, 'the nine whole numbers of the grid', 9);
  const cell = numbersAt(order - 1, 'the six numbers of the cell', 6);
  const size = [0, 3, 6].map((at) => extent[at + 2] - extent[at + 1] + 1) as Vector3;
  const voxel = [0, 1, 2].map((axis) => cell[axis] / extent[3 * axis]);
  if (!extent.every(Number.isInteger) || size.some((edge) => edge < 1)) {
    throw new InputError('the grid is empty, or its limits are not whole numbers.', { file, line: order - 1 });
  }
  if (
    !voxel.every((edge) => edge > 0 && Math.abs(edge / voxel[0] - 1) < 1e-3) ||
    cell.slice(3).some((angle) => Math.abs(angle - 90) > 0.01)
  ) {
    throw new InputError('the voxels are not cubes. Resample the map onto a cubic grid.', { file, line: order });
  }
  const plane = size[0] * size[1];
  const cutShort = new InputError(`it ends before the ${size.join(' × ')} values that its header promises.`, { file });
  if (plane * size[2] > lines.reduce((characters, line) => characters + line.length, 0)) throw cutShort;

  const map = emptyGrid(size, voxel[0]);
  let index = order;
  const nextNumbers = (what: string, count?: number): number[] => {
    do if (++index >= lines.length) throw cutShort;
    while (lines[index].trim() === '');
    return numbersAt(index, what, count);
  };
  for (let filled = 0; filled < map.values.length;) {
    nextNumbers('a section’s number', 1);
    for (const end = filled + plane; filled < end;) {
      const row = nextNumbers('values of the map', Math.min(VALUES_PER_LINE, end - filled));
      map.values.set(row, filled);
      filled += row.length;
    }
  }
  return { ...map, originAngstrom: [1, 4, 7].map((at) => extent[at] * voxel[0]) as Vector3 };
}
