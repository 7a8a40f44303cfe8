/** Decides whether a component is well determined, and says why not. */
import { format } from 'd3-format';
import type { GuinierFit } from '../../saxs/guinier';
import type { ErrorBudget } from './error-budget';

interface Judged {
  /** With its whole error. */
  guinier?: GuinierFit;
  proportion: number;
  proportionError: number;
  errorBudget: ErrorBudget;
}

/** At this error, two SDs are still under half the step from a monomer to its dimer. */
const LARGEST_RG_ERROR = 0.06;
/** A Gaussian chain bends its Guinier plot most of all single particles, and its error from the law stays below this. */
const LARGEST_LAW_ERROR = 0.08;
/** The share must stand this many errors above zero. */
const LEAST_SHARE_IN_ERRORS = 3;
/** A Guinier fit ends at 1.3, unless it has too few points there. */
const LARGEST_Q_RG = 1.35;

const CAUSES: Record<keyof ErrorBudget, string> = {
  noise: 'noise',
  peakShape: 'the shapes of the peaks',
  baseline: 'the baseline',
  drift: 'a change of size across its peak',
  concentration: 'a possible dependence on concentration',
  guinierLaw: 'a Guinier plot that is curved or starts late',
};

const percent = format('.0%');

function mainCause(budget: ErrorBudget): string {
  const parts = Object.keys(CAUSES) as (keyof ErrorBudget)[];
  return CAUSES[parts.reduce((largest, part) => (budget[part].rg > budget[largest].rg ? part : largest))];
}

function haveOneSize(a: GuinierFit, b: GuinierFit | undefined): boolean {
  return (
    b !== undefined && Math.abs(a.rgAngstrom - b.rgAngstrom) < 2 * Math.hypot(a.rgErrorAngstrom, b.rgErrorAngstrom)
  );
}

/** Undefined for a reliable component. `isOversplit` says that more were asked for than the data support. */
export function whyUnreliable(components: Judged[], row: number, isOversplit: boolean): string | undefined {
  const { guinier, proportion, proportionError, errorBudget } = components[row];
  if (!guinier) return 'it has no Guinier region, so it has no Rg';
  const rgError = guinier.rgErrorAngstrom / guinier.rgAngstrom;
  // The law's bias is judged apart, since a long or flexible particle has it however well it is resolved.
  const fromLaw = errorBudget.guinierLaw.rg / guinier.rgAngstrom;
  const fromRest = Math.sqrt(Math.max(0, rgError ** 2 - fromLaw ** 2));
  if (!(fromLaw <= LARGEST_LAW_ERROR && fromRest <= LARGEST_RG_ERROR)) {
    return `its Rg is only known to ${percent(rgError)}, mostly because of ${mainCause(errorBudget)}`;
  }
  if (guinier.qRgRange[1] > LARGEST_Q_RG) {
    return `it is too large for the lowest q, so its Guinier fit runs to q·Rg = ${guinier.qRgRange[1].toFixed(2)}`;
  }
  if (!(proportion >= LEAST_SHARE_IN_ERRORS * proportionError)) {
    return `its share is only known to ${percent(proportionError / proportion)} of itself`;
  }
  if (isOversplit && [row - 1, row + 1].some((other) => haveOneSize(guinier, components[other]?.guinier))) {
    return 'the data do not tell it from its neighbour';
  }
  return undefined;
}
