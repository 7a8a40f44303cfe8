/** The lists of particles for RELION, cisTEM and spreadsheets. */
import type { OutputFile } from '../output-file';
import { cistemStar } from './cistem';
import { particleCsv } from './csv';
import { relionFiles } from './relion';
import type { ExportRow, ExportSource } from './source';

export { ParticleSet, type ExportSource } from './source';

export const EXPORT_FORMATS = ['relion', 'cistem', 'csv'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportOptions {
  /** The output folder as seen from where RELION will run, since it finds stacks from there. */
  stackFolder?: string;
  /** The stack's edge, in place of the search's. */
  boxPixels?: number;
  /** Without it, the STAR files hold the significant particles, and the CSV, which can say which they are, holds all. */
  minScore?: number;
}

/** Whether a particle goes into the STAR files. */
export function isExported(
  { score, significant, rejected }: Pick<ExportRow, 'score' | 'significant' | 'rejected'>,
  minScore?: number,
): boolean {
  return minScore === undefined ? significant : score >= minScore && rejected === undefined;
}

/** One CSV of everything, and STAR files for each model, since its angles mean nothing for another. */
export function exportFiles(
  sources: readonly ExportSource[],
  formats: readonly ExportFormat[],
  { stackFolder = '', boxPixels, minScore }: ExportOptions = {},
): OutputFile[] {
  const rows = sources.flatMap((source) => source.summary.particles.map((particle) => ({ ...particle, source })));
  const chosen = rows.filter((row) => isExported(row, minScore));
  const models = [...new Set(sources.map(({ model }) => model))];
  const files = models.flatMap((model, index) => {
    const stem = models.length > 1 ? `particles_${index + 1}_${model.replace(/[^\w.-]/g, '_')}` : 'particles';
    const own = chosen.filter(({ source }) => source.model === model);
    return [
      ...(formats.includes('relion') ? relionFiles(own, `${stem}_relion`, stackFolder, boxPixels) : []),
      ...(formats.includes('cistem') ? [{ name: `${stem}_cistem.star`, content: cistemStar(own) }] : []),
    ];
  });
  if (formats.includes('csv'))
    files.push({ name: 'particles.csv', content: particleCsv(minScore === undefined ? rows : chosen) });
  return files;
}
