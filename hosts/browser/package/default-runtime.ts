// The default runtime of the package in a page. Its workers run the scripts of just those sciences that the page uses.
// scripts/modules.mjs adds the calls of these two functions.
import { setDefaultRuntime, type Runtime } from '../../../ts/compute/runtime';
import { browserRuntime } from '../runtime';

let scripts: string[] = [];

export function hostRuntime(): Runtime {
  return browserRuntime(scripts.join('\n'));
}

export function addWorkerScript(script: string): void {
  if (scripts.includes(script)) return;
  scripts = [...scripts, script];
  setDefaultRuntime(hostRuntime());
}
