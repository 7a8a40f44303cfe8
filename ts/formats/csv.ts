import { InputError } from '../errors';
import { parseNumber, splitFields, withoutComment, type Separator } from './numbers';
import { checkRowCount, quoted } from './text';

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvText(text: string): string {
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Each column is a heading and the cell of a row. Pass users' text through `csvText`. */
export function writeCsv<Row>(columns: Record<string, (row: Row) => string | number>, rows: readonly Row[]): string {
  const cells = Object.values(columns);
  return [Object.keys(columns), ...rows.map((row) => cells.map((cell) => cell(row)))]
    .map((line) => `${line.join(',')}\n`)
    .join('');
}

export interface CsvRow {
  /** Undefined if the column is missing or the cell is empty. */
  text(heading: string): string | undefined;
  number(heading: string): number;
  error(cause: string): InputError;
}

/** The rows under the first line that has all of `headings`, which are in lower case. Undefined if no line has. */
export function readCsv(lines: readonly string[], headings: readonly string[], file?: string): CsvRow[] | undefined {
  const start = lines.findIndex((line) => {
    const words = new Set(line.toLowerCase().match(/\w+/g));
    return headings.every((heading) => words.has(heading));
  });
  if (start < 0) return undefined;
  checkRowCount(lines.length - start - 2, file);
  const separator = (/[;,|\t]/.exec(lines[start])?.[0] ?? ' ') as Separator;
  const names = splitFields(lines[start].toLowerCase(), separator);

  return lines.slice(start + 1).flatMap((line, index) => {
    const fields = splitFields(line, separator);
    if (fields.length === 0 || (line.startsWith('#') && withoutComment(line) === '')) return [];
    const error = (cause: string): InputError => new InputError(cause, { file, line: start + index + 2 });
    if (fields.length > names.length) throw error(`it has ${fields.length} cells, under ${names.length} headings.`);
    const text = (heading: string): string | undefined =>
      fields[names.indexOf(heading)]?.replace(/^'(?=\s*[=+\-@])/, '') || undefined;
    const number = (heading: string): number => {
      const value = parseNumber(text(heading) ?? '');
      if (value === undefined) throw error(`${heading} is ${quoted(text(heading) ?? '')}, where a number is needed.`);
      return value;
    };
    return [{ text, number, error }];
  });
}
