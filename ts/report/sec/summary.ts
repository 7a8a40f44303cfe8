/** The tables of a SEC analysis, as cells of text for the terminal and the report. */
import { format } from 'd3-format';
import type { GuinierFit } from '../../saxs/guinier';
import type { MassEstimate } from '../../saxs/mass/estimate';
import type { Analysis } from '../../sec/analyse';
import type { FrameAverage } from '../../sec/averages';
import type { Decomposition } from '../../sec/decomposition';
import { showKda } from '../../saxs/mass/estimate';
import { formatTable } from '../text';

/** The headings, then a row of cells for each item. */
export type Cells = string[][];

const percent = format('.1%');
const SCD_WORDS = { green: 'none', yellow: 'slight', red: 'strong', grey: 'unproven' };

export function showWithError(value: number, error: number): string {
  if (Number.isNaN(value)) return 'none';
  const digits = error < 0.3 ? 2 : 1;
  return `${value.toFixed(digits)} ± ${error.toFixed(digits)}`;
}

export function showRg({ guinier }: { guinier?: GuinierFit }): string {
  return guinier ? showWithError(guinier.rgAngstrom, guinier.rgErrorAngstrom) : 'none';
}

const SIZE_COLUMNS = ['Rg (Å)', 'Mass (kDa)', 'I(0)'];

function sizeCells({ guinier, mass }: { guinier?: GuinierFit; mass?: MassEstimate }): string[] {
  return [
    showRg({ guinier }),
    mass ? `${showKda(mass.massDa)} (${mass.rangeDa.map(showKda).join('–')})` : 'none',
    guinier ? format('.4~r')(guinier.i0) : 'none',
  ];
}

export function componentTable({ components, factors: { factors } }: Decomposition): Cells {
  const rows = components.map((component, row) => {
    const { peakFrame, proportion, proportionError, reliable, scd, scdColour, rank, ranges } = component;
    const factor = factors.find(({ component }) => component === row);
    return [
      `${row + 1}`,
      `${peakFrame}`,
      ...sizeCells(component),
      `${(100 * proportion).toFixed(1)} ± ${percent(proportionError)}`,
      reliable ? 'yes' : 'no',
      factor ? showWithError(factor.rgAngstrom, factor.rgErrorAngstrom) : 'none',
      Number.isNaN(scd) ? 'none' : `${scd.toFixed(1)} (${SCD_WORDS[scdColour]})`,
      `${rank}`,
      ranges.map((range) => range.join('–')).join(', '),
    ];
  });
  return [['Component', 'Top', ...SIZE_COLUMNS, 'Share', 'Reliable', 'Rg by EFA', 'SCD', 'Rank', 'Ranges'], ...rows];
}

export function averageTable(averages: FrameAverage[]): Cells {
  return [
    ['Average of frames', 'Count', ...SIZE_COLUMNS],
    ...averages.map((average) => [average.frames.join('–'), `${average.frameCount}`, ...sizeCells(average)]),
  ];
}

/** What each cause adds to the error of Rg, in Å. */
export function errorTable({ components }: Decomposition): Cells {
  const rows = components.flatMap(({ guinier, errorBudget }, row) => {
    if (!guinier) return [];
    const { noise, peakShape, baseline, drift, concentration, guinierLaw } = errorBudget;
    const parts = [noise, peakShape, baseline, drift, concentration, guinierLaw].map(({ rg }) => rg);
    return [[`${row + 1}`, ...[...parts, guinier.rgErrorAngstrom].map((error) => error.toFixed(2))]];
  });
  return [['Component', 'Noise', 'Peak shape', 'Baseline', 'Drift', 'Concentration', 'Guinier’s law', 'All'], ...rows];
}

export function describeAnalysis({ decomposition, rigorous, averages = [] }: Analysis): string {
  const { components, factors, run } = decomposition;
  return [
    components.length > 0 ? formatTable(componentTable(decomposition)) : 'No components.',
    averages.length > 0 && formatTable(averageTable(averages)),
    `Signals by SVD: ${factors.significantCount}.${run.qUnit ? ` The files’ q is in ${run.qUnit.text}.` : ''}`,
    rigorous && `Rigorous score: ${rigorous.startScore.toFixed(2)} before, ${rigorous.score.toFixed(2)} after.`,
  ]
    .filter(Boolean)
    .join('\n');
}
