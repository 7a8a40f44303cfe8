/** From a parameter file's keys and the bytes of its files to the engine's input, and from a result to output files. */
export { pathFrom, stemOf, type ReadFile } from './context';
export { checkImageHeader, loadImage, pixelOf } from './image';
export { parametersOfCtffind, parametersOfImaging, withCtfFile } from './imaging';
export { loadCtf, loadJob, loadOptics, loadSettings, type Job } from './load';
export { CONTROL_WARNING, Model } from './model';
export { adviceOn, potentialsOfJob, reportOfJob, searchOutputs } from './outputs';
export { potentialFiles } from './potentials';
export { loadFiles, type NamedBytes, type SearchFiles } from './search-files';
export { defocusOf, plainSettingsOf } from './settings';
export { templateStack } from './templates';
