import { csvText, writeCsv } from '../../formats/csv';
import type { ExportRow } from './source';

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
      false_discovery_rate: ({ falseDiscoveryRate }) => falseDiscoveryRate ?? '',
      orientation_margin: ({ orientationMargin }) => orientationMargin ?? '',
      contrast: ({ contrast }) => contrast ?? '',
      rejected: ({ rejected }) => csvText(rejected ?? ''),
      ...(rows.some(({ section }) => section) && { section: ({ section }: ExportRow) => section ?? '' }),
    },
    rows,
  );
}
