/** Builds a search's report.html: fixed sections, and the data that the explorer's script shows. */
import { format } from 'd3-format';
import { script, styles } from '../../../build/pages/explorer';
import type { SearchResult } from '../../matching/result';
import type { Template } from '../../matching/template/template';
import type { Grid } from '../../math/grid';
import { html } from '../figures/index';
import { figureGrid, type KeyFigure, type Report, type Section } from '../page/index';
import { formatDuration } from '../text';
import { hasUnsureOrientation } from './choice';
import { courseOf, courseSections, notesSections, recallFigure } from './course';
import { ctfSection, type ShownFit } from './ctf';
import type { Exploration } from './exploration';
import { findingsOf } from './findings';
import { coarseModelOf, pictureOf, scorePictureOf } from './pictures';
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
  /** What else the run said, such as what it assumed. */
  notes?: string[];
}

/** The part of a search's report that stands still, and the data of the part that is explored. All is plain data. */
export interface SearchFindings {
  report: Report;
  exploration: Exploration;
  /** They close the report. The app first puts them in its form's words. */
  notes: string[];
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
    ...(result.plan ? [recallFigure(result.plan, result.refinedThreshold)] : []),
    ...(result.survival.length > 0 ? [survivalFigure(result)] : []),
  ];
  return figures.length > 0 ? [{ title: 'Statistics of the search', content: figureGrid(figures) }] : [];
}

export function searchFindings(input: SearchReportInput): SearchFindings {
  const { result, imageName, imagePath = imageName, modelName, notes = [] } = input;
  const course = courseOf(result);
  return {
    report: {
      title: 'Template search',
      subtitle: `${imageName}, searched with ${modelName}`,
      keyFigures: keyFigures(result),
      warnings: input.warnings,
      sections: [
        ...courseSections(result),
        ...statistics(result),
        ...(input.ctf ? [ctfSection(input.ctf)] : []),
        { title: 'Settings', content: settingsFacts(result) },
      ],
    },
    exploration: {
      picture: pictureOf(input.image),
      model: coarseModelOf(input.template),
      scores: result.scoreMap && scorePictureOf(result.scoreMap, result.imageSize),
      findings: findingsOf(result, imagePath, modelName),
    },
    notes: notes.filter((note) => !course.includes(note)),
  };
}

/** The whole of report.html, with the explorer's script and data inside it. */
export function searchReport({ report, exploration, notes }: SearchFindings): Report {
  // No name in the data may close the element that holds it.
  const json = JSON.stringify(exploration).replaceAll('<', '\\u003c');
  const data = { markup: `<script type="application/json" id="exploration">${json}</script>` };
  const opening = html`<ewald-explorer></ewald-explorer>
    <noscript
      ><p class="warning">The micrograph and its picks are drawn by a script. Open this file in a browser.</p></noscript
    >
    ${data}`;
  const sections = [...report.sections, ...notesSections(notes)];
  return { ...report, opening, sections, styles: [styles], scripts: [script] };
}
