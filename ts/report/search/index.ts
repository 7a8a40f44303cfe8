export { batchReport, findingsRow, type BatchRow } from './batch';
export { searchFindings, searchReport, type SearchFindings, type SearchReportInput } from './report';
