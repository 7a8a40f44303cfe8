/** The particles in a STAR file of RELION's or cisTEM's. */
import { InputError } from '../../errors';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { opticsInInnerUnits } from '../imaging';
import { parseStar } from '../star/parse';
import { imagingOf, legacyPixelAngstrom, relionRows } from '../star/relion';
import type { StarTable } from '../star/table';
import { CISTEM_DEGREES_NOTE } from '../star/write';
import { checkRowCount } from '../text';
import { defocusOfDegrees, rotationOfDegrees, type ListedParticle } from './listed';

/** RELION's origin is the shift that would centre the particle, so the particle lies at minus that. */
function readRelion(tables: StarTable[], file?: string): ListedParticle[] {
  return relionRows(tables, ['rlnAngleRot'], file).map((row) => {
    const boxPixelAngstrom = row.number('rlnImagePixelSize') ?? legacyPixelAngstrom(row);
    const offset = (axis: string): number => {
      const pixels = row.number(`rlnOrigin${axis}`) ?? 0;
      const angstrom = row.number(`rlnOrigin${axis}Angst`) ?? (pixels && pixels * (boxPixelAngstrom ?? NaN));
      if (Number.isNaN(angstrom)) throw row.error('its origin is in pixels, but the file states no pixel size.');
      return -angstrom;
    };
    return {
      // The box's pixel is the micrograph's only if the particles were not binned, which the file does not say.
      ...imagingOf(row, row.number('rlnMicrographPixelSize')),
      rotation: rotationOfDegrees(row.require('rlnAngleRot'), row.require('rlnAngleTilt'), row.require('rlnAnglePsi')),
      pixels: [row.require('rlnCoordinateX'), row.require('rlnCoordinateY')],
      offsetAngstrom: [offset('X'), offset('Y')],
      micrograph: row.text('rlnMicrographName'),
    };
  });
}

/**
 * cisTEM reads degrees, but writes radians, as Ewald once did. A phase plate shifts by far more than 2π degrees, so the
 * values tell where our note does not.
 */
function hasPhaseInDegrees(table: StarTable, text: string): boolean {
  const column = table.column('cisTEMPhaseShift');
  if (!column) return false;
  return (
    text.includes(CISTEM_DEGREES_NOTE) ||
    table.map((row) => column.number(row)).some((shift) => Math.abs(shift) > 2.001 * Math.PI)
  );
}

/** A list of matches has positions in the micrograph; a refinement's has shifts in a stack. */
function readCistem(table: StarTable, text: string): ListedParticle[] {
  const radPerUnit = hasPhaseInDegrees(table, text) ? RAD_PER_DEGREE : 1;
  const isMatches = table.has('cisTEMOriginalXPosition');
  return table.map((row) => {
    const number = (item: string): number => table.require(`cisTEM${item}`).number(row);
    const stated = (item: string): number | undefined => table.column(`cisTEM${item}`)?.number(row);
    const phaseShift = stated('PhaseShift');
    const section = isMatches ? undefined : number('PositionInStack') - 1;
    return {
      ...opticsInInnerUnits({
        pixelAngstrom: stated('PixelSize'),
        kilovolts: stated('MicroscopeVoltagekV'),
        csMillimetres: stated('MicroscopeCsMM'),
        amplitudeContrast: stated('AmplitudeContrast'),
      }),
      phaseShiftRad: phaseShift && phaseShift * radPerUnit,
      defocus: defocusOfDegrees(number('Defocus1'), number('Defocus2'), number('DefocusAngle')),
      rotation: rotationOfDegrees(number('AnglePhi'), number('AngleTheta'), number('AnglePsi')),
      pixels: isMatches ? [0, 0] : undefined,
      offsetAngstrom: isMatches
        ? [number('OriginalXPosition'), number('OriginalYPosition')]
        : [number('XShift'), number('YShift')],
      section,
      micrograph: table.column('cisTEMOriginalImageFilename')?.text(row) || undefined,
      score: isMatches ? stated('Score') : undefined,
    };
  });
}

export function readStarParticles(text: string, file?: string): ListedParticle[] {
  const tables = parseStar(text, file);
  const cistem = tables.find((table) => table.has('cisTEMAnglePsi'));
  checkRowCount(cistem?.rowCount ?? 0, file);
  if (cistem) return readCistem(cistem, text);
  if (tables.some((table) => table.has('rlnAngleRot'))) return readRelion(tables, file);
  throw new InputError('it has no orientations (_rlnAngleRot or _cisTEMAnglePsi). Give aligned particles.', { file });
}
