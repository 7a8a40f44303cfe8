/** The export for RELION 3.1 and later: a STAR file with optics groups, and stacks of the particles' boxes. */
import { group, least, max } from 'd3-array';
import { join } from 'pathe';
import { InputError } from '../../errors';
import { starLoop, starValue } from '../../formats/star/write';
import type { OutputFile } from '../output-file';
import type { ExportRow } from './source';
import { relionStack } from './stack';

const VERSION_LINE = '# version 30001\n\n';

interface OpticsGroup {
  number: number;
  rows: ExportRow[];
  /** The particles' boxes, if the list has any. */
  stack?: { path: string; box: number };
}

type Columns<Row> = Record<string, (row: Row, index: number) => string | number>;
type Row = ExportRow & { group: OpticsGroup; place: number };

function opticsGroups(rows: readonly ExportRow[]): OpticsGroup[] {
  const byOptics = group(
    rows,
    ({
      source: {
        summary: { image, optics },
      },
    }) => [image.pixelSize, optics.kilovolts, optics.csMillimetres, optics.amplitudeContrast].join(),
  );
  return [...byOptics.values()].map((members, index) => ({ number: index + 1, rows: members }));
}

function opticsTable(groups: OpticsGroup[]): string {
  const first = ({ rows }: OpticsGroup): ExportRow['source']['summary'] => rows[0].source.summary;
  const boxes: Columns<OpticsGroup> = {
    rlnImagePixelSize: (group) => first(group).image.pixelSize.toFixed(6),
    rlnImageSize: ({ stack }) => stack!.box,
    rlnImageDimensionality: () => 2,
  };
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
      ...(groups.every(({ stack }) => stack) && boxes),
    },
    groups,
  );
}

/** The origin is the shift that brings a particle to the centre of its box. */
function originColumns(centreOf: (position: number, row: Row) => number): Columns<Row> {
  const origin = (position: number, row: Row): string =>
    ((centreOf(position, row) - position) * row.source.summary.image.pixelSize).toFixed(4);
  return { rlnOriginXAngst: (row) => origin(row.x, row), rlnOriginYAngst: (row) => origin(row.y, row) };
}

function imageName(section: number, { group }: Row): string {
  return starValue(`${String(section).padStart(6, '0')}@${group.stack!.path}`);
}

const IN_MICROGRAPH: Columns<Row> = {
  rlnMicrographName: ({ source }) => starValue(source.micrograph),
  rlnOpticsGroup: ({ group }) => group.number,
  rlnCoordinateX: ({ x }) => Math.round(x).toFixed(1),
  rlnCoordinateY: ({ y }) => Math.round(y).toFixed(1),
  ...originColumns(Math.round),
};

const IN_STACK: Columns<Row> = {
  rlnImageName: (row) => imageName(row.section!, row),
  rlnOpticsGroup: ({ group }) => group.number,
  ...originColumns((_, { group }) => group.stack!.box >> 1),
};

/** `placeColumns` say where each particle lies. */
function starFile(groups: OpticsGroup[], placeColumns: Columns<Row>): string {
  const rows = groups.flatMap((group) => group.rows.map((row, place) => ({ ...row, group, place })));
  const particles = starLoop<Row>(
    'particles',
    {
      ...placeColumns,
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
  return [opticsTable(groups), particles].map((table) => VERSION_LINE + table).join('\n');
}

/** A STAR file of positions and angles with no stack, from which RELION can extract the particles. */
export function relionCoordinates(rows: readonly ExportRow[]): string {
  return starFile(opticsGroups(rows), IN_MICROGRAPH);
}

/** The picks in a stack that was searched. RELION takes one pose an image, so each keeps the pick nearest its centre. */
function starOfSearchedStacks(rows: readonly ExportRow[]): string {
  const groups = [...group(rows, ({ source }) => source)].map(([{ micrograph, summary }, own], index) => {
    const [box] = summary.image.size;
    const offCentre = ({ x, y }: ExportRow): number => Math.hypot(x - (box >> 1), y - (box >> 1));
    const bySection = group(own, ({ section }) => section);
    const nearest = [...bySection.values()].map((picks) => least(picks, offCentre)!);
    return { number: index + 1, rows: nearest, stack: { path: micrograph, box } };
  });
  return starFile(groups, IN_STACK);
}

/** A stack for each optics group, then the STAR file. */
export function relionFiles(
  rows: readonly ExportRow[],
  stem: string,
  stackFolder: string,
  boxPixels?: number,
): OutputFile[] {
  const name = `${stem}.star`;
  if (rows.some(({ section }) => section)) return [{ name, content: starOfSearchedStacks(rows) }];
  const groups = opticsGroups(rows).map((group, _, all) => {
    const wanted = boxPixels ?? max(group.rows, ({ source }) => source.summary.image.boxPixels);
    if (!wanted) throw new InputError('The results state no box for the particles. Give one with --box.');
    const stackName = `${stem}${all.length > 1 ? `_${group.number}` : ''}.mrcs`;
    return { ...group, stackName, stack: { path: join(stackFolder, stackName), box: 2 * Math.ceil(wanted / 2) } };
  });
  return [
    ...groups.map(({ stackName, rows, stack }) => ({ name: stackName, content: () => relionStack(rows, stack.box) })),
    { name, content: starFile(groups, { rlnImageName: (row) => imageName(row.place + 1, row), ...IN_MICROGRAPH }) },
  ];
}
