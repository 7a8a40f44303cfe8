import type { KeyName, SearchParameters } from './keys';

/** Giving the first of these afresh makes the others' earlier values meaningless. */
const REPLACES: Partial<Record<KeyName, KeyName[]>> = {
  angle_inc: ['rotationsFile'],
  rotationsFile: ['angle_inc', 'psi_inc'],
  ctfFile: ['defocus', 'defocus_format'],
};

/** `base`, with `overrides` in the place of the same keys and of their alternatives. */
export function overrideParameters(base: SearchParameters, overrides: SearchParameters): SearchParameters {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  const replaced = new Set<string>(given.flatMap(([name]) => REPLACES[name as KeyName] ?? []));
  return Object.fromEntries([...Object.entries(base).filter(([name]) => !replaced.has(name)), ...given]);
}
