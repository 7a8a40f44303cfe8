/** The entry of dist/web/ewald.js: the whole library, for a page with no bundler. */
import { setDefaultRuntime } from '../../ts/compute/runtime';
import { browserRuntime } from './runtime';
import workerSource from './worker?script';

setDefaultRuntime(browserRuntime(workerSource));

export * from '../../ts/index';
