import { format } from 'd3-format';
import { script, styles } from '../../../build/pages/explorer';
import type { SearchResult } from '../../matching/result';
import type { Template } from '../../matching/template/template';
import type { Grid } from '../../math/grid';
import { html } from '../figures/index';
import { figureGrid, type KeyFigure, type Report, type Section } from '../page/index';
import { formatDuration } from '../text';
import { hasUnsureOrientation } from './choice';
import { ctfSection, type ShownFit } from './ctf';
import { findingsOf, scoresOf, type Exploration } from './exploration';
import { coarseModelOf, pictureOf } from './pictures';
import { agreementFigure, survivalFigure } from './plots';
import { settingsFacts } from './settings';

export interface SearchReportInput {
  result: SearchResult;
  /** The micrograph that was searched. */
  image: Grid;
  imageName: string;
  /** How the page's exports name the micrograph; `imageName` by default. */
  imagePath?: string;
  modelName: string;
  template: Pick<Template, 'volume' | 'radiusAngstrom'>;
  ctf?: ShownFit;
  warnings?: string[];
}

/** The part of a search's report that stands still, and the data of the part that is explored. Both are plain data. */
export interface SearchFindings {
  report: Report;
  exploration: Exploration;
}

function keyFigures({
  particles,
  refinedThreshold,
  orientations,
  planeOffsetsAngstrom,
  run,
}: SearchResult): KeyFigure[] {
  const significant = particles.filter((particle) => particle.significant);
  const planes = planeOffsetsAngstrom.length;
  const sure = {
    label: 'Sure of their orientation',
    value: String(significant.filter((particle) => !hasUnsureOrientation(particle)).length),
    note: `of the ${significant.length} significant`,
  };
  const searched = {
    label: 'Orientations',
    value: format(',')(orientations.count),
    note: `in ${planes} defocus plane${planes > 1 ? 's' : ''}`,
  };
  return [
    { label: 'Significant particles', value: String(significant.length), note: `of ${particles.length} listed` },
    significant.some(({ orientationMargin }) => orientationMargin !== undefined) ? sure : searched,
    { label: 'Best score', value: particles[0]?.score.toFixed(1) ?? 'none', note: 'in SDs of the noise' },
    { label: 'Threshold', value: refinedThreshold.toFixed(2), note: 'for a refined score' },
    {
      label: 'Time',
      value: formatDuration(run.scanSeconds + run.refineSeconds),
      note: run.backend === 'gpu' ? 'on the GPU' : `on ${run.threads} CPU thread${run.threads > 1 ? 's' : ''}`,
    },
  ];
}

function statistics(result: SearchResult): Section[] {
  const figures = [
    ...(result.agreement?.length ? [agreementFigure(result.agreement)] : []),
    ...(result.survival.length > 0 ? [survivalFigure(result)] : []),
  ];
  return figures.length > 0 ? [{ title: 'Statistics of the search', content: figureGrid(figures) }] : [];
}

export function searchFindings(input: SearchReportInput): SearchFindings {
  const { result, imageName, imagePath = imageName, modelName } = input;
  return {
    report: {
      title: 'Template search',
      subtitle: `${imageName}, searched with ${modelName}`,
      keyFigures: keyFigures(result),
      warnings: input.warnings,
      sections: [
        ...statistics(result),
        ...(input.ctf ? [ctfSection(input.ctf)] : []),
        { title: 'Settings', content: settingsFacts(result) },
      ],
    },
    exploration: {
      picture: pictureOf(input.image),
      model: coarseModelOf(input.template),
      scores: scoresOf(result),
      findings: findingsOf(result, imagePath, modelName),
    },
  };
}

/** The whole of report.html, with the explorer's script and data inside it. */
export function searchReport({ report, exploration }: SearchFindings): Report {
  // No name in the data may close the element that holds it.
  const json = JSON.stringify(exploration).replaceAll('<', '\\u003c');
  const data = { markup: `<script type="application/json" id="exploration">${json}</script>` };
  const opening = html`<ewald-explorer></ewald-explorer>
    <noscript
      ><p class="warning">The micrograph and its picks are drawn by a script. Open this file in a browser.</p></noscript
    >
    ${data}`;
  return { ...report, opening, styles: [styles], scripts: [script] };
}
