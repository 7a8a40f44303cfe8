import { ReportSession } from '../app/report-session';
import type { Session } from '../app/session';
import { saxsForm } from './saxs/form';
import { SearchSession } from './search/session';
import { searchParts } from './search/view';
import { secForm } from './sec/form';

/** How to open each of the app's pages, by its id and in the order of the tabs. */
export const SESSIONS: Record<string, (redraw: () => void) => Session> = {
  search: (redraw) => new SearchSession(redraw, searchParts),
  saxs: (redraw) => new ReportSession(saxsForm, redraw),
  sec: (redraw) => new ReportSession(secForm, redraw),
};
