import type { PageJob } from '../app/page';

/** Each page's work, by its id. */
export const JOBS: Record<string, PageJob> = {};
