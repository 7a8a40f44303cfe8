/** The script of a search's report.html. scripts/pages.mjs bundles it. */
import type { Exploration } from '../../../ts/report/search/exploration';
import { Explorer } from './explorer';

Explorer.define();
const exploration: Exploration = JSON.parse(document.getElementById('exploration')!.textContent);
Object.assign(document.querySelector('ewald-explorer')!, exploration);
