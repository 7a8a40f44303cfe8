import type { ParameterKey } from '../key';
import { DEGREES, SCORE } from './kinds';

/** The keys for picking and refinement. */
// prettier-ignore
export const PICKING_KEYS = {
  optThr: { group: 'Picking', ...SCORE, default: 7, help: 'peaks above this are refined and listed' },
  dThr: { group: 'Picking', kind: 'number', unit: 'Å', range: [0, 10_000], default: 10,
    help: 'peaks within this distance, and within qThr, are one' },
  qThr: { group: 'Picking', ...DEGREES, range: [0, 360], default: 10,
    help: 'peaks within this angle, and within dThr, are one' },
  range_degrees: { group: 'Picking', ...DEGREES, range: [0, 90], default: 2,
    help: 'how far refinement turns a particle; with angle_inc, the mean of the two steps is used' },
  inc_degrees: { group: 'Picking', ...DEGREES, range: [0.05, 90], default: 0.5,
    mistakenUnits: { radians: 180 / Math.PI }, help: "refinement's angular step" },
  optimizeFlag: { group: 'Picking', kind: 'flag', default: true, aliases: ['optimiseFlag'],
    help: "optimise each particle at the image's own pixel" },
  second_look: { group: 'Picking', kind: 'choice', choices: ['auto', 'on', 'off'], default: 'auto',
    help: "fit the template's B-factor and the noise spectrum to the found particles, and refine again; auto does so in a cascade" },
  max_fdr: { group: 'Picking', kind: 'number', range: [1e-9, 0.5], mistakenUnits: { 'per cent': 0.01 },
    help: 'picks are significant up to this false discovery rate, in place of the threshold' },
  keep_overlaps_flag: { group: 'Picking', kind: 'flag', default: false,
    help: "keep picks that overlap and share their signal, as a filament's segments do" },
} as const satisfies Record<string, ParameterKey>;
