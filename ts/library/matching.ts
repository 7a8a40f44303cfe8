/** The entry `ewald/matching`: cryo-EM template matching, with the readers and writers that it needs. */
export * from '../matching/index';
export * from './common';
export { readCtffind, readMicrograph, readModel, readParticles, readVolume } from '../formats/index';
export type { CtffindFit, ListedParticle, ModelOptions } from '../formats/index';
export { readAtoms, readMrc, writeMrc } from '../formats/index';
export { readImage, type Image } from '../formats/image/index';
export { fromEuler, fromQuaternion, toEuler, toQuaternion } from '../math/rotation';
export type { EulerAngles, Quaternion, Rotation } from '../math/rotation';
export { readParameters, type EverydayParameters } from './parameters';
export type { ParameterFile, SearchParameters } from '../formats/parameters/index';
export { searchFiles } from './search-files';
export type { FileSearchResult, InputFile, ResultFile, SearchFiles } from './search-files';
