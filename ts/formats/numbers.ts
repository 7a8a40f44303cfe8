import { InputError } from '../errors';
import { checkRowCount, quoted } from './text';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const NOT_FINITE = /^[+-]?(?:nan|inf|infinity|n\/?a|#n\/a|#[a-z/0]+[!?]|1\.#[a-z]+\d*)$/i;

/**
 * A finite number, or undefined. Takes Fortran's exponents (1.5D-3, 1.5-103), a typeset minus and a decimal comma.
 * Thousands separators are not known: 1,234 is 1.234, so check `isAmbiguousNumber` for a value that a person typed.
 */
export function parseNumber(text: string): number | undefined {
  const plain = PLAIN.test(text)
    ? text
    : text
        .trim()
        .normalize('NFKC')
        .replace(/[−–]/g, '-')
        .replace(',', '.')
        .replace(/d/i, 'e')
        .replace(/^([+-]?\d*\.\d+)([+-]\d{3})$/, '$1e$2');
  const value = PLAIN.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Whether the comma could mark thousands as well as decimals, as in 4,407. */
export function isAmbiguousNumber(text: string): boolean {
  return /^[+-]?[1-9]\d{0,2},\d{3}$/.test(text.trim());
}

/** A space stands for any run of blanks and tabs. */
export type Separator = ';' | ',' | '|' | '\t' | ' ';

/** What parts the fields of a row of numbers. Commas inside fields that blanks part ("0,1 2,5") are decimal. */
function separatorOf(line: string): Separator {
  const bare = line.replace(/"[^"]*"/g, 'x').trim();
  if (bare.includes(';')) return ';';
  if (bare.includes('|')) return '|';
  return bare.includes(',') && !/[^\s,]\s+[^\s,]/.test(bare) ? ',' : ' ';
}

/** A row's fields, trimmed and out of their double quotes. Empty fields at its end are dropped. */
export function splitFields(line: string, separator: Separator = separatorOf(line)): string[] {
  let fields: string[] = [];
  if (separator === ' ') fields = line.match(/"[^"]*"|\S+/g) ?? [];
  else {
    let start = 0;
    let inQuotes = false;
    for (let index = 0; index <= line.length; index++) {
      if (line[index] === '"') inQuotes = !inQuotes;
      if (index < line.length && (inQuotes || line[index] !== separator)) continue;
      fields.push(line.slice(start, index).trim());
      start = index + 1;
    }
  }
  fields = fields.map((field) => (/^".*"$/.test(field) ? field.slice(1, -1).replaceAll('""', '"').trim() : field));
  while (fields.at(-1) === '') fields.pop();
  return fields;
}

/** A spreadsheet's #N/A or #DIV/0! begins no comment. */
export function withoutComment(line: string): string {
  const start = line.search(/(?:^|\s)(?:#(?!N\/A|[A-Z/0]{3,8}[!?])|!|%|\/\/)/);
  return start < 0 ? line : line.slice(0, start);
}

function cellValue(field: string): number | undefined {
  return parseNumber(field) ?? (field === '' || NOT_FINITE.test(field) ? NaN : undefined);
}

/** The numbers of a line that holds nothing else but a comment; otherwise undefined. Empty, NaN and Inf give NaN. */
export function parseNumberRow(line: string): number[] | undefined {
  const values = splitFields(withoutComment(line)).map(cellValue);
  return values.length > 0 && !values.includes(undefined) ? (values as number[]) : undefined;
}

/** The quick way through a line of plain numbers between blanks, as nearly all of a large table's are. */
function plainNumbers(line: string): number[] | undefined {
  if (!/^[\d.eE+\- \t]+$/.test(line)) return undefined;
  const values = line.match(/\S+/g)?.map(Number);
  return values?.every(Number.isFinite) ? values : undefined;
}

export interface NumberRow {
  /** From 1. */
  line: number;
  values: number[];
}

/**
 * The rows of a file that is one table of finite numbers, at least `minColumns` wide. Titles above it, notes below
 * it, comments and blank lines are passed over. A row that is damaged or of another width is an error, never skipped.
 */
export function readNumberRows(lines: readonly string[], file?: string, minColumns = 1): NumberRow[] {
  const rows: NumberRow[] = [];
  let note: { line: number; text: string } | undefined;
  lines.forEach((text, index) => {
    const place = { file, line: index + 1 };
    const plain = plainNumbers(text);
    if (plain && !note && plain.length === rows[0]?.values.length) {
      return checkRowCount(rows.push({ line: place.line, values: plain }), file);
    }
    const fields = splitFields(withoutComment(text));
    if (fields.length === 0) return;
    const values = fields.map(parseNumber);
    const bad = values.indexOf(undefined);
    const numbers = values.filter((value) => value !== undefined).length;
    const isDamagedRow = numbers >= Math.max(2, minColumns - 1) && numbers > fields.length / 2;
    if (rows.length === 0 && (bad < 0 ? numbers < minColumns : !isDamagedRow)) return;
    if (bad >= 0 && (isDamagedRow || values[0] !== undefined)) {
      throw new InputError(`${quoted(fields[bad])} is not a finite number.`, place);
    }
    if (bad >= 0) return void (note ??= { line: place.line, text });
    if (note) throw new InputError(`${quoted(note.text)} stands among rows of numbers.`, { file, line: note.line });
    const width = rows[0]?.values.length ?? numbers;
    if (numbers !== width)
      throw new InputError(`it has ${numbers} numbers, where the rows above have ${width}.`, place);
    checkRowCount(rows.push({ line: place.line, values: values as number[] }), file);
  });
  return rows;
}
