import { format } from 'd3-format';
import type { Particle, SearchResult } from '../../matching/result';
import { resizeAboutCentre, type Grid } from '../../math/grid';
import { RAD_PER_DEGREE, toEuler } from '../../math/rotation';
import { greyImage, html, type Html } from '../figures/index';
import { table } from '../page/index';

/** These keep a report of a crowded micrograph to a few megabytes. */
export const MAX_PICTURES = 200;
export const MAX_ROWS = 5000;
const THUMBNAIL_EDGE = 80;
/** A picture's width, in the template's radii. */
const THUMBNAIL_RADII = 2.2;

/** A template is mostly empty, so its extremes, not its SD, set the contrast. */
function fullRange({ values }: Grid): [number, number] {
  const extreme = values.reduce((largest, value) => Math.max(largest, Math.abs(value - values[0])), 0);
  return [values[0] - 0.6 * extreme, values[0] + 0.6 * extreme];
}

function card(result: SearchResult, found: Particle, number: number, radiusAngstrom: number): Html {
  const { particle, template } = result.cutOut(found);
  const edge = Math.min(particle.size[0], Math.ceil((THUMBNAIL_RADII * radiusAngstrom) / particle.pixelAngstrom));
  const middle = (image: Grid): Grid => resizeAboutCentre(image, [edge, edge, 1]);
  return html`<figure data-particle="${number}">
    ${greyImage(middle(particle), `Particle ${number}`, { maxEdge: THUMBNAIL_EDGE })}
    ${greyImage(middle(template), `Template ${number}`, { maxEdge: THUMBNAIL_EDGE, range: fullRange(template) })}
    <figcaption>
      <b>${number}</b>
      ${!found.significant && html`<span class="weak">not significant</span>`}
      <span>score ${found.score.toFixed(1)}</span>
    </figcaption>
  </figure>`;
}

/** Each particle beside its template. */
export function gallery(result: SearchResult, radiusAngstrom: number): Html {
  const cards = result.particles
    .slice(0, MAX_PICTURES)
    .map((particle, index) => card(result, particle, index + 1, radiusAngstrom));
  return html`<div class="gallery">${cards}</div>`;
}

export function particleTable(particles: Particle[]): Html {
  const tenths = format('.1f');
  const rows = particles.slice(0, MAX_ROWS).map((particle, index) => {
    const { phiRad, thetaRad, psiRad } = toEuler(particle.rotation);
    return [
      html`<span data-particle="${index + 1}">${index + 1}</span>`,
      particle.score.toFixed(2),
      particle.significant ? 'yes' : 'no',
      format('.2f')(particle.peak.z),
      ...[particle.minusLogP, particle.x, particle.y].map(tenths),
      ...[phiRad, thetaRad, psiRad].map((angle) => tenths(angle / RAD_PER_DEGREE)),
      format('.0f')((particle.defocus.firstAngstrom + particle.defocus.secondAngstrom) / 2),
    ];
  });
  const columns = ['No.', 'Score', { heading: 'Significant', text: true }, 'Grid z', '−ln p', 'x (px)', 'y (px)'];
  return table([...columns, 'φ (°)', 'θ (°)', 'ψ (°)', 'Defocus (Å)'], rows, { sortable: true });
}
