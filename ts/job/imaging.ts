/** Takes a micrograph's defocus and optics from another program's file, and checks them against what else is known. */
import { basename } from 'pathe';
import { InputError } from '../errors';
import { areSameImage, readCtfTable, recordFinder, type CtfRecord, type CtfTable } from '../formats/ctf/index';
import { TIFF_NAME } from '../formats/ctf/write';
import { readCtffind } from '../formats/ctffind';
import type { Imaging } from '../formats/imaging';
import { formatValue, parseParameter, type KeyName, type SearchParameters } from '../formats/parameters/index';
import { RAD_PER_DEGREE } from '../math/rotation';
import type { ReadFile, Warn } from './context';
import { headerPixelOf, pixelsConflict } from './pixel';

const METRES_PER_ANGSTROM = 1e-10;
/**
 * A fitted defocus holds only with the optics that it was fitted with. These differences, in the keys' units, each
 * turn the CTF's phase at 3 Å by about half a radian.
 */
const TOLERATED = { V_acc: 5000, Cs: 0.0003, F_abs: 0.4, phase_shift: 25 };
/** No calibration changes a pixel by more than this share. */
const CALIBRATION_SHARE = 0.05;

/** What another program's `file` says of an image, as parameters, and checked as they are. */
export function parametersOfImaging(imaging: Partial<Imaging>, file: string): SearchParameters {
  const { defocus, sphericalAberrationAngstrom, phaseShiftRad } = imaging;
  const stated: Partial<Record<KeyName, (number | undefined)[]>> = {
    defocus: defocus ? [defocus.firstAngstrom, defocus.secondAngstrom, defocus.angleRad / RAD_PER_DEGREE] : [],
    aPerPix: [imaging.pixelAngstrom],
    V_acc: [imaging.voltageVolts],
    Cs: [sphericalAberrationAngstrom && sphericalAberrationAngstrom * METRES_PER_ANGSTROM],
    F_abs: [imaging.amplitudeContrast],
    phase_shift: [phaseShiftRad && phaseShiftRad / RAD_PER_DEGREE],
  };
  const known = Object.entries(stated).filter(([, values]) => values[0] !== undefined);
  return Object.fromEntries(
    known.map(([name, values]) => {
      const text = values.map((value) => Number(value?.toPrecision(12))).join(' ');
      return [name, parseParameter(name as KeyName, text, { file })];
    }),
  );
}

export function parametersOfCtffind(bytes: Uint8Array, file: string): SearchParameters {
  return parametersOfImaging(readCtffind(bytes, file)[0], file);
}

/** The record of a file that describes one micrograph, whatever that is named. */
function onlyRecord({ program, records: [record] }: CtfTable, file: string, imageFile: string, warn: Warn): CtfRecord {
  // Warp's file is named after its movie.
  const named = record.image ?? (program === 'Warp' ? file : imageFile);
  if (!areSameImage(named, imageFile)) {
    warn(`${file} seems to be the CTF of ${basename(named)}, not of ${basename(imageFile)}. It is used all the same.`);
  }
  const isMirrored = program === 'CTFFIND' && TIFF_NAME.test(record.image ?? '') && TIFF_NAME.test(imageFile);
  return isMirrored ? { ...record, defocus: { ...record.defocus, angleRad: -record.defocus.angleRad } } : record;
}

/** `find` is the `recordFinder` of the table in `file`. */
export function recordOfMicrograph(find: (path: string) => CtfRecord[], imageFile: string, file: string): CtfRecord {
  const [record, twin] = find(imageFile);
  if (twin) throw new InputError(`it lists ${twin.image} twice. Remove one row.`, { file });
  if (!record) throw new InputError(`it does not list ${basename(imageFile)}. Is it this micrograph's file?`, { file });
  return record;
}

/** What a CTF file says of a micrograph, as parameters. */
export function parametersOfTable(
  table: CtfTable,
  file: string,
  imageFile: string | undefined,
  warn: Warn,
): SearchParameters {
  const { records, rowsAre, program } = table;
  const fail = (cause: string): InputError => new InputError(cause, { file });
  if (rowsAre === 'particles') {
    throw fail('it lists particles, not micrographs. Give the CTFs of the micrographs, or search its stack.');
  }
  if (records.length === 1) {
    return parametersOfImaging(imageFile ? onlyRecord(table, file, imageFile, warn) : records[0], file);
  }
  if (program === 'CTFFIND' || imageFile === undefined) {
    throw fail(`it holds ${records.length} fits, where that of one micrograph is needed.`);
  }
  return parametersOfImaging(recordOfMicrograph(recordFinder(records, file), imageFile, file), file);
}

/** Stops where the CTF file and another source disagree by enough to void the search. */
function checkAgreement(given: SearchParameters, fitted: SearchParameters, file: string, header?: number): void {
  const { aPerPix: pixel } = fitted;
  const { aPerPix: givenPixel, imageFile = '' } = given;
  if (pixel && header && givenPixel === undefined && pixelsConflict(pixel, header)) {
    const cause = `it has a pixel of ${pixel} Å, and the header of ${basename(imageFile)} has ${header} Å.`;
    throw new InputError(`${cause} Give the right one as aPerPix.`, { file });
  }
  if (given.defocus !== undefined || fitted.defocus === undefined) return;
  const misfits = (Object.keys(TOLERATED) as (keyof typeof TOLERATED)[]).filter(
    (name) => Math.abs((given[name] ?? NaN) - (fitted[name] ?? NaN)) > TOLERATED[name],
  ) as KeyName[];
  // If the header differs from the fit's pixel, the image may have been binned since, which keeps its defocus.
  const wasFittedOnImage = pixel && header && !pixelsConflict(pixel, header);
  if (wasFittedOnImage && givenPixel && Math.abs(givenPixel / pixel - 1) > CALIBRATION_SHARE) misfits.push('aPerPix');
  for (const name of misfits) {
    const cause = `its defocus was fitted with ${name} ${fitted[name]}, and does not hold with the ${given[name]} that is given.`;
    throw new InputError(`${cause} Leave out ${name} if the file is right, and ctfFile if it is not.`, { file });
  }
}

/** What was given, and the rest from what `file` states. `header` is the pixel of the image's header. */
export function withFitted(
  given: SearchParameters,
  fitted: SearchParameters,
  file: string,
  header: number | undefined,
  warn: Warn,
): SearchParameters {
  checkAgreement(given, fitted, file, header);
  for (const [name, value] of Object.entries(fitted)) {
    const own = given[name as KeyName];
    if (own !== undefined && String(own) !== String(value)) {
      warn(`${name} ${formatValue(own)} is used, though ${file} has ${formatValue(value)}.`);
    }
  }
  const known = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  return { ...fitted, ...known, defocus_format: given.defocus && given.defocus_format };
}

/** Fills in what is not given from the ctfFile, if there is one. */
export async function withCtfFile(parameters: SearchParameters, read: ReadFile, warn: Warn): Promise<SearchParameters> {
  const { ctfFile, imageFile } = parameters;
  if (ctfFile === undefined) return parameters;
  const fitted = parametersOfTable(await readCtfTable(await read(ctfFile), ctfFile), ctfFile, imageFile, warn);
  const header = fitted.aPerPix && imageFile ? headerPixelOf(await read(imageFile), imageFile) : undefined;
  return withFitted(parameters, fitted, ctfFile, header, warn);
}
