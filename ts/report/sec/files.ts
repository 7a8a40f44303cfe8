/** The files that a SEC analysis writes. */
import { writeColumns, writeProfile } from '../../formats/profile/write';
import { pairDistribution } from '../../saxs/sasrec/fit';
import type { Analysis } from '../../sec/analyse';
import type { Decomposition } from '../../sec/decomposition';
import type { ComponentDensity } from '../../sec/densities';
import type { Run } from '../../sec/loading/load';
import { analysisRecord } from '../../sec/record';
import type { RangeConcentrations } from '../../sec/range-concentrations';
import { frameProfile, type ElutionCurve } from '../../sec/series';
import { reconstructionFiles } from '../density/index';
import type { OutputFile } from '../output-file';
import { showRg } from './summary';

export const RECORD_NAME = 'analysis.json';
/** Every name that an analysis may write. */
export const RESULT_NAMES =
  /^(analysis\.json|report\.html|(uv_)?elution\.txt|(rg_curve|ranges|efa_curves)\.txt|(average_\d+-\d+|efa_\d+)\.dat|uv_spectra\.txt|component_\d+(_interaction|_pr|_density\w*)?\.(dat|fit|mrc))$/;

const componentStem = (row: number): string => `component_${row + 1}`;

function recordFile({ decomposition, rigorous, averages }: Analysis): OutputFile {
  const record = analysisRecord(decomposition, rigorous, averages);
  return { name: RECORD_NAME, content: `${JSON.stringify(record, null, 2)}\n` };
}

function elutionFile(name: string, { frames, values }: ElutionCurve, parts: { curve: Float64Array }[]): OutputFile {
  const names = ['frame measured', ...parts.map((_, row) => componentStem(row))].join(' ');
  return { name, content: writeColumns([frames, values, ...parts.map(({ curve }) => curve)], [names]) };
}

function uvFiles({ uv }: Decomposition): OutputFile[] {
  if (!uv) return [];
  const columns = [uv.series.wavelengthsNm, ...uv.components.flatMap(({ spectrum, sigma }) => [spectrum, sigma])];
  const names = ['wavelength', ...uv.components.map((_, row) => `${componentStem(row)} error`)].join(' ');
  return [
    elutionFile('uv_elution.txt', uv.elution, uv.components),
    { name: 'uv_spectra.txt', content: writeColumns(columns, [names]) },
  ];
}

function averageFiles({ averages = [] }: Analysis): OutputFile[] {
  return averages.map(({ frames, frameCount, profile }) => ({
    name: `average_${frames.join('-')}.dat`,
    content: writeProfile(profile, [
      `Mean of ${frameCount} frames from ${frames.join(' to ')}, less buffer and baseline`,
    ]),
  }));
}

function factorFiles({ factors: { frames, factors } }: Decomposition): OutputFile[] {
  if (factors.length === 0) return [];
  const names = ['frame', ...factors.map((_, row) => `efa_${row + 1}`)].join(' ');
  return [
    ...factors.map(({ profile, peakFrame }, row) => ({
      name: `efa_${row + 1}.dat`,
      content: writeProfile(profile, [`Evolving factor ${row + 1} at its top, frame ${peakFrame}`]),
    })),
    { name: 'efa_curves.txt', content: writeColumns([frames, ...factors.map(({ curve }) => curve)], [names]) },
  ];
}

/** One row for each frame of each component's ranges. */
export function rangesFile(components: RangeConcentrations[][]): OutputFile {
  const rows = components.flatMap((ranges, row) =>
    ranges.flatMap(({ frames, values }, half) =>
      Array.from(frames, (frame, at) => [row + 1, half + 1, frame, values[at]]),
    ),
  );
  const columns = [0, 1, 2, 3].map((column) => rows.map((row) => row[column]));
  return { name: 'ranges.txt', content: writeColumns(columns, ['component range frame concentration']) };
}

/** The record comes last, so a folder that has it is complete. */
export function analysisFiles(analysis: Analysis): OutputFile[] {
  const { components, elution, rgCurve } = analysis.decomposition;
  const profiles = components.flatMap((component, row) => {
    const title = `Component ${row + 1} at its top, frame ${component.peakFrame}`;
    const { profile, interaction } = component;
    return [
      {
        name: `${componentStem(row)}.dat`,
        content: writeProfile(profile, [title, `Rg: ${showRg(component).replace('±', '+/-')}`]),
      },
      ...(interaction
        ? [
            {
              name: `${componentStem(row)}_interaction.dat`,
              content: writeProfile(interaction, [`${title}: interference`]),
            },
          ]
        : []),
    ];
  });
  const { frames, rgAngstrom, rgErrorAngstrom, i0, scores } = rgCurve;
  return [
    ...profiles,
    ...averageFiles(analysis),
    ...factorFiles(analysis.decomposition),
    elutionFile('elution.txt', elution, components),
    {
      name: 'rg_curve.txt',
      content: writeColumns([frames, rgAngstrom, rgErrorAngstrom, i0, scores], ['frame Rg error I0 score']),
    },
    ...uvFiles(analysis.decomposition),
    recordFile(analysis),
  ];
}

export function densityFiles({ index, transform, density }: ComponentDensity): OutputFile[] {
  const { rAngstrom, p, sigma } = pairDistribution(transform);
  return [
    { name: `${componentStem(index)}_pr.dat`, content: writeColumns([rAngstrom, p, sigma], ['r P(r) error']) },
    ...reconstructionFiles(density).map(({ name, content }) => ({
      name: `${componentStem(index)}_density${name}`,
      content,
    })),
  ];
}

/** A run as the files that a beamline would give. */
export function runFiles({ xray, uv }: Run): OutputFile[] {
  const frames = [...xray.frames].map((frame) => ({
    name: `frame_${frame}.dat`,
    content: writeProfile(frameProfile(xray, frame)),
  }));
  return uv ? [...frames, { name: 'run_UV.txt', content: writeColumns([uv.wavelengthsNm, ...uv.values]) }] : frames;
}
