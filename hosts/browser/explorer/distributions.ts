/** Figures of the picks on show: their orientations, how sure those are, and their heights in the sample. */
import { max, min, quantile, range, rollup, tickStep } from 'd3-array';
import { multiply, RAD_PER_DEGREE, toEuler } from '../../../ts/math/rotation';
import { canvas, rounded } from '../../../ts/report/figures/axes';
import { GREY, INK, PALETTE } from '../../../ts/report/figures/colours';
import { svg, type Html } from '../../../ts/report/figures/html';
import { plot } from '../../../ts/report/figures/plot';
import type { Series } from '../../../ts/report/figures/series';
import { figureGrid, type Figure } from '../../../ts/report/page/blocks';
import { hasUnsureOrientation, SURE_MARGIN } from '../../../ts/report/search/choice';
import type { Findings, ListedParticle } from '../../../ts/report/search/findings';
import { rotationOf } from './layers';
import { heightNm } from './quantities';

const [SURE_COLOUR, UNSURE_COLOUR] = PALETTE;
const MAP = { width: 480, height: 306, centreX: 250, centreY: 158, halfWidth: 220, halfHeight: 110 };
/** A symmetric model's views are repeated over the sphere, up to this many dots in all. */
const MAX_DOTS = 6000;
const LEAST_FOR_HISTOGRAM = 20;

const dotRadius = (picks: ListedParticle[]): number => (picks.length > 300 ? 1.6 : 2.8);

/** Hammer's projection, which keeps areas, so that an even spread of views looks even. */
function onMap(phiRad: number, thetaRad: number): string {
  const stretch = 1 / Math.sqrt(1 + Math.sin(thetaRad) * Math.cos(phiRad / 2));
  const x = MAP.centreX + MAP.halfWidth * stretch * Math.sin(thetaRad) * Math.sin(phiRad / 2);
  const y = MAP.centreY - MAP.halfHeight * stretch * Math.cos(thetaRad);
  return `${rounded(x)} ${rounded(y)}`;
}

function graticule(): Html {
  const at = (phi: number, theta: number): string => onMap(phi * RAD_PER_DEGREE, theta * RAD_PER_DEGREE);
  const meridian = (phi: number): string =>
    `M${range(0, 181, 3)
      .map((theta) => at(phi, theta))
      .join('L')}`;
  const parallel = (theta: number): string =>
    `M${range(-180, 181, 6)
      .map((phi) => at(phi, theta))
      .join('L')}`;
  const lines = [...[-120, -60, 0, 60, 120].map(meridian), ...[30, 60, 90, 120, 150].map(parallel)];
  const label = (place: string, text: string, dx: number, dy: number): Html =>
    svg`<text transform="translate(${place})" x="${dx}" y="${dy}">${text}</text>`;
  return svg`<path d="${lines.join('')}" fill="none" stroke="${GREY}" stroke-width="0.5"/>
    <path d="${meridian(-180)}${meridian(180)}" fill="none" stroke="${INK}"/>
    <g text-anchor="middle">${label(at(0, 0), 'θ = 0°', 0, -7)}${label(at(0, 180), 'θ = 180°', 0, 16)}
    ${label(at(-180, 90), '90°', -15, 4)}${label(`${MAP.centreX} ${MAP.height}`, 'φ from −180° to 180°', 0, -4)}</g>`;
}

