/** What every reader of a profile hands on: the file's content, in its own unit and order. */
import { InputError } from '../../errors';
import { quoted } from '../text';
import { MAX_PROFILE_POINTS, type LengthUnit } from './profile';
import { unitsNamedIn } from './units';

/** Which value of a row is which, counted from 0. */
export interface Columns {
  q: number;
  intensity: number;
  sigma?: number;
  fit?: number;
}

export interface Layout {
  /** `line` counts from 1, and is missing where the format has no lines. */
  rows: { line?: number; values: number[] }[];
  columns: Columns;
  /** The q and the value of each point of the fit. */
  fit?: number[][];
  dmax?: number;
  /** The units of q that the file names. */
  units: LengthUnit[];
  warnings: string[];
}

export interface NamedColumns {
  q: number[];
  intensity: number[];
  sigma?: number[];
  /** The unit of q as the file spells it, or empty. */
  unit: string;
  /** How many curves the file holds. These columns are the first. */
  curveCount: number;
}

export function checkPointCount(points: number, file?: string): void {
  if (points <= MAX_PROFILE_POINTS) return;
  throw new InputError(`it is over the limit of ${MAX_PROFILE_POINTS} points. Rebin the profile.`, { file });
}

/** For the formats that name their columns and their unit. */
export function layoutOfColumns({ q, intensity, sigma, unit, curveCount }: NamedColumns, file?: string): Layout {
  checkPointCount(q.length, file);
  if (intensity.length !== q.length || (sigma && sigma.length !== q.length)) {
    throw new InputError('its q, intensities and errors differ in number.', { file });
  }
  const units = unitsNamedIn(unit);
  if (unit !== '' && units.length !== 1) {
    throw new InputError(`its q is in ${quoted(unit)}, and only 1/Å and 1/nm are read.`, { file });
  }
  return {
    rows: q.map((at, point) => ({ values: [at, intensity[point], sigma?.[point] ?? 0] })),
    columns: { q: 0, intensity: 1, sigma: sigma && 2 },
    units,
    warnings: curveCount > 1 ? [`The file holds ${curveCount} curves. Only the first was read.`] : [],
  };
}
