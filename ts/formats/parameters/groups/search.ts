import type { ParameterKey } from '../key';
import { DEGREES, SCORE } from './kinds';

const ANGLE_STEP = { ...DEGREES, range: [0.1, 360], mistakenUnits: { radians: 180 / Math.PI } } as const;
const ANGLE_RANGE = { group: 'Search', kind: 'numbers', unit: '°', parts: ['from', 'to'], range: [-360, 360] } as const;

/** The keys for what is searched. */
// prettier-ignore
export const SEARCH_KEYS = {
  angle_inc: { group: 'Search', ...ANGLE_STEP, help: 'the step of the grid of orientations' },
  psi_inc: { group: 'Search', ...ANGLE_STEP, help: 'the step in the plane; angle_inc if left out' },
  rotationsFile: { group: 'Search', kind: 'file', help: 'a list of rotations to search, in place of angle_inc' },
  symmetry: { group: 'Search', kind: 'text', default: 'C1', help: "the model's point group: Cn, Dn, T, O or I" },
  phi_range: { ...ANGLE_RANGE, help: 'the values of phi (rot) to search; the range may pass through 0' },
  theta_range: { ...ANGLE_RANGE, range: [0, 180], help: 'the values of theta (tilt) to search' },
  psi_range: { ...ANGLE_RANGE, help: 'the values of psi to search; the range may pass through 0' },
  T_sample: { group: 'Search', kind: 'number', unit: 'nm', range: [0, 1500], default: 100, mistakenUnits: { Å: 0.1 },
    help: "the sample's thickness, which the defocus planes span" },
  df_inc: { group: 'Search', kind: 'number', unit: 'nm', range: [1, 10_000], default: 50, mistakenUnits: { µm: 1000 },
    help: 'the step between defocus planes' },
  strategy: { group: 'Search', kind: 'choice', choices: ['cascade', 'exhaustive', 'fast'],
    help: 'cascade plans its own grid; if left out, exhaustive with angle_inc or rotationsFile, and otherwise cascade' },
  effort: { group: 'Search', kind: 'choice', choices: ['quick', 'normal', 'thorough'], default: 'normal',
    help: 'how many of the weakest particles a cascade sets out to find' },
  arbThr: { group: 'Search', ...SCORE, default: 5, help: 'every correlation above this is recorded' },
  highThr: { group: 'Search', ...SCORE,
    help: 'recorded values above this go to highVals.txt; if left out, the level that noise passes once' },
} as const satisfies Record<string, ParameterKey>;
