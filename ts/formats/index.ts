export { readMicrograph, readMrc, readVolume, writeMrc } from './mrc/index';
export type { MrcMap, MrcOptions } from './mrc/index';
export type { Curve, LengthUnit, Profile, ProfileFile } from './profile/profile';
export { readProfile } from './profile/read';
export type { ReadProfileOptions } from './profile/read';
export { writeFit, writeProfile } from './profile/write';
export { readAtoms, readModel, writeMmcif, writePdb } from './model/index';
export type { ModelOptions } from './model/index';
