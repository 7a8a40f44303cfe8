import { InputError } from '../../errors';
import { quoted } from '../text';

/** The comment that marks a cisTEM list of ours as having its phase shift in degrees. Earlier ones had radians. */
export const CISTEM_DEGREES_NOTE = 'Written by Ewald, with the phase shift in degrees';

/** A value as it stands in a STAR file: in quotes if a reader would otherwise split it or take it for syntax. */
export function starValue(value: string): string {
  if (/^(?!data_|save_|loop_|stop_|global_)[^\s_#$'";[\]][^\s#]*$/i.test(value)) return value;
  const quotes = ['"', "'"];
  const quote =
    quotes.find((mark) => !value.includes(mark)) ?? quotes.find((mark) => !new RegExp(`${mark}\\s`).test(value));
  if (!quote || /[\n\r]/.test(value))
    throw new InputError(`${quoted(value)} cannot be written in a STAR file. Rename it.`);
  return quote + value + quote;
}

/** A block of one loop. Each column is a label, without its underscore, and the text of its value in a row. */
export function starLoop<Row>(
  block: string,
  columns: Record<string, (row: Row, index: number) => string | number>,
  rows: readonly Row[],
): string {
  const labels = Object.keys(columns).map((label, index) => `_${label} #${index + 1}`);
  const cells = Object.values(columns);
  const lines = rows.map((row, index) => cells.map((cell) => cell(row, index)).join(' '));
  return [`data_${block}`, '', 'loop_', ...labels, ...lines, ''].join('\n');
}
