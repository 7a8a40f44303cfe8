import { csvText, writeCsv } from '../../formats/csv';
import { starLoop, starValue } from '../../formats/star/write';
import { RAD_PER_DEGREE } from '../../math/rotation';
import type { ExportRow } from './source';

/** The list that cisTEM writes for template matches, with positions in Å from the first pixel. */
export function cistemStar(rows: readonly ExportRow[]): string {
  const zero = (): string => '0.000';
  const phaseShift = ({ source }: ExportRow): number => source.summary.optics.phaseShift * RAD_PER_DEGREE;
  return starLoop<ExportRow>(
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
      cisTEMOriginalImageFilename: ({ source }) => starValue(source.micrograph, true),
      cisTEMOriginalXPosition: ({ x, source }) => (x * source.summary.image.pixelSize).toFixed(3),
      cisTEMOriginalYPosition: ({ y, source }) => (y * source.summary.image.pixelSize).toFixed(3),
      // Last and only if needed, since scripts count on the eighteen columns above.
      ...(rows.some(phaseShift) && { cisTEMPhaseShift: (row: ExportRow) => phaseShift(row).toFixed(5) }),
    },
    rows,
  );
}

/** Positions are pixels of the micrograph from 0, other lengths are in Å, and angles in degrees. */
export function particleCsv(rows: readonly ExportRow[]): string {
  return writeCsv<ExportRow>(
    {
      micrograph: ({ source }) => csvText(source.micrograph),
      model: ({ source }) => csvText(source.model),
      x: ({ x }) => x,
      y: ({ y }) => y,
      score: ({ score }) => score,
      significant: ({ significant }) => Number(significant),
      minus_log_p: ({ minusLogP }) => minusLogP ?? '',
      phi: ({ angles }) => angles[0],
      theta: ({ angles }) => angles[1],
      psi: ({ angles }) => angles[2],
      defocus_1: ({ defocus }) => defocus[0],
      defocus_2: ({ defocus }) => defocus[1],
      defocus_angle: ({ defocus }) => defocus[2],
      pixel_size: ({ source }) => source.summary.image.pixelSize,
      voltage_kv: ({ source }) => source.summary.optics.kilovolts,
      cs_mm: ({ source }) => source.summary.optics.csMillimetres,
      amplitude_contrast: ({ source }) => source.summary.optics.amplitudeContrast,
      phase_shift: ({ source }) => source.summary.optics.phaseShift,
    },
    rows,
  );
}
