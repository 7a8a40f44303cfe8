import type { PageJob } from '../app/page';
import { saxsJob } from './saxs/job';
import { secJob } from './sec/job';

/** The work of each page that gives one report, by its id. The search has calls of its own. */
export const JOBS: Record<string, PageJob> = { saxs: saxsJob, sec: secJob };
