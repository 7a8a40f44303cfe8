/** The library. What is exported here is promised to keep working. */
export type { Notice, Progress, RunOptions } from './compute/runtime';
export { InputError } from './errors';
export * from './formats/index';
export * from './matching/index';
export type { Grid, Vector3 } from './math/grid';
export { fromEuler, fromQuaternion, toEuler, toQuaternion } from './math/rotation';
export type { EulerAngles, Quaternion, Rotation } from './math/rotation';
export { boundaryNorm, type BoundaryNormOptions } from './report/figures/boundary-norm';
export { secFigures } from './report/sec/figures';
export * as saxs from './saxs/index';
export * as sec from './sec/index';
export type { Atoms } from './structure/atoms';
