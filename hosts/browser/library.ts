import { setDefaultRuntime } from '../../ts/compute/runtime';
import { browserRuntime, urlOfScript } from './runtime';
import workerSource from './worker?script';

setDefaultRuntime(browserRuntime(urlOfScript(workerSource)));

export * from '../../ts/index';
