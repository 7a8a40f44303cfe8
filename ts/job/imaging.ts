import { InputError } from '../errors';
import { readCtffind } from '../formats/ctffind';
import type { Imaging } from '../formats/imaging';
import { formatValue, parseParameter, type KeyName, type SearchParameters } from '../formats/parameters/index';
import { RAD_PER_DEGREE } from '../math/rotation';
import type { ReadFile, Warn } from './context';

const METRES_PER_ANGSTROM = 1e-10;

/** What another program's `file` says of an image, as parameters, and checked as they are. */
export function parametersOfImaging(imaging: Imaging, file: string): SearchParameters {
  const { defocus, sphericalAberrationAngstrom, phaseShiftRad } = imaging;
  const stated: Partial<Record<KeyName, (number | undefined)[]>> = {
    defocus: [defocus.firstAngstrom, defocus.secondAngstrom, defocus.angleRad / RAD_PER_DEGREE],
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
  const fits = readCtffind(bytes, file);
  if (fits.length > 1)
    throw new InputError(`it holds ${fits.length} fits, where that of one micrograph is needed.`, { file });
  return parametersOfImaging(fits[0], file);
}

/** Fills in what is not given from the ctfFile, if there is one. */
export async function withCtfFile(parameters: SearchParameters, read: ReadFile, warn: Warn): Promise<SearchParameters> {
  const { ctfFile } = parameters;
  if (ctfFile === undefined) return parameters;
  const fitted = parametersOfCtffind(await read(ctfFile), ctfFile);
  for (const [name, value] of Object.entries(fitted)) {
    const given = parameters[name as KeyName];
    if (given !== undefined && String(given) !== String(value)) {
      warn(`${name} ${formatValue(given)} is used, though ${ctfFile} has ${formatValue(value)}.`);
    }
  }
  const given = Object.fromEntries(Object.entries(parameters).filter(([, value]) => value !== undefined));
  return { ...fitted, ...given, defocus_format: parameters.defocus && parameters.defocus_format };
}
