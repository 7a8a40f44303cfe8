import { range } from 'd3-array';
import { format } from 'd3-format';
import { pairDistribution } from '../../saxs/sasrec/fit';
import type { Analysis } from '../../sec/analyse';
import type { Decomposition } from '../../sec/decomposition';
import type { ComponentDensity } from '../../sec/densities';
import type { RigorousResult } from '../../sec/rigorous/optimise';
import { reconstructionReport } from '../density/index';
import { plot, seriesColour } from '../figures/index';
import { facts, figureGrid, paragraph, table, type Figure, type Report, type Section } from '../page/index';
import { componentFigures } from './figures';
import { seriesMap, type MapColours } from './series-map';
import { COMPONENT_COLUMNS, componentCells, showRg } from './summary';

export interface ReportExtras {
  subtitle?: string;
  warnings?: string[];
  colours?: MapColours;
  densities?: ComponentDensity[];
}

const MEANINGS =
  'The share is a component’s part of the area under the X-ray elution curve, where large species weigh more than their mass. ' +
  'Quality runs from 0 to 1, and falls where two components have nearly one Rg. SCD scores how much the profile changes ' +
  'with concentration. Errors hold the noise and the fit of the peaks, but not a peak shape that is wrong.';

const percent = format('.1%');

function methodFacts({ run, model, misfit, minorPeaks, foundCount, uv }: Decomposition): Section {
  const { frames, q } = run.xray;
  const buffers = { none: 'none subtracted', profile: 'from a file' };
  const content = facts([
    ['Frames', `${frames.length}, from ${frames[0]} to ${frames.at(-1)}`],
    ['q', `${q.length} points, from ${q[0].toFixed(4)} to ${q.at(-1)!.toFixed(4)} Å⁻¹`],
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

export function analysisReport({ decomposition, rigorous }: Analysis, extras: ReportExtras = {}): Report {
  const { components, run } = decomposition;
  const { subtitle, warnings = [], colours, densities = [] } = extras;
  const map: Figure = {
    title: 'All frames, less buffer and baseline',
    figure: seriesMap(run.xray, colours),
    wide: true,
  };
  const densityReports = densities.map(({ density }) => reconstructionReport(density));
  const figures = componentFigures(decomposition);
  const summary =
    components.length > 0 ? [table(COMPONENT_COLUMNS, components.map(componentCells)), paragraph(MEANINGS)] : [];
  const further = [
    ...(rigorous ? [hoppingFigure(rigorous)] : []),
    ...(densities.length > 0 ? [distanceFigure(densities)] : []),
  ];
  return {
    title: 'SEC-SAXS components',
    subtitle,
    warnings: [
      ...warnings,
      ...densityReports.flatMap((report, at) =>
        (report.warnings ?? []).map((text) => `Component ${densities[at].index + 1}: ${text}`),
      ),
    ],
    keyFigures: components.map((component, row) => ({
      label: `Rg of component ${row + 1}`,
      value: showRg(component),
      unit: component.guinier && 'Å',
      note: `${percent(component.proportion)} of the signal${component.reliable ? '' : ', not reliable'}`,
    })),
    sections: [
      { title: 'Components', content: [summary, figureGrid([...figures, ...further])] },
      { title: 'Series', content: figureGrid([map]) },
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
