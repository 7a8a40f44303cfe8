export { isMrc, readMrcHeader, type MrcDescription } from './header';
export { readMicrograph, readMrc, readVolume, type MrcMap } from './read';
export { streamMrc, writeMrc, type MrcOptions } from './write';
