/** The figures of the components: their elution curves, spectra and profiles. */
import { bisectRight, max, range } from 'd3-array';
import type { Profile } from '../../formats/profile/profile';
import type { Component } from '../../sec/components/components';
import type { Decomposition } from '../../sec/decomposition';
import { plus } from '../../sec/fitting/regression';
import { meanOver, type ElutionCurve } from '../../sec/series';
import type { UvDecomposition } from '../../sec/uv';
import { GREY, INK, plot, seriesColour, type Guide, type Series } from '../figures/index';
import type { Figure } from '../page/index';

const Q_AXIS = { label: 'q (Å^{−1})' };
const SHOWN_POINTS = 200;
const LEAST_SHOWN_SCORE = 0.25;
const KRATKY_END = 7;
const SCD_COLOURS = { green: '#2e9e5b', yellow: '#e0b000', red: '#d62728', grey: GREY };

const styleOf = (row: number): { label: string; colour: string } => ({
  label: `Component ${row + 1}`,
  colour: seriesColour(row),
});

/** Means of neighbouring points, so that the weak end of a profile shows through its noise. */
function thinned({ q, intensity }: Profile): { x: number[]; y: number[] } {
  const width = Math.ceil(q.length / SHOWN_POINTS);
  const means = (column: Float64Array): number[] =>
    range(0, q.length - width + 1, width).map((start) => meanOver(column, [start, start + width]));
  return { x: means(q), y: means(intensity) };
}

function elutionSeries({ frames, values }: ElutionCurve, curves: Float64Array[]): Series[] {
  const total = curves.reduce(
    (sum, curve) => plus(sum, curve),
    frames.map(() => 0),
  );
  return [
    { kind: 'points', x: frames, y: values, colour: GREY, label: 'Measured' },
    ...curves.map((y, row): Series => ({ kind: 'line', x: frames, y, ...styleOf(row) })),
    ...(curves.length > 1
      ? [{ kind: 'line' as const, x: frames, y: total, colour: INK, dashed: true, width: 1, label: 'Sum' }]
      : []),
  ];
}

function xrayElutionFigure({ elution, components, rgCurve, run }: Decomposition): Figure {
  const rgs = rgCurve.rgAngstrom.map((rg, row) => (rgCurve.scores[row] >= LEAST_SHOWN_SCORE ? rg : NaN));
  const hasRgs = rgs.some(Number.isFinite);
  const tops = components.map(({ curve, peakFrame, scdColour }): Series => ({
    kind: 'points',
    x: [peakFrame],
    y: [max(curve)!],
    radius: 4.5,
    colour: SCD_COLOURS[scdColour],
  }));
  const figure = plot({
    x: { label: 'X-ray frame', whole: true },
    y: { label: `Intensity at ${run.elutionQ} Å^{−1}` },
    rightY: hasRgs ? { label: 'R_{g} (Å)', domain: [0, 1.15 * max(rgs)!] } : undefined,
    guides: components.flatMap(({ ranges }, row) => ranges.map((x): Guide => ({ x, colour: seriesColour(row) }))),
    series: [
      ...elutionSeries(
        elution,
        components.map(({ curve }) => curve),
      ),
      ...(hasRgs
        ? [
            {
              kind: 'points' as const,
              x: rgCurve.frames,
              y: rgs,
              right: true,
              radius: 1.4,
              colour: INK,
              label: 'R_{g}',
            },
          ]
        : []),
      ...tops,
    ],
  });
  const caption =
    'Shading marks the paired ranges. The dot on each top has the colour of its concentration dependence.';
  return { title: 'X-ray elution', figure, caption: components.length > 0 && caption };
}

