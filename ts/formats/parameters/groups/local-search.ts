import type { ParameterKey } from '../key';

/** The keys for SMAP's search_local. */
// prettier-ignore
export const LOCAL_SEARCH_KEYS = {
  coordinateFile: { group: 'Local search', kind: 'file', help: 'the particles of the first search: its particles.par, or a result.json, STAR or CSV file' },
  patchFile: { group: 'Local search', kind: 'file', help: 'the particles.mrc that goes with a particles.par' },
  v1: { group: 'Local search', kind: 'numbers', unit: 'nm', parts: ['x', 'y', 'z'], range: [-1000, 1000],
    help: "the second model's centre, from the first's and in its frame" },
  patch_edge: { group: 'Local search', kind: 'number', unit: 'pixels', range: [0, 1000], default: 5,
    help: 'how far from the predicted position to look' },
} as const satisfies Record<string, ParameterKey>;
