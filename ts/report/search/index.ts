export { batchReport, type BatchRow } from './batch';
export { micrographFigure } from './micrograph';
export { searchReport, VIEWER_ASSETS, type SearchReportInput } from './report';
