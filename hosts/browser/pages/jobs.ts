import type { PageJob } from '../app/page';
import { secJob } from './sec/job';

/** Each page's work, by its id. */
export const JOBS: Record<string, PageJob> = { sec: secJob };
