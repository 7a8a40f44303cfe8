/** The entry `ewald/saxs`: the members of the `saxs` namespace, with the readers and writers that they need. */
export * from '../saxs/index';
export * from './common';
export { readAnyProfile } from '../formats/profile/read-any';
export { readMolecule, readMrc, readProfile, writeFit, writeMrc, writeProfile } from '../formats/index';
export type { Curve, Profile, ProfileFile } from '../formats/index';
