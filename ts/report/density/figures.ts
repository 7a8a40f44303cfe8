/** The figures of a density, of its fit and of its resolution. */
import type { Fsc } from '../../formats/fsc';
import type { Profile } from '../../formats/profile/profile';
import type { Grid } from '../../math/grid';
import { resolutionOf } from '../../saxs/density/alignment/fsc';
import { describeBox } from '../../saxs/density/maps/checks';
import type { Reconstruction } from '../../saxs/density/reconstruction/reconstruct';
import { GREY, PALETTE, plot, type Series } from '../figures/index';
import type { Figure } from '../page/index';
import { fitFigure } from '../saxs/figures';
import { describeResolution, showLength } from './summary';
import { densityView } from './view';

/** More curves than this would only make the page heavy. */
const MAX_CURVES = 20;

export function densityFigure(title: string, map: Grid): Figure {
  const colours = 'Blue, green and orange contours rise towards the peak; pink is negative contrast.';
  return { title, figure: densityView(map), caption: `Drag to turn it. ${colours} The map has ${describeBox(map)}.` };
}

export function densityFitFigure(measured: Profile, fits: Float64Array[]): Figure {
  if (fits.length === 1) return fitFigure('Fit of the density', measured, fits[0], 'Density');
  const mean = measured.q.map((_, point) => fits.reduce((sum, fit) => sum + fit[point], 0) / fits.length);
  return fitFigure('Fit of the densities', measured, mean, 'Mean of their curves');
}

export function fscFigure(fsc: Fsc, members: Fsc[] = [], cutoff = 0.5): Figure {
  const resolution = resolutionOf(fsc, cutoff);
  const { resolutionAngstrom } = resolution;
  const line = ({ frequency, correlation }: Fsc): Series & { kind: 'line' } => ({
    kind: 'line',
    x: frequency,
    y: correlation,
  });
  const faint = members.slice(0, MAX_CURVES).map((member, index) => ({
    ...line(member),
    colour: GREY,
    width: 1,
    opacity: 0.4,
    label: index ? '' : 'Each map',
  }));
  const figure = plot({
    x: { label: '1/resolution (Å^{−1})' },
    y: { label: 'FSC' },
    series: [...faint, { ...line(fsc), colour: PALETTE[0], width: 2.25, label: members.length > 0 ? 'Mean' : '' }],
    guides: [
      { y: cutoff },
      ...(resolutionAngstrom ? [{ x: 1 / resolutionAngstrom, label: `${showLength(resolutionAngstrom)} Å` }] : []),
    ],
  });
  return { title: 'Fourier shell correlation', figure, caption: `${describeResolution(resolution, cutoff)}.` };
}

export function historyFigures({ chi2, supportVolume }: Reconstruction['history']): Figure[] {
  const stride = Math.ceil(chi2.length / 2000);
  const thinned = (values: Float64Array): Float64Array => values.filter((_, step) => step % stride === 0);
  const steps = thinned(chi2.map((_, step) => step));
  const byStep = (title: string, label: string, values: Float64Array): Figure => ({
    title,
    figure: plot({
      x: { label: 'Step' },
      y: { label, log: true },
      series: [{ kind: 'line', x: steps, y: thinned(values) }],
      height: 170,
    }),
  });
  return [byStep('χ² by step', 'χ²', chi2), byStep('Support by step', 'Volume (Å^{3})', supportVolume)];
}
