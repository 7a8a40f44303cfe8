/** Gathers the results of a batch's searches into its tables and its report. */
import { group } from 'd3-array';
import { join } from 'pathe';
import { parseParameters, type SearchParameters } from '../../formats/parameters/index';
import { adviceOn, CONTROL_WARNING } from '../../job/index';
import { reportPage } from '../../report/page/index';
import { batchReport, type BatchRow } from '../../report/search/index';
import { RESULT_FILE, type SearchSummary } from '../../report/summary';
import { formatTable } from '../../report/text';
import { writeOutputs } from '../files';
import type { Host } from '../host';
import type { Reporter } from '../reporter';
import { exportsOf } from '../exports';
import { belongsTo, differingKeys, readSummary } from '../identity';
import { lastFailure } from './attempt';
import { parametersOfEntry, type Entry, type Plan } from './plan';

const MAX_TABLE_ROWS = 30;

interface Outcome {
  entry: Entry;
  summary?: SearchSummary;
  failure?: string;
}

/** Writes a batch's table of particles, its exports and its report. Returns the folders that have no result. */
export async function combine(host: Host, reporter: Reporter, folder: string, plan: Plan): Promise<string[]> {
  const outcomes: Outcome[] = [];
  for (const entry of plan.searches) {
    const own = join(folder, entry.folder);
    const summary = entry.problem ? undefined : await resultOf(host, own, parametersOfEntry(folder, entry));
    outcomes.push({ entry, summary, failure: summary ? undefined : (entry.problem ?? (await lastFailure(host, own))) });
  }
  const finished = outcomes.flatMap(({ entry, summary }) =>
    summary ? [{ summary, parameters: parametersOfEntry(folder, entry), model: entry.folder.split('/')[0] }] : [],
  );
  for (const [model, own] of group(finished, ({ model }) => model)) {
    const particles = own.flatMap(({ summary }) => summary.particles);
    for (const { text } of adviceOn(own[0], { particles })) reporter.warn(`${model}, in all micrographs: ${text}`);
  }
  if (finished.some(({ parameters }) => parameters.control === 'scrambled')) reporter.warn(CONTROL_WARNING);
  const rows = outcomes.map(rowOf);
  const warnings = reporter.notices.flatMap(({ level, text }) =>
    level === 'warning' && !text.includes(' is left out: ') ? [text] : [],
  );
  await writeOutputs(host, folder, [
    { name: 'report.html', content: reportPage(batchReport({ rows, warnings })) },
    ...exportsOf(host, folder, finished, [...new Set(['csv' as const, ...plan.exports])]),
  ]);

  const searches = outcomes
    .map(({ entry: { micrograph, model, folder }, summary, failure }) => ({
      micrograph,
      model,
      folder,
      status: summary ? 'finished' : failure ? 'failed' : 'missing',
      failure,
      particles: summary?.particles.length,
      significant: summary?.particles.filter(({ significant }) => significant).length,
      bestScore: summary?.particles[0]?.score,
    }))
    .sort((a, b) => (b.significant ?? -1) - (a.significant ?? -1) || (b.bestScore ?? 0) - (a.bestScore ?? 0));
  const cells = searches
    .slice(0, MAX_TABLE_ROWS)
    .map((search) => [
      `${search.significant ?? search.status}`,
      `${search.particles ?? ''}`,
      search.bestScore?.toFixed(2) ?? '',
      search.folder,
    ]);
  const table = formatTable([['significant', 'listed', 'best score', 'search'], ...cells]);
  const closing = `${finished.length} of ${searches.length} searches are in ${folder}/particles.csv and report.html.`;
  reporter.result({ outputDir: folder, searches }, `${table}\n${closing}`);
  return outcomes.flatMap(({ entry, summary }) => (summary ? [] : [entry.folder]));
}

/** A result is used only if it is of the planned search. Where the inputs are out of reach, the settings must tell. */
async function resultOf(host: Host, folder: string, parameters: SearchParameters): Promise<SearchSummary | undefined> {
  const summary = await readSummary(host, folder);
  if (!summary?.job) return undefined;
  const done = parseParameters(summary.job.parameters, RESULT_FILE).parameters;
  const isOwn = await belongsTo(host, summary, parameters).catch(() => differingKeys(done, parameters).length === 0);
  return isOwn ? summary : undefined;
}

function rowOf({ entry, summary, failure }: Outcome): BatchRow {
  const [model, micrograph] = entry.folder.split('/');
  const found = summary && {
    scores: summary.particles.map(({ score }) => score),
    significant: summary.particles.filter(({ significant }) => significant).length,
    threshold: summary.search.refinedThreshold,
    defocusAngstrom: (summary.image.defocus[0] + summary.image.defocus[1]) / 2,
    seconds: summary.search.seconds,
  };
  return { micrograph, model, folder: entry.folder, failure, found };
}
