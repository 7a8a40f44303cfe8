import type { Format } from '../format';
import { parseNumberRow } from '../numbers';

const LEAST_ROWS = 3;

/** The registry's entries for scattering data. They are tried after all others, in this order. */
export const PROFILE_FORMATS: Format[] = [
  {
    name: 'profile',
    label: 'a table of numbers, such as a SAXS profile',
    holds: 'profile',
    matches: ({ text }) =>
      text.split('\n').filter((line) => parseNumberRow(line)?.[1] !== undefined).length >= LEAST_ROWS,
  },
];
