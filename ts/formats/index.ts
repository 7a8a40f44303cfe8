export { readMicrograph, readMrc, readVolume, writeMrc } from './mrc/index';
export type { MrcMap, MrcOptions } from './mrc/index';
