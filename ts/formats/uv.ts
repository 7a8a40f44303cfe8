/** Reads the UV record of a size-exclusion run. */
import { InputError } from '../errors';
import { parseNumber, readNumberRows, splitFields } from './numbers';
import { textLines, type TextInput } from './text';

/** A spectrometer's record of a run. */
export interface UvFile {
  /** Rising. */
  wavelengthsNm: Float64Array;
  /** One spectrum for each UV frame. */
  spectra: Float64Array[];
  /** From the "Spectrometers:" line, which tells the beamline. */
  spectrometer?: string;
}

const MIN_UV_FRAMES = 8;
const WAVELENGTH_RANGE_NM = [100, 2000];

/** Blanks a first row that holds the frames' times, which has a word or nothing where the others have a wavelength. */
function withoutTimes(lines: string[]): string[] {
  const isLong = (line: string): boolean =>
    splitFields(line).filter((field) => parseNumber(field) !== undefined).length >= MIN_UV_FRAMES;
  const first = lines.findIndex(isLong);
  const next = lines.find((line, index) => index > first && isLong(line));
  if (first < 0 || next === undefined) return lines;
  const fields = splitFields(lines[first]);
  const isTimes = !/^[\d.+-]/.test(fields[0]) || fields.length === splitFields(next).length - 1;
  return isTimes ? lines.with(first, '') : lines;
}

/** Reads a table whose rows are a wavelength, then one absorbance for each frame. */
export function readUvFile(input: TextInput, file?: string): UvFile {
  const lines = textLines(input, file);
  const table = readNumberRows(withoutTimes(lines), file, 1 + MIN_UV_FRAMES);
  const layout = `Each row must be a wavelength in nm, then one absorbance for each of ${MIN_UV_FRAMES} or more frames.`;
  if (table.length === 0) throw new InputError(`it holds no spectra. ${layout}`, { file });
  const direction = Math.sign(table[table.length - 1].values[0] - table[0].values[0]);
  table.forEach(({ line, values: [wavelength] }, row) => {
    if (wavelength < WAVELENGTH_RANGE_NM[0] || wavelength > WAVELENGTH_RANGE_NM[1]) {
      throw new InputError(`${wavelength} is not a wavelength. ${layout}`, { file, line });
    }
    if (row > 0 && !(direction * (wavelength - table[row - 1].values[0]) > 0)) {
      throw new InputError(`the wavelength ${wavelength} is out of order.`, { file, line });
    }
  });
  const header = lines.slice(0, table[0].line - 1).join('\n');
  const rows = (direction < 0 ? table.toReversed() : table).map(({ values }) => values);
  const column = (index: number): Float64Array => new Float64Array(rows.length).map((_, row) => rows[row][index]);
  return {
    wavelengthsNm: column(0),
    spectra: rows[0].slice(1).map((_, frame) => column(frame + 1)),
    spectrometer: /spectrometers?[ \t]*[:=][ \t;,"]*([\w-]+)/i.exec(header)?.[1],
  };
}
