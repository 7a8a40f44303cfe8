export { analysisFiles, densityFiles, rangesFile, RECORD_NAME, RESULT_NAMES, runFiles } from './files';
export { analysisReport } from './report';
export { bandColours, type MapColours } from './series-map';
export { describeAnalysis } from './summary';
