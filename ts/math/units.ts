export const ANGSTROM_PER_NM = 10;
