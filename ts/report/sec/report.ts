/** The report of a SEC analysis. */
import { range } from 'd3-array';
import { format } from 'd3-format';
import { pairDistribution } from '../../saxs/sasrec/fit';
import type { Analysis } from '../../sec/analyse';
import type { Decomposition } from '../../sec/decomposition';
import type { ComponentDensity } from '../../sec/densities';
import type { RigorousResult } from '../../sec/rigorous/optimise';
import { reconstructionReport } from '../density/index';
import { plot, seriesColour, type Content } from '../figures/index';
import { facts, figureGrid, paragraph, table, type Figure, type Report, type Section } from '../page/index';
import { factorFigures } from './factor-figures';
import { componentFigures } from './figures';
import { bufferFigure, sizeFigures } from './run-figures';
import { seriesMap, type MapColours } from './series-map';
import { averageTable, componentTable, errorTable, showWithError, type Cells } from './summary';

export interface ReportExtras {
  subtitle?: string;
  warnings?: string[];
  colours?: MapColours;
  densities?: ComponentDensity[];
}

const MEANINGS =
  'Each ± is one standard error, and a mass’s range spans two. The share is a component’s part of the area under the ' +
  'X-ray elution curve, where large species weigh more than their mass. EFA is evolving factor analysis, which assumes ' +
  'no shape of peak. SCD scores how much the profile changes with concentration.';
const ERROR_MEANINGS =
  'What each cause adds to the error of Rg, in Å. The parts add in quadrature. Drift is a change of Rg between the ' +
  'halves of a peak, and concentration is half the step to the other rank.';

const percent = format('.1%');

function methodFacts({ run, model, misfit, minorPeaks, foundCount, uv }: Decomposition): Section {
  const { frames, q } = run.xray;
  const buffers = { none: 'none subtracted', profile: 'from a file' };
  const content = facts([
    ['Frames', `${frames.length}, from ${frames[0]} to ${frames.at(-1)}`],
    ['q', `${q.length} points, from ${q[0].toFixed(4)} to ${q.at(-1)!.toFixed(4)} Å⁻¹`],
    ['Unit of the files’ q', run.qUnit?.text ?? '1/Å'],
    ['Buffer', Array.isArray(run.buffer) ? `frames ${run.buffer.join(' to ')}` : buffers[run.buffer]],
    ['Baseline', run.uvBaseline === 'derivative' ? `${run.baseline}; UV derivative` : run.baseline],
    ['Components that the data support', foundCount],
    ['Peak shape', model?.kind.toUpperCase() ?? 'none fitted'],
    ['X-ray signal unexplained', Number.isNaN(misfit) ? 'not fitted' : misfit > 0 ? percent(misfit) : 'only noise'],
    ['UV curve unexplained', uv ? percent(uv.misfit) : 'no UV used'],
    [
      'Minor peaks and dips',
      minorPeaks.map(({ frame, share }) => `frame ${frame} (${percent(share)})`).join(', ') || 'none',
    ],
  ]);
  return { title: 'How it was analysed', content };
}

function hoppingFigure({ hopScores, startScore, score, seed }: RigorousResult): Figure {
  const figure = plot({
    x: { label: 'Hop', whole: true },
    y: { label: 'Score' },
    guides: [{ y: startScore, label: 'start' }],
    series: [{ kind: 'points', x: range(1, hopScores.length + 1), y: hopScores }],
  });
  return {
    title: 'Basin hopping',
    figure,
    caption: `From ${startScore.toFixed(2)} to ${score.toFixed(2)}, with seed ${seed}. Higher is better.`,
  };
}

function distanceFigure(densities: ComponentDensity[]): Figure {
  const series = densities.map(({ index, transform }) => {
    const { rAngstrom, p } = pairDistribution(transform);
    const top = Math.max(...p);
    const label = `Component ${index + 1}, D_{max} ${transform.dmaxAngstrom.toFixed(0)} Å`;
    return {
      kind: 'line' as const,
      x: rAngstrom,
      y: p.map((value) => value / top),
      colour: seriesColour(index),
      label,
    };
  });
  return { title: 'P(r)', figure: plot({ x: { label: 'r (Å)' }, y: { label: 'P(r), relative to its top' }, series }) };
}

function tableOf([headings, ...rows]: Cells): Content {
  return rows.length > 0 && table(headings, rows);
}

function factorSection(decomposition: Decomposition): Section {
  const { significantCount, factors } = decomposition.factors;
  const rows = factors.map(({ window, peakFrame, rgAngstrom, rgErrorAngstrom, component }, row) => [
    `${row + 1}`,
    window.join('–'),
    `${peakFrame}`,
    showWithError(rgAngstrom, rgErrorAngstrom),
    component === undefined ? 'none' : `${component + 1}`,
  ]);
  const unresolved = significantCount > 0 && factors.length === 0;
  return {
    title: 'Model-free check',
    content: [
      paragraph(
        `Signals by SVD: ${significantCount}. Components: ${decomposition.components.length}.` +
          (unresolved ? ' Evolving factor analysis finds no windows of frames that separate the signals.' : ''),
      ),
      tableOf([['Factor', 'Window', 'Top', 'Rg (Å)', 'Component'], ...rows]),
      figureGrid(factorFigures(decomposition)),
    ],
  };
}

export function analysisReport(
  { decomposition, rigorous, averages = [] }: Analysis,
  extras: ReportExtras = {},
): Report {
  const { components, run } = decomposition;
  const { subtitle, warnings = [], colours, densities = [] } = extras;
  const map: Figure = {
    title: 'All frames, less buffer and baseline',
    figure: seriesMap(run.xray, colours),
    wide: true,
  };
  const densityReports = densities.map(({ density }) => reconstructionReport(density));
  const figures = [
    ...componentFigures(decomposition),
    ...sizeFigures(decomposition),
    ...(rigorous ? [hoppingFigure(rigorous)] : []),
    ...(densities.length > 0 ? [distanceFigure(densities)] : []),
  ];
  const errors = tableOf(errorTable(decomposition));
  return {
    title: 'SEC-SAXS components',
    subtitle,
    keyTable: [
      tableOf(componentTable(decomposition)),
      tableOf(averageTable(averages)),
      components.length > 0 && paragraph(MEANINGS),
    ],
    warnings: [
      ...warnings,
      ...densityReports.flatMap((report, at) =>
        (report.warnings ?? []).map((text) => `Component ${densities[at].index + 1}: ${text}`),
      ),
    ],
    sections: [
      { title: 'Components', content: figureGrid(figures) },
      ...(errors ? [{ title: 'Errors of Rg', content: [errors, paragraph(ERROR_MEANINGS)] }] : []),
      factorSection(decomposition),
      { title: 'Series', content: figureGrid([...bufferFigure(decomposition, averages), map]) },
      ...densityReports.map(({ sections }, at) => ({
        title: `Density of component ${densities[at].index + 1}`,
        content: sections.map(({ content }) => content),
      })),
      methodFacts(decomposition),
    ],
    styles: densityReports[0]?.styles,
    scripts: densityReports[0]?.scripts,
  };
}
