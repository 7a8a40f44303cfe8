/** The warnings that go with a decomposition. */
import { max, sum } from 'd3-array';
import { format } from 'd3-format';
import type { Notice } from '../compute/runtime';
import type { FrameAverage } from './averages';
import type { Component } from './components/components';
import type { Decomposition } from './decomposition';
import { disagrees } from './factors/check';
import { someOf } from './loading/names';

type Caution = string | false | undefined;

const POOR_MISFIT = 0.05;
const POOR_UV_MISFIT = 0.15;
const LARGE_BACKGROUND = 0.1;
/** A curve still this high at the first or last frame is cut off. */
const CUT_OFF_HEIGHT = 0.1;

const percent = format('.1%');
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function componentCautions({ rank, concentrationDependent, unreliableBecause, curve }: Component): Caution[] {
  return [
    unreliableBecause && `is not reliable: ${unreliableBecause}.`,
    concentrationDependent &&
      rank === 1 &&
      'depends on concentration, which biases its Rg. Give it rank 2 to correct that.',
    !concentrationDependent &&
      rank === 2 &&
      'has rank 2, but the data do not show that it depends on concentration. Rank 1 is then the safer value.',
    Math.max(curve[0], curve[curve.length - 1]) > CUT_OFF_HEIGHT * max(curve)! &&
      'is cut off by the end of the frames, so its share is too low and the baseline is uncertain.',
  ];
}

/** Where the model-free check and the fitted peaks tell different stories. */
function factorCautions({ components, minorPeaks, factors: { significantCount, factors } }: Decomposition): Caution[] {
  const count = components.length;
  const signals = `SVD finds ${counted(significantCount, 'signal')} in the frames`;
  const hasSquare = ({ rank, concentrationDependent }: Component): boolean => rank === 2 || concentrationDependent;
  const explained = count + minorPeaks.length + components.filter(hasSquare).length;
  return [
    count > 0 &&
      significantCount > explained &&
      `${signals}, and the fit accounts for ${explained}. A species may be hidden under a peak, or the baseline may wander.`,
    significantCount < count &&
      `${signals}, but there ${count === 1 ? 'is' : 'are'} ${counted(count, 'component')}. Telling them apart rests on the shapes of their peaks.`,
    ...factors.map((factor) => {
      if (factor.component === undefined || !disagrees(factor, components[factor.component])) return false;
      const theirs = `${factor.rgAngstrom.toFixed(1)} ± ${factor.rgErrorAngstrom.toFixed(1)} Å`;
      const ours = components[factor.component].rgAngstrom.toFixed(1);
      const [first, last] = factor.window;
      const hidden = components.findIndex(
        ({ peakFrame }, row) =>
          peakFrame >= first && peakFrame <= last && !factors.some((own) => own.component === row),
      );
      const blend = hidden < 0 ? '' : ` Its factor may also hold component ${hidden + 1}, which has none of its own.`;
      return `Evolving factor analysis gives component ${factor.component + 1} an Rg of ${theirs}, against ${ours} Å from the fitted peaks.${blend}`;
    }),
  ];
}

const warningsOf = (cautions: Caution[]): Notice[] =>
  cautions.flatMap((text): Notice[] => (text ? [{ level: 'warning', text }] : []));

export function averageCautions({ frames, guinier, unequalHalves, isBackground }: FrameAverage): Notice[] {
  const sizes = unequalHalves?.map((rg) => rg.toFixed(1)).join(' to ');
  return warningsOf([
    isBackground &&
      `Frames ${frames.join(' to ')} were taken for buffer or baseline, so little is left of them. If they hold the sample and are free of buffer, subtract neither.`,
    !guinier && `The average of frames ${frames.join(' to ')} has no Guinier region, so it has no Rg.`,
    sizes && `Frames ${frames.join(' to ')} are not all alike: Rg goes from ${sizes} Å between their halves.`,
  ]);
}

/** What a user should know before trusting a decomposition. */
export function cautionsOf(decomposition: Decomposition): Notice[] {
  const { run, components, foundCount, minorPeaks, spikeFrames, misfit, uv } = decomposition;
  const count = components.length;
  const warnings = warningsOf([
    count === 0 && `No peak stands above the noise at q = ${run.elutionQ}, so there are no components.`,
    count !== foundCount && `The data support ${counted(foundCount, 'component')}, not the ${count} asked for.`,
    spikeFrames.length > 0 && `Set aside as spikes, far from both neighbours: frame ${someOf(spikeFrames)}.`,
    misfit > POOR_MISFIT &&
      `The components leave ${percent(misfit)} of the signal unexplained. Try another count, model or baseline.`,
    sum(minorPeaks, ({ share }) => Math.abs(share)) > LARGE_BACKGROUND &&
      'Much of the signal is not that of particles, and was fitted as background. If it is a deposit on the capillary, try the integral baseline.',
    count > 0 && run.uv && !uv && 'The UV data have no peaks that match the components, so they were not used.',
    uv &&
      uv.misfit > POOR_UV_MISFIT &&
      `The components leave ${percent(uv.misfit)} of the UV curve unexplained. Check the mapping, and that the UV file is of this run.`,
    ...components.flatMap((component, row) =>
      componentCautions(component).map((text) => text && `Component ${row + 1} ${text}`),
    ),
    ...factorCautions(decomposition),
  ]);
  const minor = minorPeaks.map(({ frame, share }) => `frame ${frame} (${percent(share)})`);
  if (minor.length === 0) return warnings;
  return [...warnings, { level: 'info', text: `Minor peaks and dips were fitted as background: ${minor.join(', ')}.` }];
}
