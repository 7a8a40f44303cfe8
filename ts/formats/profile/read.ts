/** Reads a profile from text, and puts the content of any format in order and in Å. */
import { InputError } from '../../errors';
import { decodeText, type TextInput } from '../text';
import { isCansasXml } from './cansas-xml';
import { checkErrors } from './faulty-errors';
import { isHdf5 } from './hdf5';
import type { Layout } from './layout';
import type { Curve, LengthUnit, ProfileFile } from './profile';
import { textLayout } from './text-layouts';
import { chooseUnit } from './units';

export interface ReadProfileOptions {
  /** The file's name, for messages. */
  file?: string;
  /** `nm` converts q from 1/nm, and the file's Dmax from nm. By default the unit that the file names, or else Å. */
  units?: LengthUnit;
}

/** Rows by rising q. Two detectors' ranges may overlap; but where q starts afresh, a second curve begins. */
function inOrder({ rows, columns, warnings }: Layout, file?: string): Layout['rows'] {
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
  if (turns.length > 0) {
    const { line } = rows[turns[0]];
    warnings.push(`q is out of order at ${line ? `line ${line}` : `point ${turns[0] + 1}`}. The points were sorted.`);
  }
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

/** Puts a file's content in order and in Å. */
export function profileOf(layout: Layout, { file, units }: ReadProfileOptions): ProfileFile {
  if (layout.rows.length === 0) throw new InputError('it holds no measured points.', { file });
  const { columns, dmax, fit } = layout;
  const rows = inOrder(layout, file);
  const highestQ = rows[rows.length - 1].values[columns.q];
  const { qUnit, warnings } = chooseUnit({ given: units, named: layout.units, highestQ, dmax });
  const angstroms = qUnit.unit === 'nm' ? 10 : 1;
  const isMasked = (values: number[]): boolean => Number.isNaN(values[columns.intensity] + values[columns.sigma ?? 0]);
  const column = (index?: number): Float64Array =>
    Float64Array.from(rows, ({ values }) => (index === undefined || isMasked(values) ? 0 : values[index]));
  const intensity = column(columns.intensity);
  const sigma = column(columns.sigma);
  const errors =
    columns.sigma === undefined ? { sigma, hasErrors: false, warnings: [] } : checkErrors(intensity, sigma);
  return {
    q: Float64Array.from(rows, ({ values }) => values[columns.q] / angstroms),
    intensity,
    sigma: errors.sigma,
    hasErrors: errors.hasErrors,
    qUnit,
    fit: fit && fitCurve(fit, angstroms),
    dmaxAngstrom: dmax && dmax * angstroms,
    warnings: [...layout.warnings, ...errors.warnings, ...warnings],
  };
}

/** Reads a table, a fit, GNOM's .out, RAW's .ift, sasCIF, or ISIS's or Anton Paar's text, known by its content. */
export function readProfile(input: TextInput, options: ReadProfileOptions = {}): ProfileFile {
  const { file } = options;
  if (typeof input !== 'string' && isHdf5(new Uint8Array(input.slice(0, 8)))) {
    throw new InputError('it is HDF5, which readAnyProfile reads.', { file });
  }
  const text = decodeText(input, file);
  if (isCansasXml(text)) throw new InputError('it is canSAS XML, which readAnyProfile reads.', { file });
  return profileOf(textLayout(text, file), options);
}
