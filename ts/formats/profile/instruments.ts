/** Two text formats that open with five fixed lines, the third of which counts the points: ISIS's and Anton Paar's. */
import { InputError } from '../../errors';
import { parseNumberRow } from '../numbers';
import type { Layout } from './layout';
import type { LengthUnit } from './profile';
import { findTable } from './table';
import { unitsNamedIn } from './units';

const HEADER_LINES = 5;
const COUNT_LINE = 2;

const numbersOn = (lines: string[], index: number): number[] => parseNumberRow(lines[index]?.slice(0, 200) ?? '') ?? [];

/** The fifth line holds the number of columns and a Fortran format, such as "3 (F12.5,2E16.6)". */
export function isIsisText(lines: string[]): boolean {
  return /^\s{0,9}[23]\s{0,9}\(\d?[FE]\d/i.test(lines[4] ?? '') && numbersOn(lines, COUNT_LINE).length >= 6;
}

/** A PDH file has eight whole numbers on its third line, and five numbers on each of the next two. */
export function isAntonPaarText(lines: string[]): boolean {
  const counts = numbersOn(lines, COUNT_LINE);
  const hasFive = (index: number): boolean => numbersOn(lines, index).length === 5;
  return counts.length === 8 && counts.every(Number.isInteger) && hasFive(3) && hasFive(4);
}

function countedLayout(lines: string[], end: number, units: LengthUnit[], file?: string): Layout {
  const [count] = numbersOn(lines, COUNT_LINE);
  const { rows, warnings } = findTable(lines, file, HEADER_LINES, end);
  if (rows.length !== count) {
    throw new InputError(`it promises ${count} points, but holds ${rows.length}. Is it cut short?`, { file, line: 3 });
  }
  return { rows, columns: { q: 0, intensity: 1, sigma: rows[0].values.length > 2 ? 2 : undefined }, units, warnings };
}

/** The format fixes q in 1/Å. A fourth column, the resolution in q, is not used. */
export function isisLayout(lines: string[], file?: string): Layout {
  return countedLayout(lines, lines.length, ['a'], file);
}

/** q is in 1/nm, unless the XML that may follow the points says otherwise. */
export function antonPaarLayout(lines: string[], file?: string): Layout {
  const xmlStart = lines.findIndex((line, index) => index >= HEADER_LINES && /^\s*</.test(line));
  const end = xmlStart < 0 ? lines.length : xmlStart;
  const axis = lines.slice(end).join('\n').split('<column key="X">')[1]?.split('</column>')[0] ?? '';
  const quantity = /"quantity">(\w+)/.exec(axis)?.[1];
  if (quantity && quantity !== 'SCATTERING_VECTOR') {
    throw new InputError(`its first column holds ${quantity.slice(0, 40)}, where q is needed.`, { file });
  }
  const named = unitsNamedIn(/"unit">([^<]*)/.exec(axis)?.[1] ?? '');
  return countedLayout(lines, end, named.length > 0 ? named : ['nm'], file);
}
