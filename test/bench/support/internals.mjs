// Parts of the source that benchmarks need and the library does not export.
import { build } from 'esbuild';
import { common } from '../../../scripts/bundles.mjs';

const contents = `
export { scramblePhases } from './ts/matching/template/scramble';
export { pointGroup, symmetricAngleRad } from './ts/matching/template/symmetry';
export { multiply } from './ts/math/rotation';
export { normalTailInverse } from './ts/math/statistics';`;
const { outputFiles } = await build({ ...common, stdin: { contents, resolveDir: '.' }, write: false });

export const { multiply, normalTailInverse, pointGroup, scramblePhases, symmetricAngleRad } = await import(
  `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`
);
