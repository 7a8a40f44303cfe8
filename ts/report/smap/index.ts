export { particleFiles, scanFiles } from './files';
export { closingTable, RESULT_FILE, SearchSummary, summarise } from './summary';
