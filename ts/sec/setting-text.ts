/** Settings as they are typed, on the command line or in the page. */
import { InputError } from '../errors';
import { parseNumber } from '../formats/numbers';

/** Such as "18-53", "18:53" or "0.01 to 0.3". */
export function parseRange(text: string): [number, number] {
  const [first, last, ...more] = text
    .trim()
    .split(/\s*(?:(?<![eE])[-–]|:|to|\.\.)\s*|\s+/)
    .map(parseNumber);
  if (first !== undefined && last !== undefined && first <= last && more.length === 0) return [first, last];
  throw new InputError('It must be two rising numbers, such as 18-53.');
}

/** Such as "140-150,180-200". Frame numbers are whole. */
export function parseFrameRanges(text: string): [number, number][] {
  const ranges = text.split(/[,;]/).map(parseRange);
  if (ranges.flat().every(Number.isInteger)) return ranges;
  throw new InputError('It must be whole frame numbers, such as 180-200.');
}

/** Such as "89,111,157". */
export function parseList(text: string): number[] {
  const numbers = text
    .trim()
    .split(/[\s,;]+/)
    .map(parseNumber);
  if (numbers.every((number) => number !== undefined)) return numbers;
  throw new InputError('It must be numbers with commas between them, such as 1,2.');
}

export function parseRanks(text: string): number[] {
  const ranks = parseList(text);
  if (ranks.every((rank) => rank === 1 || rank === 2)) return ranks;
  throw new InputError('Each rank must be 1 or 2.');
}
