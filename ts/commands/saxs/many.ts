/** Runs a command on many profiles, and gives one table. A bad file does not stop the others. */
import { InputError } from '../../errors';
import { csvText, writeCsv } from '../../formats/csv';
import type { QUnit } from '../../formats/profile/profile';
import { Q_UNIT_NAMES } from '../../formats/profile/units';
import { unitJson } from '../../report/saxs/summary';
import { formatTable } from '../../report/text';
import { breathe } from '../../compute/runtime';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { inputPath, warningsOf, type FileFlags } from './shared';

/** What a command finds of one profile. */
export interface Finding {
  json: object;
  qUnit: QUnit;
  /** The cells of its row in the table, by heading. */
  cells: Record<string, number | undefined>;
  files: string[];
}

export interface Row<Found extends Finding = Finding> {
  path: string;
  warnings: string[];
  found?: Found;
  error?: string;
}

export function inputPaths(paths: string[], flags: FileFlags): string[] {
  inputPath(paths[0], flags);
  return flags.file === undefined ? paths : [flags.file];
}

export async function findEach<Found extends Finding>(
  host: Host,
  paths: string[],
  find: (path: string, terminal: Terminal) => Promise<Found>,
): Promise<Row<Found>[]> {
  const rows: Row<Found>[] = [];
  for (const path of paths) {
    await breathe(host.interrupted);
    const writeError = (text: string): void => host.writeError(text.includes(path) ? text : `${path}: ${text}`);
    const terminal = new Terminal({ ...host, writeError });
    try {
      const found = await find(path, terminal);
      rows.push({ path, found, warnings: warningsOf(terminal) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      writeError(`Error: ${error.message}\n`);
      rows.push({ path, error: error.message, warnings: warningsOf(terminal) });
    }
  }
  return rows;
}

const headingsOf = (rows: Row[]): string[] => Object.keys(rows.find(({ found }) => found)?.found?.cells ?? {});

function unitCell({ found }: Row): string {
  return found ? Q_UNIT_NAMES[found.qUnit.unit] + (found.qUnit.source === 'assumed' ? ' (assumed)' : '') : '';
}

export function tableCsv(rows: Row[]): string {
  const numbers = headingsOf(rows).map((heading) => [heading, ({ found }: Row) => found?.cells[heading] ?? '']);
  return writeCsv<Row>(
    {
      file: ({ path }) => csvText(path),
      ...Object.fromEntries(numbers),
      qUnit: (row) => csvText(unitCell(row)),
      warnings: ({ warnings }) => csvText(warnings.join(' ')),
      error: ({ error }) => csvText(error ?? ''),
    },
    rows,
  );
}

/** Prints the table. Throws afterwards if a profile failed, so that the exit status tells. */
export function finishTable(terminal: Terminal, rows: Row[], files: string[]): void {
  const headings = headingsOf(rows);
  const show = (value?: number): string => (value === undefined ? '–' : String(Number(value.toPrecision(4))));
  const table = formatTable([
    ['file', ...headings, 'qUnit', 'warnings'],
    ...rows.map((row) => [
      row.path,
      ...headings.map((heading) => show(row.found?.cells[heading])),
      unitCell(row),
      row.found ? String(row.warnings.length) : 'failed',
    ]),
  ]);
  const profiles = rows.map(({ path, found, error, warnings }) => ({
    file: path,
    ...found?.json,
    ...unitJson(found?.qUnit),
    error,
    warnings,
    files: found?.files ?? [],
  }));
  terminal.result({ profiles, files }, files.length > 0 ? `${table}\nWrote ${files.join(', ')}` : table);
  const failed = rows.filter(({ found }) => !found).length;
  if (failed > 0) throw new InputError(`${failed} of the ${rows.length} profiles gave no result.`);
}
