export { combineRows, dotProducts } from './rows';
export { edmCurve, eghCurve, sdmCurve } from './peaks';
export { scanRows } from './scan';
