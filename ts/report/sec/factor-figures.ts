/** Figures of the model-free check: singular values, how they evolve, and the factors beside the components. */
import { max, range } from 'd3-array';
import type { Decomposition } from '../../sec/decomposition';
import type { FactorAnalysis } from '../../sec/factors/check';
import { GREY, INK, plot, seriesColour, type Series } from '../figures/index';
import type { Figure } from '../page/index';

const FRAME_AXIS = { label: 'X-ray frame', whole: true };
const SHOWN_VALUES = 10;

function singularValueFigure({ singularValues, autocorrelations, threshold }: FactorAnalysis): Figure {
  const x = range(1, Math.min(SHOWN_VALUES, singularValues.length) + 1);
  return {
    title: 'Singular values',
    figure: plot({
      x: { label: 'Number', whole: true },
      y: { label: 'Singular value, in SDs of the noise', log: true },
      rightY: { label: 'Autocorrelation', domain: [-0.5, 1.05] },
      guides: [{ y: threshold, label: 'noise' }],
      series: [
        {
          kind: 'line',
          x,
          y: autocorrelations.slice(0, x.length),
          right: true,
          colour: GREY,
          label: 'Autocorrelation',
        },
        { kind: 'points', x, y: singularValues.slice(0, x.length), radius: 3.5, colour: INK, label: 'Singular value' },
      ],
    }),
    caption: 'A signal stands above the noise, and is smooth from frame to frame: its autocorrelation is over 0.6.',
  };
}

function evolutionFigure({ cutFrames, forward, backward }: FactorAnalysis): Figure {
  const lines = (values: number[][], label: string, dashed: boolean): Series[] =>
    values.map((y, k) => ({ kind: 'line', x: cutFrames, y, dashed, colour: INK, width: 1.2, label: k ? '' : label }));
  return {
    title: 'Evolving singular values',
    figure: plot({
      x: FRAME_AXIS,
      y: { label: 'Singular value', log: true, domain: [1, undefined] },
      series: [...lines(forward, 'Up to this frame', false), ...lines(backward, 'From this frame on', true)],
    }),
    caption: 'A solid line rises where a species arrives, and a dashed one falls where it has left.',
  };
}

function factorFigure({ factors: { frames, factors }, components, elution }: Decomposition): Figure {
  const fitted = components.map(({ curve }, row): Series => {
    const top = max(curve)!;
    const y = curve.map((value) => value / top);
    return { kind: 'line', x: elution.frames, y, colour: seriesColour(row), label: `Component ${row + 1}` };
  });
  const found = factors.map(({ curve, component }): Series => ({
    kind: 'points',
    x: frames,
    y: curve,
    radius: 1.5,
    colour: component === undefined ? GREY : seriesColour(component),
  }));
  return {
    title: 'Factors and components',
    figure: plot({
      x: { ...FRAME_AXIS, domain: [frames[0], frames.at(-1)] },
      y: { label: 'Amount, relative to its top' },
      series: [...found, ...fitted],
    }),
    caption: 'The points are the factors, for which no shape is assumed. A grey one matches no single component.',
  };
}

export function factorFigures(decomposition: Decomposition): Figure[] {
  const { factors: analysis } = decomposition;
  return [
    singularValueFigure(analysis),
    ...(analysis.forward.length > 0 ? [evolutionFigure(analysis)] : []),
    ...(analysis.factors.length > 0 ? [factorFigure(decomposition)] : []),
  ];
}
