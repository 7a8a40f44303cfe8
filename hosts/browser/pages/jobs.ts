import type { PageJob } from '../app/page';
import { searchJob } from './search/job';
import { secJob } from './sec/job';

/** Each page's work, by its id. */
export const JOBS: Record<string, PageJob> = { search: searchJob, sec: secJob };
