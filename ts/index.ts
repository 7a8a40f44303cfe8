/** The library's main entry. What is exported here and in library/ is promised to keep working. */
export * from './formats/index';
export * from './library/matching';
export { readAnyProfile } from './formats/profile/read-any';
export type { QUnit } from './formats/profile/profile';
export { boundaryNorm, type BoundaryNormOptions } from './report/figures/boundary-norm';
export { secFigures } from './report/sec/figures';
export * as saxs from './saxs/index';
export * as sec from './sec/index';
