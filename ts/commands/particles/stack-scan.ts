/** Searches one stack, a strip of its sections at a time, and carries on from where it was stopped. */
import { max, min, sort } from 'd3-array';
import { join } from 'pathe';
import { z } from 'zod';
import type { Notice, RunOptions } from '../../compute/runtime';
import { SEARCH_LIMITS } from '../../matching/plan/limits';
import { search } from '../../matching/search';
import type { SettingsInput } from '../../matching/settings';
import { groupByDefocus, type DefocusGroup, type SectionDefocus } from '../../matching/stack/groups';
import { stripOf } from '../../matching/stack/strip';
import { thresholdOfWhole } from '../../matching/stack/threshold';
import type { Template } from '../../matching/template/template';
import type { Grid } from '../../math/grid';
import { ParticleSet } from '../../report/exports/index';
import { summarisePose, summariseWorth } from '../../report/summary';
import { writeAtomically } from '../../runs/files';
import type { Host } from '../../runs/host';
import { readJson } from '../../runs/json-file';

export const PROGRESS_FILE = 'progress.json';
const CHECKPOINT_SECONDS = 30;
/** Beyond these, the strips would bury the result under their warnings. */
const MAX_WARNINGS = 10;

const Progress = z.object({
  version: z.literal(1),
  fingerprint: z.string(),
  /** Those that are done. Each threshold is for the whole stack. */
  strips: z.array(z.object({ threshold: z.number(), particles: ParticleSet.shape.particles })),
});
type Progress = z.infer<typeof Progress>;

export interface StackJob {
  /** With its particles dark. */
  stack: Grid;
  sections: SectionDefocus[];
  template: Template;
  settings: Omit<SettingsInput, 'defocus'>;
  folder: string;
  fingerprint: string;
  checkpointSeconds?: number;
}

export function stripsOf(sections: SectionDefocus[], boxPixels: number): DefocusGroup[] {
  return groupByDefocus(sections, Math.max(1, Math.floor(SEARCH_LIMITS.imageEdge / boxPixels)));
}

async function searchStrip(
  { stack, sections: all, template, settings }: StackJob,
  { sections, defocus }: DefocusGroup,
  options: RunOptions,
): Promise<Progress['strips'][number]> {
  const [box] = stack.size;
  const { image } = stripOf(stack, sections);
  const result = await search({ image, template }, { ...settings, defocus, marginPixels: 0 }, options);
  const margin = settings.marginPixels ?? 0;
  const particles = result.particles.flatMap((particle) => {
    const place = Math.min(sections.length - 1, Math.max(0, Math.floor((particle.x + 0.5) / box)));
    const { y, significant } = particle;
    const x = particle.x - place * box;
    if (margin > 0 && Math.min(x, y, box - 1 - x, box - 1 - y) < margin) return [];
    return [
      { section: sections[place] + 1, ...summarisePose({ ...particle, x }), significant, ...summariseWorth(particle) },
    ];
  });
  // A false discovery rate that holds in each strip holds in all together.
  const share = settings.maxFalseDiscoveryRate ? 1 : sections.length / all.length;
  return { threshold: thresholdOfWhole(result.refinedThreshold, share), particles };
}

/** Passes on what the first strip says, and of the others only a few new warnings. */
function noticeFilter({ onNotice }: RunOptions, isFirst: () => boolean): (notice: Notice) => void {
  const warnings = new Set<string>();
  return (notice) => {
    if (notice.level === 'warning' ? warnings.add(notice.text).size <= MAX_WARNINGS : isFirst()) onNotice?.(notice);
  };
}

/** The particles, best first, and the threshold of the whole stack. */
export async function scanStack(
  host: Host,
  job: StackJob,
  options: RunOptions,
): Promise<{ particles: ParticleSet['particles']; threshold: number }> {
  const { folder, fingerprint, checkpointSeconds = CHECKPOINT_SECONDS } = job;
  const groups = stripsOf(job.sections, job.stack.size[0]);
  const file = join(folder, PROGRESS_FILE);
  const stored = await readJson(host, file, Progress);
  const progress: Progress = stored?.fingerprint === fingerprint ? stored : { version: 1, fingerprint, strips: [] };
  const { strips } = progress;
  const first = strips.length;
  if (first > 0) options.onNotice?.({ level: 'info', text: `Carrying on after ${first} of ${groups.length} strips.` });

  const ofStrip: RunOptions = {
    ...options,
    onNotice: noticeFilter(options, () => strips.length === first),
    onProgress: groups.length === 1 ? options.onProgress : undefined,
  };
  let savedMs = performance.now();
  for (const group of groups.slice(first)) {
    options.onProgress?.({ stage: 'Searching', done: strips.length, total: groups.length, unit: 'strips' });
    strips.push(await searchStrip(job, group, ofStrip));
    if (performance.now() - savedMs < 1000 * checkpointSeconds) continue;
    await writeAtomically(host, file, JSON.stringify(progress));
    savedMs = performance.now();
  }
  options.onProgress?.({ stage: 'Searching', done: groups.length, total: groups.length, unit: 'strips' });

  const threshold = (job.settings.maxFalseDiscoveryRate ? min : max)(strips, (strip) => strip.threshold)!;
  const particles = strips
    .flatMap((strip) => strip.particles)
    .map((particle) => ({ ...particle, significant: particle.significant && particle.score >= threshold }));
  return { particles: sort(particles, ({ score }) => -score), threshold };
}
