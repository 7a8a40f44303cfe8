/** Finds the one table of numbers between a profile's header and its footer. */
import { InputError } from '../../errors';
import { parseNumber, parseNumberRow, splitFields, type NumberRow } from '../numbers';
import { quoted } from '../text';
import { checkPointCount } from './layout';

export interface Table {
  rows: NumberRow[];
  /** The lines above the first row, without blank ones. */
  header: string[];
  warnings: string[];
}

const COMMENT = /^\s*"?(?:[#!%]|\/\/|REMARK)/i;
/** A header may hold this many lines of bare numbers, such as a count and a scale. */
const MAX_NUMERIC_TITLES = 3;
const MAX_LINE_LENGTH = 10_000;

/** The field that spoils a line which otherwise reads as a row of `width` numbers. */
function spoiledField(line: string, width: number): string | undefined {
  const fields = splitFields(line);
  const words = fields.filter((field) => parseNumber(field) === undefined);
  const isRow = Math.abs(fields.length - width) <= 1 && fields.some((field) => /^[+-]?\d*[.,]\d/.test(field));
  return isRow && words.length === 1 && /^[^:=]*$/.test(line) ? words[0] : undefined;
}

/** The numbers of a row, which in a spreadsheet may be followed by cells of text. */
function numbersOf(line: string): number[] | undefined {
  return parseNumberRow(line) ?? parseNumberRow(line.replace(/[,;\t] ?"?\p{L}.*/u, ''));
}

function commonestWidth(rows: NumberRow[]): number {
  const counts = new Map<number, number>();
  for (const { values } of rows) counts.set(values.length, (counts.get(values.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0][0];
}

/** Every line from index `first` up to `end` that holds a row of two or more numbers. */
export function numberRows(lines: string[], file?: string, first = 0, end = lines.length): NumberRow[] {
  const rows: NumberRow[] = [];
  for (let index = first; index < end; index++) {
    const values = lines[index].length > MAX_LINE_LENGTH ? undefined : numbersOf(lines[index]);
    if (!values || values.length < 2 || values.every(Number.isNaN)) continue;
    checkPointCount(rows.push({ line: index + 1, values }), file);
  }
  if (rows.length > 0) return rows;
  throw new InputError('it holds no profile: rows of q, intensity and, if known, error are needed.', { file });
}

/** Throws at the first line among `rows` that is neither one of them, nor blank, nor a comment. */
export function refuseGaps(lines: string[], rows: NumberRow[], file?: string): void {
  rows.forEach(({ line: next }, row) => {
    for (let line = (rows[row - 1]?.line ?? next) + 1; line < next; line++) {
      const text = lines[line - 1];
      if (COMMENT.test(text) || /^[\s,;|"]*$/.test(text)) continue;
      throw new InputError(`${quoted(text.trim())} is not a row of numbers. Mend or remove it.`, { file, line });
    }
  });
}

/** The table among the lines from index `first` up to `end`. A damaged row is an error, and is never skipped. */
export function findTable(lines: string[], file?: string, first = 0, end = lines.length): Table {
  const all = numberRows(lines, file, first, end);
  const width = commonestWidth(all);
  const titles = all.findIndex(({ values }) => values.length === width);
  const rows = titles <= MAX_NUMERIC_TITLES ? all.slice(titles) : all;
  for (const { line, values } of rows) {
    // A spreadsheet leaves a masked cell empty, and the separators still show the row's width.
    if (values.length < width && /[,;\t]\s*$/.test(lines[line - 1])) {
      while (values.length < width) values.push(NaN);
    }
    if (values.length !== width) {
      throw new InputError(`it has ${values.length} numbers, where most rows have ${width}.`, { file, line });
    }
  }
  refuseGaps(lines, rows, file);

  const top = rows[0].line;
  const bottom = rows[rows.length - 1].line;
  for (const line of [top - 1, bottom + 1]) {
    const text = line > first && line <= end ? lines[line - 1] : '';
    const field = COMMENT.test(text) || text.length > MAX_LINE_LENGTH ? undefined : spoiledField(text, width);
    if (field && (line > bottom || /\d/.test(field[0]) || /^\s*[\d.]/.test(text))) {
      throw new InputError(`${quoted(field)} is not a number.`, { file, line });
    }
  }
  const warnings = all
    .slice(0, all.length - rows.length)
    .map(({ line, values }) => `Line ${line} has ${values.length} numbers, not ${width}, and was taken as a title.`);
  return { rows, header: lines.slice(first, top - 1).filter((line) => /[^\s,;]/.test(line)), warnings };
}
