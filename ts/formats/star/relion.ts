/** RELION's lists, with the optics groups of 3.1 and later, or with everything in one table as before. */
import { InputError } from '../../errors';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { opticsInInnerUnits, type Imaging, type StatedDefocus } from '../imaging';
import { checkRowCount, type TextInput } from '../text';
import { parseStar } from './parse';
import type { StarTable } from './table';

const ANGSTROM_PER_MICROMETRE = 1e4;

/** A row of a table, joined to its optics group. */
export interface RelionRow {
  text(label: string): string | undefined;
  number(label: string): number | undefined;
  /** Throws where `number` gives undefined. */
  require(label: string): number;
  error(cause: string): InputError;
}

/** The rows of the first table, other than the optics, that has one of `labels`. */
export function relionRows(tables: StarTable[], labels: string[], file?: string): RelionRow[] {
  const table = tables.find((candidate) => candidate.column(...labels));
  if (!table) throw new InputError(`it has no table with a column _${labels[0]}.`, { file });
  checkRowCount(table.rowCount, file);
  const optics = tables.find((other) => other !== table && other.has('rlnOpticsGroup') && other.has('rlnVoltage'));
  const groupRows = new Map(optics?.map((row) => [optics.require('rlnOpticsGroup').number(row), row]));
  if (optics && groupRows.size < optics.rowCount) throw optics.error('two optics groups have the same number.', 0);

  return table.map((row) => {
    const group = table.column('rlnOpticsGroup')?.number(row);
    const groupRow = group === undefined && groupRows.size === 1 ? 0 : groupRows.get(group ?? NaN);
    if (optics && groupRow === undefined)
      throw table.error(`its optics group, ${group ?? 'none'}, is not in the optics table.`, row);
    const source = (label: string): [StarTable, number] =>
      optics && !table.has(label) ? [optics, groupRow!] : [table, row];
    const text = (label: string): string | undefined => {
      const [from, at] = source(label);
      return from.column(label)?.text(at) || undefined;
    };
    const require = (label: string): number => {
      const [from, at] = source(label);
      return from.require(label).number(at);
    };
    const number = (label: string): number | undefined => (text(label) === undefined ? undefined : require(label));
    return { text, number, require, error: (cause) => table.error(cause, row) };
  });
}

/** Before 3.1, the pixel was the detector's divided by the magnification. */
export function legacyPixelAngstrom(row: RelionRow): number | undefined {
  const detectorPixel = row.number('rlnDetectorPixelSize');
  const magnification = row.number('rlnMagnification');
  return detectorPixel && magnification ? (ANGSTROM_PER_MICROMETRE * detectorPixel) / magnification : undefined;
}

function opticsOf(row: RelionRow, pixelAngstrom: number | undefined): Omit<Imaging, 'defocus'> {
  return opticsInInnerUnits({
    pixelAngstrom,
    kilovolts: row.number('rlnVoltage'),
    csMillimetres: row.number('rlnSphericalAberration'),
    amplitudeContrast: row.number('rlnAmplitudeContrast'),
    phaseShiftDegrees: row.number('rlnPhaseShift'),
  });
}

function defocusOf(row: RelionRow): StatedDefocus {
  const firstAngstrom = row.require('rlnDefocusU');
  const secondAngstrom = row.number('rlnDefocusV') ?? firstAngstrom;
  const angleDegrees =
    secondAngstrom === firstAngstrom ? (row.number('rlnDefocusAngle') ?? 0) : row.require('rlnDefocusAngle');
  return { firstAngstrom, secondAngstrom, angleRad: angleDegrees * RAD_PER_DEGREE };
}

export function imagingOf(row: RelionRow, pixelAngstrom: number | undefined): Imaging {
  return { defocus: defocusOf(row), ...opticsOf(row, pixelAngstrom) };
}

export interface RelionMicrograph extends Imaging {
  /** As written: relative to RELION's project folder, not to the STAR file. */
  path: string;
  mtfPath?: string;
  /** The pixel that the MTF's frequencies count in. It is smaller than the micrograph's if that was binned. */
  detectorPixelAngstrom?: number;
}

const GIVE_CTF_JOB = 'Give the micrographs_ctf.star of a CTF estimation job.';

/** The micrographs of any job's list. Those of motion correction have optics, and no defocus. */
export function readRelionMicrographList(
  input: TextInput,
  file?: string,
): (Omit<RelionMicrograph, 'defocus'> & Partial<Imaging>)[] {
  const tables = parseStar(input, file);
  const rows = relionRows(tables, ['rlnMicrographName'], file);
  if (rows.length === 0) throw new InputError('it lists no micrographs.', { file });
  if (rows[0].text('rlnCoordinateX') ?? rows[0].text('rlnImageName')) {
    throw new InputError(`it lists particles, not micrographs. ${GIVE_CTF_JOB}`, { file });
  }
  const hasDefocus = tables.some((table) => table.has('rlnDefocusU'));
  return rows.map((row) => {
    const path = row.text('rlnMicrographName');
    if (!path) throw row.error('this micrograph has no name.');
    return {
      path,
      defocus: hasDefocus ? defocusOf(row) : undefined,
      ...opticsOf(row, row.number('rlnMicrographPixelSize') ?? legacyPixelAngstrom(row)),
      mtfPath: row.text('rlnMtfFileName'),
      detectorPixelAngstrom: row.number('rlnMicrographOriginalPixelSize'),
    };
  });
}

/** The micrographs of a CtfFind job's micrographs_ctf.star. */
export function readRelionMicrographs(input: TextInput, file?: string): RelionMicrograph[] {
  return readRelionMicrographList(input, file).map(({ defocus, ...row }) => {
    if (!defocus) throw new InputError(`it has no defocus (_rlnDefocusU). ${GIVE_CTF_JOB}`, { file });
    return { ...row, defocus };
  });
}

/** The CTF of each image that a list of particles names, as in 7@stack.mrcs. The pixel is that of the boxes. */
export function readRelionStack(input: TextInput, file?: string): (Imaging & { image: string; section: number })[] {
  const tables = parseStar(input, file);
  if (!tables.some((table) => table.has('rlnImageName'))) {
    const instead = "Give a micrographs_ctf.star, or the particles.star of RELION's extraction.";
    throw new InputError(`it lists particles, but names no stack (_rlnImageName). ${instead}`, { file });
  }
  return relionRows(tables, ['rlnImageName'], file).map((row) => {
    if (row.number('rlnCtfDataArePhaseFlipped') || row.number('rlnCtfDataAreCtfPremultiplied')) {
      throw row.error('its images are phase-flipped or multiplied by their CTF. Extract them again without that.');
    }
    const [, number = '1', image] = /^(?:(\d{1,9})@)?(.*)$/s.exec(row.text('rlnImageName') ?? '')!;
    const pixelAngstrom = row.number('rlnImagePixelSize') ?? legacyPixelAngstrom(row);
    return { image, section: Number(number) - 1, ...imagingOf(row, pixelAngstrom) };
  });
}
