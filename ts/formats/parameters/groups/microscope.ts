import type { ParameterKey } from '../key';
import { DEGREES } from './kinds';

const ABERRATION = { group: 'Microscope', kind: 'number', unit: 'm', mistakenUnits: { mm: 1e-3, Å: 1e-10 } } as const;

/** The keys for the optics. */
// prettier-ignore
export const MICROSCOPE_KEYS = {
  V_acc: { group: 'Microscope', kind: 'number', unit: 'V', range: [20_000, 3e6], default: 300_000,
    mistakenUnits: { kV: 1000 }, help: 'accelerating voltage' },
  Cs: { ...ABERRATION, range: [-0.001, 0.009], default: 0.0027, help: 'spherical aberration' },
  Cc: { ...ABERRATION, range: [0, 0.02], default: 0.0027, help: 'chromatic aberration' },
  deltaE: { group: 'Microscope', kind: 'number', unit: 'eV', range: [0, 20], default: 0.7,
    mistakenUnits: { meV: 1e-3 }, help: 'energy spread of the source' },
  a_i: { group: 'Microscope', kind: 'number', unit: 'rad', range: [0, 0.004], default: 0.00005,
    mistakenUnits: { mrad: 1e-3, µrad: 1e-6 }, help: 'illumination aperture' },
  F_abs: { group: 'Microscope', kind: 'number', range: [0, 1], default: 0, mistakenUnits: { 'per cent': 0.01 },
    help: 'amplitude contrast; a fit of the defocus takes 0.07 if this is left out' },
  phase_shift: { group: 'Microscope', ...DEGREES, range: [-360, 360], default: 0, help: "a phase plate's shift" },
  dose: { group: 'Microscope', kind: 'number', unit: 'e/Å²', range: [0, 500], default: 0,
    mistakenUnits: { 'e/nm²': 0.01 }, help: 'the exposure that the image was dose-weighted over; 0 for no dose filter' },
  mtfFile: { group: 'Microscope', kind: 'file', help: "the detector's MTF, as a RELION STAR file or two columns" },
} as const satisfies Record<string, ParameterKey>;
