/** The files of a refinement or a local search, for one micrograph. */
import { writeParameters } from '../../formats/parameters/index';
import type { ScoredPose } from '../../matching/refinement/scorer';
import type { Template } from '../../matching/template/template';
import type { ParticleSet } from '../../report/exports/index';
import { RESULT_FILE } from '../../report/summary';
import { summariseDefocus, summariseOptics, summarisePose } from '../../report/summary';
import { formatTable } from '../../report/text';
import { writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { exportsOf } from '../../runs/exports';
import { digestOfFile } from '../../runs/identity';
import { outputFolderOf } from '../../runs/request';
import type { Field } from './fields';
import type { ListJob } from './job';

export const SCORES_FILE = 'scores.txt';
const MAX_TABLE_ROWS = 50;
/** Room round the particle for the signal that the CTF spreads, in a stack that is exported. */
const BOX_PER_RADIUS = 2.5;

export interface ScoredParticle {
  from: Field['particles'][number];
  found: ScoredPose;
  significant: boolean;
  /** Further columns, by their names in result.json. */
  more: Record<string, number | undefined>;
}

export interface Outcome {
  particles: ScoredParticle[];
  template: Template;
  threshold: number;
  /** Further keys of result.json, and the lines that tell of them. */
  json?: object;
  lines?: string[];
}

function summaryOf(job: ListJob, { particles, template, threshold, json }: Outcome, imageDigest?: string): ParticleSet {
  const { list, size, pixelAngstrom, settings } = job;
  const boxPixels = 2 * Math.ceil((BOX_PER_RADIUS * template.radiusAngstrom) / pixelAngstrom / 2);
  const rounded = (value?: number): number | undefined => value && Number(value.toFixed(4));
  return {
    version: 1,
    search: { refinedThreshold: rounded(threshold)! },
    ...json,
    image: { size, pixelSize: pixelAngstrom, defocus: summariseDefocus(settings.defocus), boxPixels },
    optics: summariseOptics(settings.optics),
    particles: particles.map(({ from: { listed, left }, found, significant, more }) => ({
      row: listed.row,
      section: listed.section === undefined ? undefined : listed.section + 1,
      ...summarisePose({ ...found, x: found.x - left }),
      significant,
      rejected: listed.rejected,
      ...Object.fromEntries(Object.entries(more).map(([name, value]) => [name, rounded(value)])),
    })),
    job: { parameters: writeParameters({ ...list.parameters, aPerPix: pixelAngstrom }), imageDigest },
  };
}

function tableOf(summary: ParticleSet, particles: ScoredParticle[]): string[][] {
  const names = Object.keys(particles[0]?.more ?? {}).filter((name) => particles[0].more[name] !== undefined);
  const rows = summary.particles.map(({ score, significant, x, y, angles, defocus }, index) => [
    String(particles[index].from.listed.row),
    score.toFixed(2),
    significant ? 'yes' : 'no',
    ...names.map((name) => particles[index].more[name]?.toFixed(2) ?? ''),
    ...[x, y, ...angles].map((value) => value.toFixed(1)),
    ...defocus.slice(0, 2).map((value) => value.toFixed(0)),
  ]);
  return [['row', 'score', 'significant', ...names, 'x', 'y', 'phi', 'theta', 'psi', 'df1', 'df2'], ...rows];
}

/** Writes the scores, the exports and, last, result.json. Gives that, and the table to print. */
export async function writeListResults(
  host: Host,
  job: ListJob,
  outcome: Outcome,
): Promise<{ summary: ParticleSet; text: string }> {
  const { parameters } = job.list;
  const folder = outputFolderOf(parameters);
  const summary = summaryOf(job, outcome, parameters.imageFile && (await digestOfFile(host, parameters.imageFile)));
  const table = tableOf(summary, outcome.particles);
  await writeOutputs(host, folder, [
    { name: SCORES_FILE, content: `#${table.map((row) => `${row.join('\t')}\n`).join('')}` },
    ...exportsOf(host, folder, [{ summary, parameters }], parameters.exports ?? []),
    { name: RESULT_FILE, content: `${JSON.stringify(summary, null, 2)}\n` },
  ]);
  const significant = summary.particles.filter((particle) => particle.significant).length;
  const lines = [
    formatTable(table.slice(0, MAX_TABLE_ROWS + 1)),
    `${significant} of ${summary.particles.length} are significant (score above ${outcome.threshold.toFixed(2)}).`,
    ...(outcome.lines ?? []),
    `The results are in ${folder}.`,
  ];
  return { summary, text: lines.join('\n') };
}
