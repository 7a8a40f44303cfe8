/** The report of `ewald ctf`: a table of all fits, and the rings of the first. */
import type { CtfFit } from '../../matching/ctf/result';
import { table, type Report } from '../page/index';
import { ctfSection } from './ctf';

/** Each takes about a third of a megabyte. */
export const MAX_SHOWN_FITS = 50;

export interface CtfReportInput {
  /** With a heading row. */
  rows: string[][];
  shown: { name: string; fit: CtfFit }[];
  warnings: string[];
}

export function ctfReport({ rows: [[first, ...headings], ...rows], shown, warnings }: CtfReportInput): Report {
  const note = rows.length > shown.length ? `; the rings of the first ${shown.length} are shown` : '';
  return {
    title: 'CTF fit',
    subtitle: rows.length === 1 ? rows[0][0] : `${rows.length} micrographs${note}`,
    warnings,
    sections: [
      { title: 'Fits', content: table([{ heading: first, text: true }, ...headings], rows, { sortable: true }) },
      ...shown.map(({ name, fit }) => ({ ...ctfSection({ ...fit, isUsed: true }), title: name })),
    ],
  };
}