function uvFigures({ elution, components, series, mapping }: UvDecomposition, wavelengthNm = 0): Figure[] {
  const { slope, intercept } = mapping;
  return [
    {
      title: 'UV elution',
      figure: plot({
        x: { label: 'UV frame', whole: true },
        y: { label: `Absorbance at ${wavelengthNm.toFixed(0)} nm` },
        series: elutionSeries(
          elution,
          components.map(({ curve }) => curve),
        ),
      }),
      caption: `UV frame = ${slope.toFixed(3)} × X-ray frame ${intercept < 0 ? '−' : '+'} ${Math.abs(intercept).toFixed(1)}.`,
    },
    {
      title: 'UV spectra',
      figure: plot({
        x: { label: 'Wavelength (nm)' },
        y: { label: 'Absorbance at the top' },
        series: components.map(({ spectrum }, row): Series => ({
          kind: series.wavelengthsNm.length > 4 ? 'line' : 'points',
          x: series.wavelengthsNm,
          y: spectrum,
          ...styleOf(row),
        })),
      }),
    },
  ];
}

function guinierSeries({ profile: { q, intensity }, guinier }: Component, row: number): Series[] {
  if (!guinier) return [];
  const squares = q.slice(0, Math.min(bisectRight(q, 1.25 * q[guinier.last]), q.length)).map((at) => at * at);
  const ends = [squares[guinier.first], squares[guinier.last]];
  return [
    {
      kind: 'points',
      x: squares,
      y: intensity.subarray(0, squares.length),
      radius: 1.6,
      opacity: 0.6,
      ...styleOf(row),
    },
    {
      kind: 'line',
      x: ends,
      y: ends.map((square) => guinier.i0 * Math.exp((-square * guinier.rgAngstrom ** 2) / 3)),
      colour: INK,
      width: 1.2,
    },
  ];
}

function kratkySeries({ profile, guinier }: Component, row: number): Series[] {
  if (!guinier) return [];
  const { x, y } = thinned(profile);
  const scaled = x.map((q) => q * guinier.rgAngstrom);
  return [
    {
      kind: 'line',
      width: 1.2,
      x: scaled,
      y: y.map((value, point) => (scaled[point] ** 2 * value) / guinier.i0),
      ...styleOf(row),
    },
  ];
}

/** The six panels, or four for a run without UV. */
export function componentFigures(decomposition: Decomposition): Figure[] {
  const { components, uv, run } = decomposition;
  if (components.length === 0) return [xrayElutionFigure(decomposition)];
  const strongest = max(components, ({ profile }) => max(profile.intensity))!;
  const weakest = Math.min(...components.flatMap(({ profile }) => thinned(profile).y.filter((value) => value > 0)));
  return [
    ...(uv ? uvFigures(uv, run.wavelengthNm) : []),
    xrayElutionFigure(decomposition),
    {
      title: 'Profiles',
      figure: plot({
        x: Q_AXIS,
        y: { label: 'Intensity at the top', log: true, domain: [Math.max(weakest, 1e-5 * strongest), undefined] },
        series: components.map(({ profile }, row): Series => ({
          kind: 'points',
          radius: 1.6,
          ...thinned(profile),
          ...styleOf(row),
        })),
      }),
    },
    {
      title: 'Guinier plot',
      figure: plot({
        x: { label: 'q^{2} (Å^{−2})', domain: [0, undefined] },
        y: { label: 'Intensity', log: true },
        series: components.flatMap(guinierSeries),
      }),
      caption: 'Each line spans the points that were fitted.',
    },
    {
      title: 'Kratky plot',
      figure: plot({
        x: { label: 'q R_{g}', domain: [0, KRATKY_END] },
        y: { label: '(q R_{g})^{2} I / I(0)', domain: [-0.25, 2.5] },
        guides: [{ x: Math.sqrt(3) }, { y: 3 / Math.E }],
        series: components.flatMap(kratkySeries),
      }),
      caption: 'A compact particle peaks where the dashed lines cross.',
    },
  ];
}

/** The component figure's panels, each as an SVG document. */
export function secFigures(decomposition: Decomposition): { title: string; svg: string }[] {
  return componentFigures(decomposition).map(({ title, figure }) => ({ title: String(title), svg: figure.markup }));
}
