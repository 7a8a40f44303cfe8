/** The defocus and optics that other programs' files state. */
import { InputError } from '../errors';
import { RAD_PER_DEGREE } from '../math/rotation';

export const ANGSTROM_PER_MM = 1e7;

/** CTFFIND's convention: underfocus is positive, and the angle runs from the x axis to the first value's direction. */
export interface StatedDefocus {
  firstAngstrom: number;
  secondAngstrom: number;
  angleRad: number;
}

/** What another program's file says of how an image was taken. What it does not say is undefined. */
export interface Imaging {
  defocus: StatedDefocus;
  pixelAngstrom?: number;
  voltageVolts?: number;
  sphericalAberrationAngstrom?: number;
  amplitudeContrast?: number;
  phaseShiftRad?: number;
}

/** All of an `Imaging` but the defocus. */
export const OPTICS_FIELDS = [
  'pixelAngstrom',
  'voltageVolts',
  'sphericalAberrationAngstrom',
  'amplitudeContrast',
  'phaseShiftRad',
] as const;

/** The units in which CTFFIND, RELION and cisTEM all state their optics. */
export interface CustomaryOptics {
  pixelAngstrom?: number;
  kilovolts?: number;
  csMillimetres?: number;
  amplitudeContrast?: number;
  phaseShiftDegrees?: number;
}

export function opticsInInnerUnits(optics: CustomaryOptics): Omit<Imaging, 'defocus'> {
  const times = (value: number | undefined, factor: number): number | undefined => {
    if (value === undefined || Number.isFinite(value * factor)) return value && value * factor;
    throw new InputError(`The optics hold ${value}, which no microscope has.`);
  };
  return {
    pixelAngstrom: optics.pixelAngstrom || undefined,
    voltageVolts: times(optics.kilovolts, 1000),
    sphericalAberrationAngstrom: times(optics.csMillimetres, ANGSTROM_PER_MM),
    amplitudeContrast: optics.amplitudeContrast,
    phaseShiftRad: times(optics.phaseShiftDegrees, RAD_PER_DEGREE),
  };
}
