/** A micrograph's Thon rings beside their fit. */
import type { CtfFit } from '../../matching/ctf/result';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { GREY, greyImage, html, PALETTE, plot, type Html } from '../figures/index';
import { figureGrid, type Section } from '../page/index';
import { resolutionAxis } from './plots';

/** Unless `isUsed`, the fit only checked a defocus that was given. */
export type ShownFit = CtfFit & { isUsed: boolean };

export function ringsPicture({ picture }: CtfFit): Html {
  return greyImage(picture, 'The power spectrum on the left, and its fit on the right', { range: [0, 1] });
}

export function describeRings({ defocus, resolutionAngstrom, isUsed }: ShownFit): string {
  if (resolutionAngstrom === null) return 'The image shows no Thon rings.';
  const { firstAngstrom, secondAngstrom, angleRad } = defocus;
  const values = `${firstAngstrom.toFixed(0)} and ${secondAngstrom.toFixed(0)} Å at ${Math.round(angleRad / RAD_PER_DEGREE)}°`;
  const check = isUsed ? '' : ' This is only a check of the defocus that was given.';
  return `The rings fit to ${resolutionAngstrom.toFixed(1)} Å, with a defocus of ${values}.${check}`;
}

export function ctfSection(fit: ShownFit): Section {
  const { frequencies: x, observed, fitted, agreement } = fit.profile;
  const profile = plot({
    x: resolutionAxis(x),
    y: { label: 'Power, scaled', domain: [-0.4, 1.4] },
    series: [
      { kind: 'line', label: 'Fit', x, y: fitted, colour: PALETTE[4], width: 1 },
      { kind: 'line', label: 'Image', x, y: observed, colour: PALETTE[0], width: 1.25 },
      { kind: 'line', label: 'Their correlation', x, y: agreement, colour: GREY, dashed: true },
    ],
    guides: fit.resolutionAngstrom === null ? [] : [{ x: 1 / fit.resolutionAngstrom }],
  });
  const edge = `The edge lies at ${(2 * fit.picture.pixelAngstrom).toFixed(1)} Å.`;
  const content = figureGrid([
    {
      title: 'Thon rings',
      figure: html`<div class="square">${ringsPicture(fit)}</div>`,
      caption: `The image’s spectrum on the left, and the fit on the right. ${edge}`,
    },
    { title: 'Along the radius', figure: profile, caption: describeRings(fit) },
  ]);
  return { title: 'CTF', content };
}
