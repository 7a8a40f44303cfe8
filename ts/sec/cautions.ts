/** The warnings that go with a decomposition. */
import { pairs, sum } from 'd3-array';
import { format } from 'd3-format';
import type { Notice } from '../compute/runtime';
import { dot } from '../math/vector';
import type { Component } from './components/components';
import type { Decomposition } from './decomposition';
import { someOf } from './loading/names';

const POOR_MISFIT = 0.05;
const POOR_UV_MISFIT = 0.15;
const LARGE_OVERLAP = 0.05;
const LARGE_BACKGROUND = 0.1;
const USUAL_Q_RG = 1.35;
const POOR_RG_ERROR = 0.05;
/** A curve still this high at the first or last frame is cut off. */
const CUT_OFF_HEIGHT = 0.1;

const percent = format('.1%');

function componentCautions({ guinier, rank, concentrationDependent, reliable, curve }: Component): (string | false)[] {
  const top = curve.reduce((a, b) => Math.max(a, b));
  const rgError = guinier ? guinier.rgErrorAngstrom / guinier.rgAngstrom : 0;
  return [
    !guinier && 'has no Guinier region, so it has no Rg.',
    guinier !== undefined && !reliable && 'is not reliable: its Rg is too near another’s, or its share too small.',
    guinier !== undefined &&
      guinier.qRgRange[1] > USUAL_Q_RG &&
      `has too few points at low q, so its Guinier fit runs to q·Rg = ${guinier.qRgRange[1].toFixed(2)}, and Rg may be a few per cent off.`,
    rgError > POOR_RG_ERROR && `has an Rg that is only known to ${percent(rgError)}.`,
    concentrationDependent &&
      rank === 1 &&
      'depends on concentration, which biases its Rg. Give it rank 2 to correct that.',
    Math.max(curve[0], curve[curve.length - 1]) > CUT_OFF_HEIGHT * top &&
      'is cut off by the end of the frames, so its share is too low and the baseline is uncertain.',
  ];
}

/** Where a peak needed extra terms, the data hardly say how much of it lies under its neighbour. */
function overlapCautions({ components, model }: Decomposition): (string | false)[] {
  const isOdd = (row: number): boolean => model?.kind === 'egh' && model.components[row].length > 1;
  return pairs(components).map(([{ curve: a }, { curve: b }], row) => {
    const overlap = dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
    const text = `Components ${row + 1} and ${row + 2} overlap, and are not plain EGH peaks. Their Rg may be off by a few per cent beyond its error.`;
    return (isOdd(row) || isOdd(row + 1)) && overlap > LARGE_OVERLAP && text;
  });
}

/** What a user should know before trusting a decomposition. */
export function cautionsOf(decomposition: Decomposition): Notice[] {
  const { run, components, foundCount, minorPeaks, spikeFrames, misfit, uv } = decomposition;
  const count = components.length;
  const warnings = [
    count === 0 && `No peak stands above the noise at q = ${run.elutionQ}, so there are no components.`,
    count !== foundCount &&
      `The data support ${foundCount} component${foundCount === 1 ? '' : 's'}, not the ${count} asked for.`,
    spikeFrames.length > 0 && `Set aside as spikes, far from both neighbours: frame ${someOf(spikeFrames)}.`,
    misfit > POOR_MISFIT &&
      `The components leave ${percent(misfit)} of the signal unexplained. Try another count, model or baseline.`,
    sum(minorPeaks, ({ share }) => Math.abs(share)) > LARGE_BACKGROUND &&
      'Much of the signal is not that of particles, and was fitted as background. If it is a deposit on the capillary, try the integral baseline.',
    count > 0 && run.uv && !uv && 'The UV data have no peaks that match the components, so they were not used.',
    uv &&
      uv.misfit > POOR_UV_MISFIT &&
      `The components leave ${percent(uv.misfit)} of the UV curve unexplained. Check the mapping, and that the UV file is of this run.`,
    ...overlapCautions(decomposition),
    ...components.flatMap((component, row) =>
      componentCautions(component).map((text) => text && `Component ${row + 1} ${text}`),
    ),
  ];
  const minor = minorPeaks.map(({ frame, share }) => `frame ${frame} (${percent(share)})`);
  return [
    ...warnings.flatMap((text): Notice[] => (text ? [{ level: 'warning', text }] : [])),
    ...(minor.length > 0
      ? [{ level: 'info' as const, text: `Minor peaks and dips were fitted as background: ${minor.join(', ')}.` }]
      : []),
  ];
}
