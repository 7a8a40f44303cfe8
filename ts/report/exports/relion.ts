import { join } from 'pathe';
import { InputError } from '../../errors';
import { starLoop, starValue } from '../../formats/star/write';
import type { OutputFile } from '../output-file';
import type { ExportRow } from './source';
import { relionStack } from './stack';

const VERSION_LINE = '# version 30001\n\n';

interface OpticsGroup {
  number: number;
  box: number;
  stack: string;
  rows: ExportRow[];
}

function opticsGroups(rows: readonly ExportRow[], stem: string, boxPixels?: number): OpticsGroup[] {
  const byOptics = new Map<string, ExportRow[]>();
  for (const row of rows) {
    const { image, optics } = row.source.summary;
    const key = [image.pixelSize, optics.kilovolts, optics.csMillimetres, optics.amplitudeContrast].join();
    if (!byOptics.has(key)) byOptics.set(key, []);
    byOptics.get(key)!.push(row);
  }
  return [...byOptics.values()].map((members, index) => {
    const box =
      boxPixels ?? members.reduce((widest, { source }) => Math.max(widest, source.summary.image.boxPixels ?? 0), 0);
    if (!(box > 0)) throw new InputError('The results state no box for the particles. Give one with --box.');
    const stack = `${stem}${byOptics.size > 1 ? `_${index + 1}` : ''}.mrcs`;
    return { number: index + 1, box: 2 * Math.ceil(box / 2), stack, rows: members };
  });
}

function opticsTable(groups: OpticsGroup[]): string {
  const first = ({ rows }: OpticsGroup): ExportRow['source']['summary'] => rows[0].source.summary;
  return starLoop<OpticsGroup>(
    'optics',
    {
      rlnOpticsGroupName: ({ number }) => `opticsGroup${number}`,
      rlnOpticsGroup: ({ number }) => number,
      rlnMicrographOriginalPixelSize: (group) => first(group).image.pixelSize.toFixed(6),
      rlnMicrographPixelSize: (group) => first(group).image.pixelSize.toFixed(6),
      rlnVoltage: (group) => first(group).optics.kilovolts.toFixed(3),
      rlnSphericalAberration: (group) => first(group).optics.csMillimetres.toFixed(6),
      rlnAmplitudeContrast: (group) => first(group).optics.amplitudeContrast.toFixed(6),
      rlnImagePixelSize: (group) => first(group).image.pixelSize.toFixed(6),
      rlnImageSize: ({ box }) => box,
      rlnImageDimensionality: () => 2,
    },
    groups,
  );
}

function particleTable(groups: OpticsGroup[], stackFolder: string): string {
  const rows = groups.flatMap((group) => group.rows.map((row, section) => ({ ...row, group, section })));
  // The origin is the shift that centres the particle in its box.
  const origin = (position: number, { source }: ExportRow): string =>
    ((Math.round(position) - position) * source.summary.image.pixelSize).toFixed(4);
  return starLoop(
    'particles',
    {
      rlnImageName: ({ section, group }) =>
        starValue(`${String(section + 1).padStart(6, '0')}@${join(stackFolder, group.stack)}`),
      rlnMicrographName: ({ source }) => starValue(source.micrograph),
      rlnOpticsGroup: ({ group }) => group.number,
      rlnCoordinateX: ({ x }) => Math.round(x).toFixed(1),
      rlnCoordinateY: ({ y }) => Math.round(y).toFixed(1),
      rlnOriginXAngst: (row) => origin(row.x, row),
      rlnOriginYAngst: (row) => origin(row.y, row),
      rlnAngleRot: ({ angles }) => angles[0].toFixed(3),
      rlnAngleTilt: ({ angles }) => angles[1].toFixed(3),
      rlnAnglePsi: ({ angles }) => angles[2].toFixed(3),
      rlnDefocusU: ({ defocus }) => defocus[0].toFixed(1),
      rlnDefocusV: ({ defocus }) => defocus[1].toFixed(1),
      rlnDefocusAngle: ({ defocus }) => defocus[2].toFixed(3),
      rlnPhaseShift: ({ source }) => source.summary.optics.phaseShift.toFixed(3),
      rlnAutopickFigureOfMerit: ({ score }) => score.toFixed(4),
      rlnClassNumber: () => 1,
      rlnRandomSubset: (_, index) => 1 + (index % 2),
    },
    rows,
  );
}

/** A STAR file of RELION 3.1 and later, after a stack for each of its optics groups. */
export function relionFiles(
  rows: readonly ExportRow[],
  stem: string,
  stackFolder: string,
  boxPixels?: number,
): OutputFile[] {
  const groups = opticsGroups(rows, stem, boxPixels);
  const tables = [opticsTable(groups), particleTable(groups, stackFolder)];
  return [
    ...groups.map((group) => ({ name: group.stack, content: () => relionStack(group.rows, group.box) })),
    { name: `${stem}.star`, content: tables.map((table) => VERSION_LINE + table).join('\n') },
  ];
}
