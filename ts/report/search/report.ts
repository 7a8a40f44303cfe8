import { format } from 'd3-format';
import type { SearchResult } from '../../matching/result';
import type { Grid } from '../../math/grid';
import { html, type Content } from '../figures/index';
import { figureGrid, paragraph, type KeyFigure, type Report } from '../page/index';
import { formatDuration } from '../text';
import { micrographFigure } from './micrograph';
import { gallery, MAX_PICTURES, MAX_ROWS, particleTable } from './particles';
import { survivalFigure, viewsFigure } from './plots';
import styles from './search.css?raw';
import { settingsFacts } from './settings';
import viewer from './viewer.page.js?raw';

export interface SearchReportInput {
  result: SearchResult;
  /** The micrograph that was searched. */
  image: Grid;
  imageName: string;
  modelName: string;
  /** The template's, for the rings. */
  radiusAngstrom: number;
  warnings?: string[];
}

/** What a report needs in order to show `micrographFigure`. */
export const VIEWER_ASSETS = { styles: [styles], scripts: [viewer] };

function keyFigures({
  particles,
  refinedThreshold,
  orientations,
  planeOffsetsAngstrom,
  run,
}: SearchResult): KeyFigure[] {
  const significant = particles.filter((particle) => particle.significant).length;
  return [
    { label: 'Significant particles', value: String(significant), note: `of ${particles.length} listed` },
    { label: 'Best score', value: particles[0]?.score.toFixed(1) ?? 'none', note: 'in SDs of the noise' },
    { label: 'Threshold', value: refinedThreshold.toFixed(2), note: 'for a refined score' },
    {
      label: 'Orientations',
      value: format(',')(orientations.count),
      note: `in ${planeOffsetsAngstrom.length} defocus plane${planeOffsetsAngstrom.length > 1 ? 's' : ''}`,
    },
    {
      label: 'Time',
      value: formatDuration(run.scanSeconds + run.refineSeconds),
      note: run.backend === 'gpu' ? 'on the GPU' : `on ${run.threads} CPU thread${run.threads > 1 ? 's' : ''}`,
    },
  ];
}

function picks({ result, image, radiusAngstrom }: SearchReportInput): Content {
  const { particles, settings } = result;
  const micrograph = micrographFigure(image, particles.slice(0, MAX_ROWS), radiusAngstrom);
  if (particles.length === 0) {
    const advice = 'If particles were expected, check the pixel size, the defocus and the angular step.';
    return [paragraph(`No peak passed ${settings.pickThreshold}. ${advice}`), micrograph];
  }
  return html`<div class="viewer">${micrograph}${gallery(result, radiusAngstrom)}</div>
    <p class="legend">
      Solid rings are significant, dashed ones are not. Double-click to zoom, and drag to move. x runs right and y down.
      Each particle stands beside its template${particles.length > MAX_PICTURES && `, for the best ${MAX_PICTURES}`}.
    </p>`;
}

function list({ particles }: SearchResult): Content {
  return html`${particleTable(particles)}
    <p class="legend">
      ${particles.length > MAX_ROWS && `These are the best ${MAX_ROWS} of ${particles.length}; result.json has all.`}
      The score is that of the refined pose, and grid z that of the peak before refinement. −ln p ranks particles, and
      is no false-positive rate. Pixels count from 0; φ, θ and ψ are RELION's rot, tilt and psi.
    </p>`;
}

/** The report of one search, for report.html and for the web app. */
export function searchReport(input: SearchReportInput): Report {
  const { result } = input;
  const hasParticles = result.particles.length > 0;
  const figures = [survivalFigure(result), ...(hasParticles ? [viewsFigure(result.particles)] : [])];
  return {
    title: 'Template search',
    subtitle: `${input.imageName}, searched with ${input.modelName}`,
    keyFigures: keyFigures(result),
    warnings: input.warnings,
    sections: [
      { title: 'Picks', content: picks(input) },
      ...(hasParticles ? [{ title: 'Particles', content: list(result) }] : []),
      { title: 'Statistics', content: figureGrid(figures) },
      { title: 'Settings', content: settingsFacts(result) },
    ],
    ...VIEWER_ASSETS,
  };
}
