/** Each report can stand alone, or lend its key figures, warnings, sections, scripts and styles to a larger one. */
import { format } from 'd3-format';
import type { Fsc } from '../../formats/fsc';
import { meanAndSd } from '../../math/statistics';
import type { Average } from '../../saxs/density/alignment/average';
import { resolutionOf } from '../../saxs/density/alignment/fsc';
import type { Ensemble } from '../../saxs/density/ensemble';
import type { DensitySummary, Reconstruction } from '../../saxs/density/reconstruction/reconstruct';
import { figureGrid, paragraph, table, type Figure, type KeyFigure, type Report } from '../page/index';
import { densityFigure, densityFitFigure, fscFigure, historyFigures } from './figures';
import { showChi2, showLength, showVolume } from './summary';
import { VIEW_ASSETS } from './view';

const POOR_CHI2 = 3;
const ONE_OF_MANY =
  'Many densities fit one profile, and their mirror images fit it equally. Trust only what an average of 20 or so keeps.';
const FSC_MEANING =
  'The FSC compares each map with the mean of the others. It measures how well the maps agree, and cannot tell whether they are right.';
const ALIGNMENT_COLUMNS = [
  'Correlation',
  'Resolution (Å)',
  { heading: 'Hand', text: true },
  { heading: 'Average', text: true },
];

/** The means, if there are several results. */
function keyFiguresOf(results: DensitySummary[]): KeyFigure[] {
  const figure = (label: string, unit: string, show: (value: number) => string, values: number[]): KeyFigure[] => {
    const { mean, sd } = meanAndSd(values);
    const note = values.length > 1 ? `the maps’ mean; SD ${format(',.2r')(sd)}` : undefined;
    return values.length > 0 ? [{ label, unit, note, value: show(mean) }] : [];
  };
  return [
    ...figure(
      'χ² of the density',
      '',
      showChi2,
      results.map(({ chi2 }) => chi2),
    ),
    ...figure(
      'Rg of the density',
      'Å',
      showLength,
      results.flatMap(({ rgAngstrom }) => rgAngstrom ?? []),
    ),
    ...figure(
      'Support volume',
      'Å³',
      showVolume,
      results.map(({ supportVolume }) => supportVolume),
    ),
  ];
}

export function densityWarnings(results: DensitySummary[]): string[] {
  const isImaginary = results.some(({ rgAngstrom }) => rgAngstrom === null);
  const unsettled = results.filter(({ converged }) => !converged).length;
  const poor = results.filter(({ chi2 }) => chi2 > POOR_CHI2).length;
  const which = (count: number): string =>
    results.length > 1 ? `${count} of the ${results.length} maps` : 'The density';
  return [
    isImaginary &&
      'The density’s curve rises from q = 0, so its Rg is imaginary and is not given. Mixed contrast does that, and so does repulsion.',
    poor > 0 &&
      `${which(poor)} fitted the profile poorly (χ² over ${POOR_CHI2}). Try another seed, slow mode or a lower shrink-wrap threshold, and check Dmax and the errors.`,
    unsettled > 0 && `${which(unsettled)} reached the step limit before χ² had settled.`,
  ].filter((warning) => warning !== false);
}

export function reconstructionReport(result: Reconstruction): Report {
  const { mode, dmaxAngstrom, seed, steps } = result;
  const figures = [
    densityFigure('Density', result.map),
    densityFitFigure(result.measured, [result.fit]),
    ...historyFigures(result.history),
  ];
  const how = `Made in ${mode} mode for a Dmax of ${showLength(dmaxAngstrom)} Å, from seed ${seed}, in ${steps} steps.`;
  return {
    title: 'Density from solution scattering',
    keyFigures: keyFiguresOf([result]),
    warnings: densityWarnings([result]),
    sections: [{ title: 'Density', content: [figureGrid(figures), paragraph(`${how} ${ONE_OF_MANY}`)] }],
    ...VIEW_ASSETS,
  };
}

function averageKeyFigures({
  resolutionAngstrom,
  resolutionSdAngstrom,
  isLimitedByGrid,
  aligned,
}: Average): KeyFigure[] {
  const note = isLimitedByGrid ? 'the limit of the grid' : `SD ${showLength(resolutionSdAngstrom)}, at an FSC of 0.5`;
  return [
    { label: 'Resolution', value: showLength(resolutionAngstrom), unit: 'Å', note },
    {
      label: 'Maps averaged',
      value: String(aligned.filter(({ isKept }) => isKept).length),
      note: `of ${aligned.length}`,
    },
  ];
}

function averageFigures({ map, fsc, aligned }: Average): Figure[] {
  const kept = aligned.filter(({ isKept }) => isKept).map((member) => member.fsc);
  return [densityFigure('Average density', map), fscFigure(fsc, kept)];
}

function alignmentCells({ aligned }: Average): string[][] {
  return aligned.map(({ correlation, fsc, mirrored, isKept }) => [
    correlation.toFixed(3),
    showLength(resolutionOf(fsc).resolutionAngstrom),
    mirrored ? 'mirrored' : 'as it was',
    isKept ? 'kept' : 'left out',
  ]);
}

export function averageReport(average: Average, names: string[]): Report {
  const rows = alignmentCells(average).map((cells, map) => [names[map], ...cells]);
  return {
    title: 'Average of densities',
    keyFigures: averageKeyFigures(average),
    sections: [
      { title: 'Average', content: [figureGrid(averageFigures(average)), paragraph(FSC_MEANING)] },
      { title: 'Maps', content: table([{ heading: 'Map', text: true }, ...ALIGNMENT_COLUMNS], rows) },
    ],
    ...VIEW_ASSETS,
  };
}

export function ensembleReport({ members, measured, average, seed }: Ensemble): Report {
  const [{ index: first, map, mode, dmaxAngstrom }] = members;
  const fit = densityFitFigure(
    measured,
    members.map((member) => member.fit),
  );
  const figures = [...(average ? averageFigures(average) : [densityFigure(`Map ${first}`, map)]), fit];
  const how = `Made in ${mode} mode for a Dmax of ${showLength(dmaxAngstrom)} Å, from seed ${seed}.`;
  const aligned = average ? alignmentCells(average) : [];
  const rows = members.map(({ index, seed, steps, chi2, rgAngstrom, supportVolume }, row) => [
    ...[index, seed, steps, showChi2(chi2), showLength(rgAngstrom), showVolume(supportVolume)],
    ...(aligned[row] ?? []),
  ]);
  const columns = ['Map', 'Seed', 'Steps', 'χ²', 'Rg (Å)', 'Support (Å³)', ...(average ? ALIGNMENT_COLUMNS : [])];
  return {
    title: 'Density from solution scattering',
    keyFigures: [...(average ? averageKeyFigures(average) : []), ...keyFiguresOf(members)],
    warnings: densityWarnings(members),
    sections: [
      { title: 'Density', content: [figureGrid(figures), paragraph(`${how} ${average ? FSC_MEANING : ONE_OF_MANY}`)] },
      { title: 'Maps', content: table(columns, rows) },
    ],
    ...VIEW_ASSETS,
  };
}

export function fscReport(fsc: Fsc, members: Fsc[], cutoff: number): Report {
  return {
    title: 'Resolution',
    sections: [{ title: 'Agreement by frequency', content: figureGrid([fscFigure(fsc, members, cutoff)]) }],
  };
}
