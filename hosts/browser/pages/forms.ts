import type { PageForm } from '../app/page';
import { secForm } from './sec/form';

/** The app's pages, in the order of their tabs. */
export const FORMS: PageForm[] = [secForm];
