import { version } from '../../package.json';
import type { Notice } from '../compute/runtime';
import { writeMrc } from '../formats/mrc/index';
import { withDefaults, writeParameters } from '../formats/parameters/index';
import type { CascadePlan, SearchResult } from '../matching/result';
import { exportFiles } from '../report/exports/index';
import type { OutputFile } from '../report/output-file';
import { reportPage } from '../report/page/index';
import { particleFiles, scanFiles } from '../report/smap/index';
import { closingTable, summarise } from '../report/summary';
import { formatDuration } from '../report/text';
import { pathFrom } from './context';
import type { Job } from './load';
import { potentialFiles } from './potentials';
import { reportOfJob } from './report';

export { reportOfJob };

export interface RunRecord {
  /** What the user was told on the way. */
  notices: readonly Notice[];
  /** The job's time so far. */
  seconds(): number;
  /** Exports name the micrograph and their stack as seen from here. */
  workingFolder?: string;
}

/** Every file of a search but result.json, which `summarise` gives, and the copy of the parameter file. */
export function searchOutputs(job: Job, result: SearchResult, record: RunRecord): OutputFile[] {
  return [
    ...particleFiles(result),
    { name: 'report.html', content: () => [reportPage(reportOfJob(job, result, record.notices))] },
    ...mapsOfJob(job, result),
    ...potentialsOfJob(job, result.plan),
    ...exportsOfJob(job, result, record.workingFolder),
    { name: 'search.log', content: () => [logOf(job, result, record)] },
  ];
}

/** A wrong contrast, pixel or defocus leaves no other mark than an empty list, so an empty list names them. */
export function adviceOn(
  { parameters }: Pick<Job, 'parameters'>,
  { particles }: { particles: readonly { significant: boolean }[] },
): Notice[] {
  const { control, invert_flag } = withDefaults(parameters);
  if (control !== 'none' || particles.some(({ significant }) => significant)) return [];
  const contrast = `the contrast is inverted (${invert_flag ? 'dark particles need invert_flag 0' : 'white particles need invert_flag 1'})`;
  const isOnGrid = parameters.angle_inc !== undefined || parameters.rotationsFile !== undefined;
  const text = `No particle is significant. If some should be: perhaps ${contrast}, the pixel size or the defocus is wrong, or ${isOnGrid ? 'the angular step is too coarse' : 'the model is too small or not in the image'}.`;
  return [{ level: 'warning', text }];
}

function mapsOfJob({ parameters }: Job, result: SearchResult): OutputFile[] {
  const { plan, scoreMap } = result;
  if (plan && scoreMap) return [{ name: 'best_score.mrc', content: () => [writeMrc(scoreMap)] }];
  return withDefaults(parameters).full_output_flag ? scanFiles(result) : [];
}

/** The potentials can take most of a gigabyte, so a cascade writes them only when asked. */
export function potentialsOfJob({ model, inputs, parameters }: Job, cascade?: CascadePlan): OutputFile[] {
  return (cascade ? parameters : withDefaults(parameters)).full_output_flag
    ? potentialFiles(model, inputs.template, parameters)
    : [];
}

function exportsOfJob({ parameters, model, inputs }: Job, result: SearchResult, workingFolder?: string): OutputFile[] {
  const { exports = [], imageFile = '', outputDir = '' } = parameters;
  const source = {
    summary: summarise(result),
    micrograph: pathFrom(workingFolder, imageFile),
    absoluteMicrograph: imageFile,
    model: model.name,
    image: async () => inputs.image,
  };
  return exportFiles([source], exports, { stackFolder: workingFolder && pathFrom(workingFolder, outputDir) });
}

function logOf(job: Job, result: SearchResult, { notices, seconds }: RunRecord): string {
  const summary = summarise(result, seconds());
  const { orientations, planes, pixelSize, threshold, backend, threads, scanSeconds, refineSeconds } = summary.search;
  return [
    `Ewald ${version}: search finished at ${new Date().toISOString()}`,
    '',
    '# Parameters, with their defaults',
    writeParameters(withDefaults(job.parameters)),
    '# Course',
    ...notices.map(({ level, text }) => (level === 'warning' ? `Warning: ${text}` : text)),
    `Searched ${result.searchImage.size.slice(0, 2).join(' × ')} pixels of ${pixelSize} Å at ${orientations} orientations.`,
    `Defocus planes: ${planes}, at ${result.planeOffsetsAngstrom.map((offset) => offset.toFixed(0)).join(' ')} Å from the image's.`,
    `Noise passes ${threshold.toFixed(2)} once in this search.`,
    `The scan took ${formatDuration(scanSeconds)} (${backend}, ${threads} at work), and refinement ${formatDuration(refineSeconds)}.`,
    '',
    '# Particles',
    `${closingTable(summary)}\n`,
  ].join('\n');
}
