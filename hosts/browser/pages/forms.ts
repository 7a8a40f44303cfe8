import type { PageForm } from '../app/page';
import { saxsForm } from './saxs/form';
import { searchForm } from './search/form';
import { secForm } from './sec/form';

/** The app's pages, in the order of their tabs. */
export const FORMS: PageForm[] = [searchForm, saxsForm, secForm];
