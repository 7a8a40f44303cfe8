import { InputError } from '../../errors';
import type { NumberRow } from '../numbers';
import { textLines, type TextInput } from '../text';
import { readLayout, type Layout } from './layouts';
import type { Curve, LengthUnit, ProfileFile } from './profile';

export interface ReadProfileOptions {
  /** The file's name, for messages. */
  file?: string;
  /** `nm` converts q from 1/nm, and the file's Dmax from nm. Nothing is converted unasked. */
  units?: LengthUnit;
}

/** Solution scattering seldom goes past this q in 1/Å, and seldom stops short of it in 1/nm. */
const HIGHEST_USUAL_Q = 1.5;
const SMALLEST_USUAL_DMAX_ANGSTROM = 15;
const SAYS_NANOMETRES = /1\s?\/\s?nm\b|\bnm\s?(\^|\*\*)?[({]?[-−⁻][1¹]|inverse nanomet/i;
const SAYS_ANGSTROMS = /1\s?\/\s?(Å|A\b|Ang)|(Å|\bA)\s?(\^|\*\*)?[({]?[-−⁻][1¹]|inverse angstr/i;

function unitWarnings({ header, dmax }: Layout, highestQ: number, units?: LengthUnit): string[] {
  const [nanometres, angstroms] = [SAYS_NANOMETRES, SAYS_ANGSTROMS].map((pattern) =>
    header.some((line) => pattern.test(line)),
  );
  if (units === 'nm' && angstroms && !nanometres) return ['q was read in 1/nm as asked, but the header speaks of 1/Å.'];
  if (units || (angstroms && !nanometres)) return [];
  const signs = [
    highestQ > HIGHEST_USUAL_Q && `it reaches ${highestQ.toPrecision(3)}`,
    dmax !== undefined && dmax < SMALLEST_USUAL_DMAX_ANGSTROM && `Dmax is only ${dmax}`,
    nanometres && !angstroms && 'the header says so',
  ].filter(Boolean);
  if (signs.length === 0) return [];
  return [`q looks like 1/nm (${signs.join(', ')}), but was read as 1/Å. If it is in 1/nm, pass --units nm.`];
}

/** Rows by rising q. Two detectors' ranges may overlap; but where q starts afresh, a second curve begins. */
function inOrder({ rows, columns, warnings }: Layout, file?: string): NumberRow[] {
  const q = rows.map(({ values }) => values[columns.q]);
  const bad = q.findIndex((value) => !(value >= 0));
  if (bad >= 0) {
    throw new InputError(`q is ${q[bad]}, but must be a number of zero or more.`, { file, line: rows[bad].line });
  }
  const direction = q[q.length - 1] < q[0] ? -1 : 1;
  const turns = [...q.keys()].filter((row) => direction * (q[row] - q[row - 1]) < 0);
  const restart = turns.find((row) => row > 2 && direction * (q[row] - q[1]) <= 0);
  if (restart !== undefined) {
    const cause = 'q starts again here. The file must hold one curve, in the order of q.';
    throw new InputError(cause, { file, line: rows[restart].line });
  }
  if (turns.length > 0) warnings.push(`q is out of order at line ${rows[turns[0]].line}. The points were sorted.`);
  return [...rows].sort((a, b) => a.values[columns.q] - b.values[columns.q]);
}

function fitCurve(points: number[][], perAngstrom: number): Curve | undefined {
  const kept = points
    .filter(([q, value]) => q >= 0 && Number.isFinite(value))
    .sort((a, b) => a[0] - b[0])
    .filter(([q], point, all) => q !== all[point - 1]?.[0]);
  if (kept.length < 2) return undefined;
  return { q: Float64Array.from(kept, ([q]) => q / perAngstrom), intensity: Float64Array.from(kept, ([, i]) => i) };
}

/** Reads a .dat, .fit, .fir, .int, GNOM .out, RAW .ift or CSV file, known by its content. */
export function readProfile(input: TextInput, { file, units }: ReadProfileOptions = {}): ProfileFile {
  const layout = readLayout(textLines(input, file), file);
  if (layout.rows.length === 0) throw new InputError('it holds no measured points.', { file });
  const { columns, dmax, fit } = layout;
  const rows = inOrder(layout, file);
  const angstroms = units === 'nm' ? 10 : 1;
  const isMasked = (values: number[]): boolean => Number.isNaN(values[columns.intensity] + values[columns.sigma ?? 0]);
  const column = (index?: number): Float64Array =>
    Float64Array.from(rows, ({ values }) => (index === undefined || isMasked(values) ? 0 : values[index]));
  return {
    q: Float64Array.from(rows, ({ values }) => values[columns.q] / angstroms),
    intensity: column(columns.intensity),
    sigma: column(columns.sigma),
    hasErrors: columns.sigma !== undefined,
    fit: fit && fitCurve(fit, angstroms),
    dmaxAngstrom: dmax && dmax * angstroms,
    warnings: [...layout.warnings, ...unitWarnings(layout, rows[rows.length - 1].values[columns.q], units)],
  };
}