function viewsFigure(picks: ListedParticle[], { symmetry }: Findings): Figure {
  const copies = Math.max(1, Math.min(symmetry.length, Math.floor(MAX_DOTS / picks.length)));
  const dotsOf = (pick: ListedParticle): string[] =>
    range(copies).map((copy) => {
      const member = symmetry[(pick.number * copies + copy) % symmetry.length];
      const { phiRad, thetaRad } = toEuler(multiply(rotationOf(pick), member));
      return `M${onMap(phiRad, thetaRad)}h0`;
    });
  const width = Math.min(7, Math.max(2, 110 / Math.sqrt(picks.length * copies)));
  const dots = (own: ListedParticle[], colour: string): Html =>
    svg`<path d="${own.flatMap(dotsOf).join('')}" stroke="${colour}" stroke-width="${width}" stroke-linecap="round"/>`;
  const unsure = picks.filter(hasUnsureOrientation);
  const sure = picks.filter((pick) => !hasUnsureOrientation(pick));
  const content = svg`${graticule()}${dots(unsure, UNSURE_COLOUR)}${dots(sure, SURE_COLOUR)}`;
  const notes = [
    'Equal areas hold equal shares of the sphere. A crowd at one spot is a preferred orientation, or an artefact.',
    copies > 1 && ' Each view is repeated by the model’s symmetry.',
    unsure.length > 0 && ' Orange views are unsure.',
  ];
  return {
    title: 'Viewing directions',
    figure: canvas(MAP.width, MAP.height, 'The picks’ viewing directions', content),
    caption: notes,
  };
}

function marginFigure(picks: ListedParticle[]): Figure {
  const seriesOf = (isUnsure: boolean): Series => {
    const own = picks.filter((pick) => hasUnsureOrientation(pick) === isUnsure);
    return {
      kind: 'points',
      x: own.map(({ score }) => score),
      y: own.map(({ orientationMargin }) => orientationMargin ?? NaN),
      colour: isUnsure ? UNSURE_COLOUR : SURE_COLOUR,
      radius: dotRadius(picks),
    };
  };
  const figure = plot({
    x: { label: 'Score: is it there?' },
    y: { label: 'Margin: is its orientation known?' },
    series: [seriesOf(false), seriesOf(true)],
    guides: [{ y: SURE_MARGIN }],
  });
  const caption = `${picks.filter(hasUnsureOrientation).length} of ${picks.length} picks lie below the line: another orientation fits nearly as well. A round particle can be surely there and yet have no sure orientation. Use its position, and not its angles.`;
  return { title: 'Presence and orientation', figure, caption };
}

function heightFigures(picks: ListedParticle[], findings: Findings): Figure[] {
  const { size, pixelSize } = findings.summary.image;
  const heights = picks.map((pick) => heightNm(pick, findings));
  const sideView = plot({
    x: { label: 'x (nm)', domain: [0, (size[0] * pixelSize) / 10] },
    y: { label: 'Height (nm)' },
    series: [{ kind: 'points', x: picks.map(({ x }) => (x * pixelSize) / 10), y: heights, radius: dotRadius(picks) }],
    guides: [{ y: 0 }],
  });
  const caption = 'The sample from the side. A height is the particle’s defocus less the micrograph’s.';
  const figures: Figure[] = [{ title: 'Heights in the sample', figure: sideView, caption }];
  if (picks.length < LEAST_FOR_HISTOGRAM) return figures;

  const step = tickStep(min(heights)!, max(heights)!, 20) || 1;
  const bins = rollup(
    heights,
    ({ length }) => length,
    (height) => step * Math.round(height / step),
  );
  const histogram = plot({
    x: { label: 'Height (nm)' },
    y: { label: 'Picks', whole: true, domain: [0, undefined] },
    series: [{ kind: 'bars', x: [...bins.keys()], y: [...bins.values()], width: step }],
  });
  const span = (quantile(heights, 0.95)! - quantile(heights, 0.05)!).toFixed(0);
  const spread = `Nine picks in ten lie in a layer ${span} nm thick. That includes the error of each defocus, and any tilt.`;
  return [...figures, { title: 'Picks by height', figure: histogram, caption: spread }];
}

export function distributions(picks: ListedParticle[], findings: Findings): Html {
  const hasMargins = picks.some(({ orientationMargin }) => orientationMargin !== undefined);
  return figureGrid([
    viewsFigure(picks, findings),
    ...(hasMargins ? [marginFigure(picks)] : []),
    ...heightFigures(picks, findings),
  ]);
}
