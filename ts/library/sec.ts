/** The entry `ewald/sec`: the members of the `sec` namespace, with the figures and the profiles' reader and writer. */
export * from '../sec/index';
export * from './common';
export { readProfile, writeProfile, type Profile } from '../formats/index';
export { secFigures } from '../report/sec/figures';
