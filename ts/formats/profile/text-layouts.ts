/** Tells the kinds of text apart, and reads three of them: a plain table, GNOM's .out and BioXTAS RAW's .ift. */
import { InputError } from '../../errors';
import { parseNumber } from '../numbers';
import { findColumns } from './columns';
import { antonPaarLayout, isAntonPaarText, isIsisText, isisLayout } from './instruments';
import type { Layout } from './layout';
import type { LengthUnit } from './profile';
import { isSasCif, sasCifLayout } from './sascif';
import { findTable, numberRows, refuseGaps } from './table';
import { unitsNamedIn, unitsOfHeader } from './units';

function lastIndexOf(lines: string[], pattern: RegExp): number {
  let index = lines.length - 1;
  while (index >= 0 && !pattern.test(lines[index])) index--;
  return index;
}

function endOfSection(lines: string[], start: number, next: RegExp): number {
  const end = lines.findIndex((line, index) => index > start && next.test(line));
  return end < 0 ? lines.length : end;
}

/** The positive number that `pattern` captures in the last line that it matches. */
function statedLength(lines: string[], pattern: RegExp): number | undefined {
  const value = parseNumber(pattern.exec(lines[lastIndexOf(lines, pattern)] ?? '')?.[1] ?? '');
  return value !== undefined && value > 0 ? value : undefined;
}

/** RAW ends a file with JSON. Only its "unit" counts: a comment there may date from before q was rescaled. */
function unitsOfRaw(lines: string[]): LengthUnit[] {
  return unitsNamedIn(lines[lastIndexOf(lines, /^#\s{0,5}"unit":/)] ?? '');
}

/** Rows of q and the fit up to the first measured q; then rows of q, I, error, the smeared fit and the fit. */
function gnomLayout(lines: string[], titles: number, file?: string): Layout {
  const end = endOfSection(lines, titles, /Real\s+Space\s+Data|distribution|function/i);
  if (end === lines.length) throw new InputError('this GNOM file is cut short: it has no P(r).', { file });
  const all = numberRows(lines, file, titles, end);
  refuseGaps(lines, all, file);
  const odd = all.find(({ values }) => values.length !== 2 && values.length !== 5);
  if (odd) throw new InputError(`it has ${odd.values.length} numbers, not GNOM’s 2 or 5.`, { file, line: odd.line });
  const header = lines.slice(0, titles);
  // GNOM's other jobs give a thickness, a cross-section or sizes of spheres, whose range is not Dmax.
  const isOtherJob = header.some((line) => /\bjob\s*=\s*[1-9]/i.test(line));
  return {
    rows: all.filter(({ values }) => values.length === 5),
    columns: { q: 0, intensity: 1, sigma: 2 },
    fit: all.map(({ values }) => [values[0], values[values.length - 1]]),
    dmax: isOtherJob ? undefined : statedLength(header, /Real\s+space\s+range.{0,60}\bto\s+(\S+)/i),
    units: unitsOfHeader(header),
    warnings: [],
  };
}

/** P(r); then q, I, error and the fit; then the fit from q = 0; then the results as JSON. */
function iftLayout(lines: string[], titles: number, file?: string): Layout {
  const end = endOfSection(lines, titles, /^#/);
  const { rows, warnings } = findTable(lines, file, titles, end);
  const fit = numberRows(lines, file, end).map(({ values }) => values);
  // For a curve calculated from a model, RAW stores the side of the box under this name.
  const isModel = lines.some((line) => /"algorithm":\s*"PDB2MRC"/i.test(line));
  const dmax = isModel ? undefined : statedLength(lines, /"dmax":\s*([\d.e+-]+)/i);
  const sigma = rows[0].values.length > 2 ? 2 : undefined;
  return { rows, columns: { q: 0, intensity: 1, sigma }, fit, dmax, units: unitsOfRaw(lines), warnings };
}

function plainLayout(lines: string[], file?: string): Layout {
  const table = findTable(lines, file);
  const { header, warnings } = table;
  if (/^[#\s]*r\b.{0,30}\bp\s?\(r\)/i.test(header.at(-1) ?? '')) {
    throw new InputError('it holds P(r), where a profile of intensity against q is needed.', { file });
  }
  const columns = findColumns(table, file);
  const { q, intensity, fit } = columns;
  const units = [...new Set([...unitsOfHeader(header), ...unitsOfRaw(lines)])];
  if (fit === undefined) return { rows: table.rows, columns, units, warnings };
  // A fit begins at q = 0, with zeros in place of the data that were not measured there.
  const firstMeasured = table.rows.findIndex(({ values }) => values[intensity] !== 0);
  return {
    rows: table.rows.slice(Math.max(0, firstMeasured)),
    columns,
    fit: table.rows.map(({ values }) => [values[q], values[fit]]),
    dmax: statedLength(header, /^[#\s]*Dmax\s*[=:]\s*([^\s;]+)/i),
    units,
    warnings,
  };
}

export function textLayout(text: string, file?: string): Layout {
  if (isSasCif(text)) return sasCifLayout(text, file);
  const lines = text.split('\n');
  if (isIsisText(lines)) return isisLayout(lines, file);
  if (isAntonPaarText(lines)) return antonPaarLayout(lines, file);
  const gnomTitles = lastIndexOf(lines, /^\s*S\s+J\s+EXP\s+ERROR\s+J\s+REG/i);
  if (gnomTitles >= 0) return gnomLayout(lines, gnomTitles, file);
  const iftTitles = lastIndexOf(lines, /^#\s+Q\s+I\(Q\)\s+Error\s+Fit/i);
  const isIft = iftTitles >= 0 && lastIndexOf(lines, /^#\s+Q_extrap/i) > iftTitles;
  return isIft ? iftLayout(lines, iftTitles, file) : plainLayout(lines, file);
}
