/** Tells which column of a table holds what: by the names above it, or else by its place and content. */
import { splitFields } from '../numbers';
import type { Columns } from './layout';
import type { Table } from './table';

/** The first pattern that matches a column's name gives its role. */
const NAMES: [keyof Columns | 'other', RegExp][] = [
  ['other', /^(d|delta|sig|sigma|err)_?q$|^q_?(err|dev|res|sig)/],
  ['sigma', /err|sig|^sd$|std|^d_?i|^i_?dev|uncert|σ/],
  ['fit', /fit|model|calc/],
  ['q', /^(q|s)(_.*|exp|val.*)?$/],
  ['intensity', /^i(_.*|q|exp|obs)?$|intens/],
];

function byName({ header, rows }: Table): Columns | undefined {
  const titles = (header.at(-1) ?? '')
    .slice(0, 1000)
    .toLowerCase()
    .replace(/^\s*[#!%]+|[;|] *chi\S* *=.*/g, '')
    .replace(/^\s*\w+ ?:/, '')
    .replace(/ ?[([][^)\]]*[)\]]/g, '');
  const names = splitFields(titles);
  if (names.length !== rows[0].values.length) return undefined;
  const roles = names.map((name) => NAMES.find(([, pattern]) => pattern.test(name))?.[0]);
  const [q, intensity, sigma, fit] = (['q', 'intensity', 'sigma', 'fit'] as const).map((role) =>
    roles.includes(role) ? roles.indexOf(role) : undefined,
  );
  if (q === undefined || intensity === undefined) return undefined;
  const unnamedNext = intensity + 1 < roles.length && roles[intensity + 1] === undefined ? intensity + 1 : undefined;
  return { q, intensity, sigma: sigma ?? unnamedNext, fit };
}

/** Whether a column runs with the intensity at low q, as a fit does and an error does not. */
function followsIntensity({ rows }: Table, column: number): boolean {
  const measured = rows.filter(({ values }) => values[1] !== 0);
  const opening = measured.slice(0, Math.max(8, measured.length >> 2));
  const close = opening.filter(({ values }) => Math.abs(values[column] / values[1] - 1) < 0.25);
  return close.length >= Math.max(8, 0.8 * opening.length) && close[0].values[column] !== close[7].values[column];
}

export function findColumns(table: Table, file = ''): Columns {
  const named = byName(table);
  if (named) return named;
  const width = table.rows[0].values.length;
  const plain = { q: 0, intensity: 1 };
  // The further columns of CRYSOL's .int are parts of the intensity.
  if (width === 2 || table.header.some((line) => /Dif\/Atom\/Shape/i.test(line))) return plain;
  // DAMMIN, DAMMIF and early CRYSOL put their fit where other programs put the error.
  if (followsIntensity(table, 2)) return { ...plain, fit: 2, sigma: width > 3 ? 3 : undefined };
  const hasFit = width > 3 && (/\.fi[tr](\.gz)?$/i.test(file) || followsIntensity(table, 3));
  return { ...plain, sigma: 2, fit: hasFit ? 3 : undefined };
}
