/** The files of the search page's download. Its exports and reports follow the user's choice of picks. */
import type { RunOptions } from '../../../../ts/compute/runtime';
import { InputError } from '../../../../ts/errors';
import { loadImage, stemOf } from '../../../../ts/job/index';
import { exportFiles, type ExportFormat, type ExportSource } from '../../../../ts/report/exports/index';
import { relionCoordinates } from '../../../../ts/report/exports/relion';
import type { OutputFile } from '../../../../ts/report/output-file';
import { reportPage } from '../../../../ts/report/page/index';
import { isPick } from '../../../../ts/report/search/choice';
import { batchReport, findingsRow, searchReport } from '../../../../ts/report/search/index';
import { readFile } from '../../app/read-file';
import { outputOf } from '../../app/zip';
import type { Packed, Pictures } from './calls';

function sourceOf({ finished: { findings, parameters }, choice, micrograph }: Packed): ExportSource {
  const { summary } = findings;
  return {
    summary: { ...summary, particles: summary.particles.filter((particle) => isPick(particle, choice)) },
    micrograph: findings.micrograph,
    model: findings.modelName,
    image: () => loadImage(parameters, async () => (await readFile(micrograph!)).bytes, {}),
  };
}

function exportsOf(searches: Packed[], { onNotice }: RunOptions): OutputFile[] {
  const sources = searches.map(sourceOf);
  function filesOf(format: ExportFormat): OutputFile[] {
    if (format === 'relion' && searches.some(({ micrograph }) => !micrograph)) {
      onNotice?.({
        level: 'warning',
        text: 'The download has no stack of particles. For one, drop the micrographs again.',
      });
      const rows = sources.flatMap((source) => source.summary.particles.map((particle) => ({ ...particle, source })));
      return [{ name: 'particles_relion.star', content: relionCoordinates(rows) }];
    }
    if (format === 'csv') return exportFiles(sources, [format]);
    // A STAR file takes the significant particles, which here are all that the user has kept.
    const kept = sources.map(({ summary, ...source }) => ({
      ...source,
      summary: { ...summary, particles: summary.particles.map((particle) => ({ ...particle, significant: true })) },
    }));
    return exportFiles(kept, [format]);
  }
  return (['relion', 'cistem', 'csv'] as const).flatMap((format) => {
    try {
      return filesOf(format);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onNotice?.({ level: 'warning', text: `The download has no ${format} file. ${error.message}` });
      return [];
    }
  });
}

function filesOfSearch({ finished: { report, findings, pictures, outputs, notes }, choice }: Packed): OutputFile[] {
  async function* page(): AsyncIterable<string> {
    const exploration = { ...(JSON.parse(await pictures.text()) as Pictures), findings, choice };
    yield reportPage(searchReport({ report, exploration, notes }));
  }
  return [{ name: 'report.html', content: page }, ...outputs.map(outputOf)];
}

/** One search's files lie at the top. Those of a batch lie in a folder for each micrograph, under a report of all. */
export function downloadOf(searches: Packed[], options: RunOptions): OutputFile[] {
  if (searches.length === 1) return [...filesOfSearch(searches[0]), ...exportsOf(searches, options)];
  const names = searches.map(({ finished }) => finished.findings.micrograph);
  const stems = names.map(stemOf);
  const folders = (new Set(stems).size === stems.length ? stems : names).map((name) => `micrographs/${name}`);
  const rows = searches.map(({ finished: { findings } }, index) => ({
    micrograph: findings.micrograph,
    model: findings.modelName,
    folder: folders[index],
    found: findingsRow(findings.summary),
  }));
  return [
    { name: 'report.html', content: reportPage(batchReport({ rows })) },
    ...exportsOf(searches, options),
    ...searches.flatMap((search, index) =>
      filesOfSearch(search).map(({ name, content }) => ({ name: `${folders[index]}/${name}`, content })),
    ),
  ];
}
