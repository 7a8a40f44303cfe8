export { readAtoms, readModel, type ModelOptions } from './read';
export { writeMmcif, writePdb } from './write';
