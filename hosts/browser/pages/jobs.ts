import type { PageJob } from '../app/page';
import { saxsJob } from './saxs/job';
import { searchJob } from './search/job';
import { secJob } from './sec/job';

/** Each page's work, by its id. */
export const JOBS: Record<string, PageJob> = { search: searchJob, saxs: saxsJob, sec: secJob };
