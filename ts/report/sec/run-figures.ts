/** Figures of the run itself: the frames that served as buffer, and size and mass along it. */
import { max } from 'd3-array';
import type { FrameAverage } from '../../sec/averages';
import type { Decomposition } from '../../sec/decomposition';
import { frameStep, type FrameRange } from '../../sec/series';
import { sizeCurve } from '../../sec/size-curve';
import { GREY, INK, plot, seriesColour, type Guide, type Series } from '../figures/index';
import type { Figure } from '../page/index';

const FRAME_AXIS = { label: 'X-ray frame', whole: true };
const BUFFER_COLOUR = '#1f77b4';
/** A component's value is drawn over the frames where it has this part of its height. */
const SHOWN_HEIGHT = 0.5;

export function bufferFigure({ run }: Decomposition, averages: FrameAverage[] = []): Figure[] {
  if (!run.measuredElution) return [];
  const { frames, values } = run.measuredElution;
  const quiet = new Set(run.baseline === 'none' ? [] : run.quietFrames);
  const only = (isWanted: boolean): Float64Array =>
    values.map((value, row) => (quiet.has(frames[row]) === isWanted ? value : NaN));
  const kept: FrameRange = [run.xray.frames[0], run.xray.frames.at(-1)!];
  const isTrimmed = (end: number): boolean => end !== frames[0] && end !== frames.at(-1);
  const guides: Guide[] = [
    ...(Array.isArray(run.buffer) ? [{ x: run.buffer, label: 'buffer', colour: BUFFER_COLOUR }] : []),
    ...averages.map(({ frames }) => ({ x: frames, colour: INK })),
    ...kept.filter(isTrimmed).map((x) => ({ x })),
  ];
  const series: Series[] = [{ kind: 'points', x: frames, y: only(false), colour: GREY, label: 'Measured' }];
  if (quiet.size > 0) {
    series.push({ kind: 'points', x: frames, y: only(true), colour: BUFFER_COLOUR, label: 'Taken for baseline' });
  }
  const buffers = { none: 'No buffer was subtracted.', profile: 'The buffer came from a file.' };
  const caption = [
    Array.isArray(run.buffer) ? `The mean of frames ${run.buffer.join(' to ')} is the buffer.` : buffers[run.buffer],
    quiet.size > 0 && 'The baseline’s frames should lie on a line.',
    averages.length > 0 && 'Grey bands mark the averages.',
    kept.some(isTrimmed) && `Frames ${kept.join(' to ')} were analysed, as the dashed lines mark.`,
  ];
  return [
    {
      title: 'The frames as they were read',
      wide: true,
      figure: plot({
        width: 960,
        height: 220,
        x: FRAME_AXIS,
        y: { label: `Intensity at ${run.elutionQ} Å^{−1}` },
        guides,
        series,
      }),
      caption: caption.filter(Boolean).join(' '),
    },
  ];
}

/** `levels` has one value for each component. */
function alongRun(
  { elution, components }: Decomposition,
  label: string,
  points: { x: number[]; y: number[]; error?: number[] },
  levels: number[],
): Figure['figure'] {
  const { frames, values } = elution;
  const bars = components.map(({ curve }, row): Series => {
    const least = SHOWN_HEIGHT * max(curve)!;
    const ends = [curve.findIndex((value) => value >= least), curve.findLastIndex((value) => value >= least)];
    const x = ends.map((end) => frames[end]);
    return {
      kind: 'line',
      x,
      y: [levels[row], levels[row]],
      width: 3,
      colour: seriesColour(row),
      label: `Component ${row + 1}`,
    };
  });
  const margin = 0.25 * (points.x.at(-1)! - points.x[0]) + 2 * frameStep(frames);
  return plot({
    x: {
      ...FRAME_AXIS,
      domain: [Math.max(frames[0], points.x[0] - margin), Math.min(frames.at(-1)!, points.x.at(-1)! + margin)],
    },
    y: { label, domain: [0, undefined] },
    rightY: { label: 'Intensity' },
    series: [
      { kind: 'line', x: frames, y: values, right: true, colour: GREY, width: 1, label: 'Elution' },
      ...bars,
      { kind: 'points', ...points, radius: 2, colour: INK, label: 'Frames' },
    ],
  });
}

export function sizeFigures(decomposition: Decomposition): Figure[] {
  const points = sizeCurve(decomposition);
  const { components, rna } = decomposition;
  if (points.length === 0) return [];
  const x = points.map(({ frame }) => frame);
  const rgs = { x, y: points.map((point) => point.rgAngstrom), error: points.map((point) => point.rgErrorAngstrom) };
  const masses = { x, y: points.map(({ massDa }) => massDa / 1000) };
  const ownRgs = components.map(({ rgAngstrom }) => rgAngstrom);
  const ownMasses = components.map(({ mass }) => (mass?.massDa ?? NaN) / 1000);
  const figures: Figure[] = [
    {
      title: 'Rg along the run',
      figure: alongRun(decomposition, 'R_{g} (Å)', rgs, ownRgs),
      caption: 'Each point is a mean of neighbouring frames, with all that is in them. The bars are the components.',
    },
  ];
  if (masses.y.some(Number.isFinite)) {
    figures.push({
      title: 'Mass along the run',
      figure: alongRun(decomposition, 'Mass (kDa)', masses, ownMasses),
      caption: `By the laws for ${rna ? 'RNA' : 'proteins'}. It is level where one species elutes alone.`,
    });
  }
  return figures;
}
