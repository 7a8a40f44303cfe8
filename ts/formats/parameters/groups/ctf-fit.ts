import type { ParameterKey } from '../key';

const RESOLUTION = { group: 'CTF fit', kind: 'number', unit: 'Å', range: [2, 200] } as const;
const DEFOCUS = { group: 'CTF fit', kind: 'number', unit: 'Å', range: [100, 3e5], mistakenUnits: { µm: 1e4 } } as const;

/** The keys for the fit of the Thon rings. */
// prettier-ignore
export const CTF_FIT_KEYS = {
  ctf_phase_flag: { group: 'CTF fit', kind: 'flag', default: false, help: "fit a phase plate's shift too" },
  ctf_low_resolution: { ...RESOLUTION, default: 30, help: 'where the fit starts' },
  ctf_high_resolution: { ...RESOLUTION, default: 3, help: 'where it ends, unless the image ends sooner' },
  ctf_min_defocus: { ...DEFOCUS, default: 2000, help: 'the least defocus to try' },
  ctf_max_defocus: { ...DEFOCUS, default: 70_000, help: 'the most' },
  ctf_check_flag: { group: 'CTF fit', kind: 'flag', default: true, help: 'check a given defocus against the image' },
} as const satisfies Record<string, ParameterKey>;
