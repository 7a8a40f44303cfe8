/** The export for cisTEM, whose reader splits rows at every blank, quoted or not, and opens paths as they are written. */
import { InputError } from '../../errors';
import { CISTEM_DEGREES_NOTE, starLoop } from '../../formats/star/write';
import type { ExportRow, ExportSource } from './source';

/** Why cisTEM could not use an image of this path, if it could not. It knows formats by their names. */
export function cistemObstacle(path: string, isStack = false): string | undefined {
  if (isStack) return "cisTEM's list holds positions in micrographs, not in a stack. Search the micrographs";
  if (/\s/.test(path)) return 'cisTEM cannot read a path that holds a blank. Rename or link the file or its folder';
  if (/\.(?:tiff?|png|gz)$/i.test(path)) {
    return 'cisTEM reads neither PNG nor gzip, and reads a TIFF upside down. Search an MRC copy';
  }
  return undefined;
}

export function checkCistemImage(path: string, isStack = false): void {
  const obstacle = cistemObstacle(path, isStack);
  if (obstacle) throw new InputError(`${obstacle}, or leave cistem out of the exports.`, { file: path });
}

function pathOf({ absoluteMicrograph, micrograph }: ExportSource): string {
  return absoluteMicrograph ?? micrograph;
}

/** The list that cisTEM writes for template matches, with positions in Å from the first pixel. */
export function cistemStar(rows: readonly ExportRow[]): string {
  const zero = (): string => '0.000';
  const phaseShift = ({ source }: ExportRow): number => source.summary.optics.phaseShift;
  const paths = new Set(rows.map(({ source }) => pathOf(source)));
  const isStack = rows.some(({ section }) => section);
  for (const path of paths) checkCistemImage(path, isStack);
  const table = starLoop<ExportRow>(
    '',
    {
      cisTEMAnglePsi: ({ angles }) => angles[2].toFixed(3),
      cisTEMAngleTheta: ({ angles }) => angles[1].toFixed(3),
      cisTEMAnglePhi: ({ angles }) => angles[0].toFixed(3),
      cisTEMDefocus1: ({ defocus }) => defocus[0].toFixed(1),
      cisTEMDefocus2: ({ defocus }) => defocus[1].toFixed(1),
      cisTEMDefocusAngle: ({ defocus }) => defocus[2].toFixed(3),
      cisTEMScore: ({ score }) => score.toFixed(4),
      cisTEMPixelSize: ({ source }) => source.summary.image.pixelSize.toFixed(6),
      cisTEMMicroscopeVoltagekV: ({ source }) => source.summary.optics.kilovolts.toFixed(2),
      cisTEMMicroscopeCsMM: ({ source }) => source.summary.optics.csMillimetres.toFixed(4),
      cisTEMAmplitudeContrast: ({ source }) => source.summary.optics.amplitudeContrast.toFixed(4),
      cisTEMBeamTiltX: zero,
      cisTEMBeamTiltY: zero,
      cisTEMImageShiftX: zero,
      cisTEMImageShiftY: zero,
      cisTEMOriginalImageFilename: ({ source }) => `'${pathOf(source)}'`,
      cisTEMOriginalXPosition: ({ x, source }) => (x * source.summary.image.pixelSize).toFixed(3),
      cisTEMOriginalYPosition: ({ y, source }) => (y * source.summary.image.pixelSize).toFixed(3),
      // Last and only if needed, since scripts count on the eighteen columns above.
      ...(rows.some(phaseShift) && { cisTEMPhaseShift: (row: ExportRow) => phaseShift(row).toFixed(3) }),
    },
    rows,
  );
  return rows.some(phaseShift) ? `# ${CISTEM_DEGREES_NOTE}\n${table}` : table;
}
