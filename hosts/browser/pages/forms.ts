import type { PageForm } from '../app/page';

/** The app's pages, in the order of their tabs. */
export const FORMS: PageForm[] = [];
