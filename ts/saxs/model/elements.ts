/** What solution scattering needs to know of each element. */
import { InputError } from '../../errors';
import table from './xray-form-factors.tsv?raw';

export const HYDROGEN = 1;
export const CARBON = 6;
export const NITROGEN = 7;
export const OXYGEN = 8;
export const PHOSPHORUS = 15;
export const SULFUR = 16;
export const SELENIUM = 34;

/** f(q) = Σ weight·exp(−width·(q/4π)²), in electrons, with widths in Å². */
export interface FormFactor {
  weights: number[];
  widths: number[];
}

const FORM_FACTORS = new Map<number, FormFactor>(
  table
    .split('\n')
    .map((line) => line.split('\t').slice(1).map(Number))
    .filter(([atomicNumber]) => atomicNumber > 0)
    .map(([atomicNumber, ...terms]) => [
      atomicNumber,
      { weights: [...terms.slice(0, 4), terms[8]], widths: [...terms.slice(4, 8), 0] },
    ]),
);

export function formFactor(atomicNumber: number): FormFactor {
  const known = FORM_FACTORS.get(atomicNumber);
  if (!known) throw new InputError(`The model holds element ${atomicNumber}, whose X-ray form factor is not known.`);
  return known;
}

export function amplitudeAt({ weights, widths }: FormFactor, q: number): number {
  return weights.reduce((sum, weight, term) => sum + weight * Math.exp(-widths[term] * (q / (4 * Math.PI)) ** 2), 0);
}

/** In Å: the covalent radius (Cordero et al. 2008) and the van der Waals radius (Bondi 1964). */
const NON_METALS: Record<number, [covalent: number, vanDerWaals: number]> = {
  1: [0.31, 1.2],
  5: [0.84, 1.92],
  6: [0.76, 1.7],
  7: [0.71, 1.55],
  8: [0.66, 1.52],
  9: [0.57, 1.47],
  14: [1.11, 2.1],
  15: [1.07, 1.8],
  16: [1.05, 1.8],
  17: [1.02, 1.75],
  33: [1.19, 1.85],
  34: [1.2, 1.9],
  35: [1.2, 1.85],
  53: [1.39, 1.98],
};

/** A bound metal ion is far smaller than its neutral atom. */
const ION_RADIUS_ANGSTROM = 1.2;

/** Undefined for a metal, whose contacts do not count as bonds. */
export function covalentRadiusAngstrom(atomicNumber: number): number | undefined {
  return NON_METALS[atomicNumber]?.[0];
}

export function vanDerWaalsRadiusAngstrom(atomicNumber: number): number {
  return NON_METALS[atomicNumber]?.[1] ?? ION_RADIUS_ANGSTROM;
}
