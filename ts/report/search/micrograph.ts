import type { Particle } from '../../matching/result';
import type { Grid } from '../../math/grid';
import { binImage, greyUrl, html, svg, type Html } from '../figures/index';

const MAX_EDGE = 2048;
const MIN_EDGE = 200;
/** Finer pixels show only more noise. */
const FINEST_ANGSTROM = 3.2;

/** The image in its own pixels' coordinates: the centre of pixel (x, y) lies at (x, y). */
function backdrop(image: Grid): Html {
  const edge = Math.max(image.size[0], image.size[1]);
  const forContrast = Math.floor(Math.min(FINEST_ANGSTROM / image.pixelAngstrom, edge / MIN_EDGE));
  const factor = Math.max(Math.ceil(edge / MAX_EDGE), forContrast);
  const binned = binImage(image, factor);
  return svg`<image x="-0.5" y="-0.5" width="${binned.size[0] * factor}" height="${binned.size[1] * factor}"
    href="${greyUrl(binned, { maxEdge: MAX_EDGE })}"/>`;
}

function pick({ x, y, score, significant }: Particle, index: number, radius: number): Html {
  return svg`<g class="pick ${significant ? '' : 'weak'}" data-particle="${index + 1}"
    transform="translate(${x.toFixed(1)} ${y.toFixed(1)})"><title>Particle ${index + 1}, score ${score.toFixed(1)}</title>
    <circle r="${radius.toFixed(1)}"/><text y="${(-radius).toFixed(1)}" dy="1.2em">${index + 1}</text></g>`;
}

/** The micrograph with a ring round each particle. viewer.page.js lets it be zoomed; search.css styles it. */
export function micrographFigure(image: Grid, particles: Particle[] = [], radiusAngstrom = 0): Html {
  const [width, height] = image.size;
  // The best are drawn last, on top.
  const picks = particles
    .map((particle, index) => pick(particle, index, radiusAngstrom / image.pixelAngstrom))
    .reverse();
  const picture = svg`<svg viewBox="-0.5 -0.5 ${width} ${height}" role="img" aria-label="The micrograph"
    style="aspect-ratio:${width}/${height}">${backdrop(image)}${picks}</svg>`;
  return html`<div class="micrograph" data-pixel-angstrom="${image.pixelAngstrom}">
    ${picture}
    <div class="tools" hidden>
      <button data-zoom="2" aria-label="Zoom in">+</button>
      <button data-zoom="0.5" aria-label="Zoom out">−</button>
      <button data-zoom="0">Fit</button>
      ${particles.length > 0 && html`<label><input type="checkbox" checked /> Picks</label>`}
    </div>
    <div class="scale-bar" hidden></div>
  </div>`;
}
