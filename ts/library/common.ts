/** What every entry of the library exports. */
export type { Notice, Progress, RunOptions } from '../compute/runtime';
export { InputError } from '../errors';
export type { MrcMap } from '../formats/index';
export type { Grid, Vector3 } from '../math/grid';
export type { Atoms } from '../structure/atoms';
