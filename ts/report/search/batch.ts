/** The report of a batch: a row for each search, with a link to its own report. */
import { group, mean, median, rollup, sum } from 'd3-array';
import { format } from 'd3-format';
import { html, plot, type Content } from '../figures/index';
import { figureGrid, table, type Figure, type Report, type Section } from '../page/index';
import type { SearchSummary } from '../summary';
import { formatDuration } from '../text';

interface Found {
  /** Of all listed particles, best first. */
  scores: number[];
  /** How many of them are significant. */
  significant: number;
  threshold: number;
  defocusAngstrom: number;
  seconds: number;
}

/** One micrograph searched with one model. With neither `found` nor `failure`, it is not finished yet. */
export interface BatchRow {
  micrograph: string;
  model: string;
  /** From the batch's report to the folder of this search. */
  folder: string;
  failure?: string;
  found?: Found;
}

type Finished = BatchRow & { found: Found };

const SCORE_BIN = 0.25;
const count = format(',');

export function findingsRow({ particles, search, image }: SearchSummary): Found {
  return {
    scores: particles.map(({ score }) => score),
    significant: particles.filter(({ significant }) => significant).length,
    threshold: search.refinedThreshold,
    defocusAngstrom: (image.defocus[0] + image.defocus[1]) / 2,
    seconds: search.seconds,
  };
}

function link({ folder, micrograph }: BatchRow): Content {
  return html`<a href="${folder.split('/').map(encodeURIComponent).join('/')}/report.html">${micrograph}</a>`;
}

function ranking(rows: Finished[]): Content {
  const best = ({ found }: Finished): number => found.scores[0] ?? 0;
  const ranked = rows.toSorted((a, b) => b.found.significant - a.found.significant || best(b) - best(a));
  const cells = ranked.map(({ found, ...row }, index) => [
    index + 1,
    link(row),
    found.significant,
    found.scores.length,
    found.scores[0]?.toFixed(1) ?? '–',
    median(found.scores)?.toFixed(1) ?? '–',
    found.threshold.toFixed(2),
    format('.0f')(found.defocusAngstrom),
    found.seconds.toFixed(0),
  ]);
  const numbers = ['Significant', 'Listed', 'Best score', 'Median score', 'Threshold', 'Defocus (Å)', 'Time (s)'];
  return table(['Rank', { heading: 'Micrograph', text: true }, ...numbers], cells, { sortable: true });
}

function figures(rows: Finished[]): Figure[] {
  const bins = rollup(
    rows.flatMap(({ found }) => found.scores),
    ({ length }) => length,
    (score) => (Math.floor(score / SCORE_BIN) + 0.5) * SCORE_BIN,
  );
  const scores = plot({
    x: { label: 'Score' },
    y: { label: 'Particles', whole: true, domain: [0, 1.15 * Math.max(1, ...bins.values())] },
    series: [{ kind: 'bars', x: [...bins.keys()], y: [...bins.values()], width: SCORE_BIN }],
    guides: [{ x: mean(rows, ({ found }) => found.threshold)!, label: 'mean threshold' }],
  });
  const x = rows.map(({ found }) => found.defocusAngstrom / 1e4);
  const y = rows.map(({ found }) => found.significant);
  const byDefocus = plot({
    x: { label: 'Defocus (µm)' },
    y: { label: 'Significant particles', whole: true, domain: [-0.04 * Math.max(1, ...y), undefined] },
    series: [{ kind: 'points', x, y, radius: 3 }],
  });
  return [
    { title: 'Scores of all listed particles', figure: scores },
    { title: 'Particles per micrograph', figure: byDefocus },
  ];
}

function unfinished(rows: BatchRow[]): Section {
  const columns = ['Micrograph', 'Model', 'Reason'].map((heading) => ({ heading, text: true }));
  const cells = rows.map(({ micrograph, model, failure }) => [micrograph, model, failure ?? 'Not finished yet.']);
  return { title: 'Without a result', content: table(columns, cells) };
}

/** Ranks the micrographs of a batch, for each model apart: by significant particles, then by best score. */
export function batchReport({ rows, warnings = [] }: { rows: BatchRow[]; warnings?: string[] }): Report {
  const finished = rows.filter((row): row is Finished => row.found !== undefined);
  const rest = rows.filter((row) => !row.found);
  const failed = rest.filter((row) => row.failure !== undefined).length;
  const sections = [...group(finished, ({ model }) => model)].map(([model, own]) => ({
    title: `Micrographs ranked for ${model}`,
    content: [figureGrid(figures(own)), ranking(own)],
  }));
  const total = (value: (found: Found) => number): number => sum(finished, ({ found }) => value(found));
  return {
    title: 'Template search of a batch',
    subtitle: [...new Set(rows.map(({ model }) => model))].join(', '),
    keyFigures: [
      { label: 'Significant particles', value: count(total((found) => found.significant)) },
      { label: 'Searches finished', value: count(finished.length), unit: `of ${count(rows.length)}` },
      { label: 'Failed', value: count(failed) },
      { label: 'Time', value: formatDuration(total((found) => found.seconds)), note: 'summed over the searches' },
    ],
    warnings: [
      ...(rest.length > 0 ? [`There is no result for ${rest.length} of the searches: see the last table.`] : []),
      ...warnings,
    ],
    sections: [...sections, ...(rest.length > 0 ? [unfinished(rest)] : [])],
  };
}
