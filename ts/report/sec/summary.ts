import { format } from 'd3-format';
import type { Analysis } from '../../sec/analyse';
import type { Component } from '../../sec/components/components';
import { formatTable } from '../text';

const percent = format('.1%');
const SCD_WORDS = { green: 'none', yellow: 'slight', red: 'strong', grey: 'noise' };

export const COMPONENT_COLUMNS = [
  'Component',
  'Top frame',
  'Rg (Å)',
  'I(0)',
  'Share',
  'Quality',
  'Reliable',
  'SCD',
  'Rank',
  'Ranges',
];

export function showRg({ guinier }: Component): string {
  if (!guinier) return 'none';
  const digits = guinier.rgErrorAngstrom < 0.3 ? 2 : 1;
  return `${guinier.rgAngstrom.toFixed(digits)} ± ${guinier.rgErrorAngstrom.toFixed(digits)}`;
}

export function componentCells(component: Component, row: number): string[] {
  const { peakFrame, guinier, proportion, proportionError, quality, reliable, scd, scdColour, rank, ranges } =
    component;
  return [
    `${row + 1}`,
    `${peakFrame}`,
    showRg(component),
    guinier ? guinier.i0.toPrecision(4) : 'none',
    `${(100 * proportion).toFixed(1)} ± ${percent(proportionError)}`,
    quality.toFixed(2),
    reliable ? 'yes' : 'no',
    Number.isNaN(scd) ? 'none' : `${scd.toFixed(1)} (${SCD_WORDS[scdColour]})`,
    `${rank}`,
    ranges.map((range) => range.join('–')).join(', '),
  ];
}

export function describeAnalysis({ decomposition: { components }, rigorous }: Analysis): string {
  if (components.length === 0) return 'No components.';
  const table = formatTable([COMPONENT_COLUMNS, ...components.map(componentCells)]);
  return rigorous
    ? `${table}\nRigorous score: ${rigorous.startScore.toFixed(2)} before, ${rigorous.score.toFixed(2)} after.`
    : table;
}
