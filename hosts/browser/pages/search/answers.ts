/** The search page's work, which runs in a worker. */
import { format } from 'd3-format';
import type { Notice, RunOptions } from '../../../../ts/compute/runtime';
import { readImage } from '../../../../ts/formats/image/index';
import type { SearchParameters } from '../../../../ts/formats/parameters/index';
import type { ReadFile } from '../../../../ts/job/context';
import { demonstrationFiles } from '../../../../ts/job/demonstration';
import { outputsOf, searchInMemory } from '../../../../ts/job/in-memory';
import { checkImageHeader, loadJob, Model } from '../../../../ts/job/index';
import { findingsOfJob } from '../../../../ts/job/report';
import { estimateSearch } from '../../../../ts/matching/plan/estimate';
import { prepareSearch } from '../../../../ts/matching/plan/prepare';
import { courseOf } from '../../../../ts/report/search/course';
import { coarseModelOf, pictureOf } from '../../../../ts/report/search/pictures';
import type { Answers } from '../../app/messages';
import { fileOf, zipOutputs } from '../../app/zip';
import type { Finished, Pictures, SearchCalls, SearchRequest } from './calls';
import { keysFromCtfFile, openRequest } from './load';
import { downloadOf } from './pack';
import { ringsOf } from './rings';

/** Fine enough for the coarse views of a model, and quick to make. */
const LOOK_PIXEL_ANGSTROM = 2.5;

/** A worker runs one batch, whose searches share their model and its templates. */
let batchModel: { model: Model; notices: Notice[] } | undefined;

async function openBatchModel(given: SearchParameters, read: ReadFile, options: RunOptions): Promise<Model> {
  if (!batchModel) {
    const notices: Notice[] = [];
    batchModel = { model: await Model.open(given, read, { onNotice: (notice) => notices.push(notice) }), notices };
  }
  for (const notice of batchModel.notices) options.onNotice?.(notice);
  return batchModel.model;
}

async function searchOne(request: SearchRequest, options: RunOptions): Promise<Finished> {
  let fromCtfFile: string[] = [];
  const finished = await searchInMemory(async (recording) => {
    const { given, read } = await openRequest(request, recording);
    const job = await loadJob(given, read, recording, await openBatchModel(given, read, recording));
    fromCtfFile = await keysFromCtfFile(given, read);
    return { job, given };
  }, options);
  const { job, result, notices } = finished;

  const { report, exploration, notes } = findingsOfJob(job, result, notices);
  const { findings, ...pictures } = exploration;
  // The report is made at the download, when the user has chosen the picks.
  const written = outputsOf(finished).filter(({ name }) => name !== 'report.html');
  const outputs = [];
  for (const output of written) {
    options.onProgress?.({ stage: 'writing', done: outputs.length, total: written.length, unit: 'files' });
    outputs.push(await fileOf(output));
  }
  return {
    report,
    findings,
    pictures: new Blob([JSON.stringify(pictures satisfies Pictures)]),
    outputs,
    parameters: job.parameters,
    fromCtfFile,
    notes,
  };
}

export const searchAnswers: Answers<keyof SearchCalls> = {
  async picture(request, options) {
    const { given, read } = await openRequest(request, options);
    const bytes = await read(given.imageFile!);
    checkImageHeader(bytes, given.imageFile!);
    const image = await readImage(bytes, given.imageFile);
    return pictureOf(given.invert_flag ? { ...image, values: image.values.map((value) => -value) } : image);
  },

  rings: ringsOf,

  async model(request, options) {
    const { given, read } = await openRequest(request, options);
    const opened = await Model.open(given, read, options);
    const { content, atoms } = opened;
    const voxel = 'values' in content ? content.pixelAngstrom : LOOK_PIXEL_ANGSTROM;
    // What is to be said of the voxel depends on the micrograph, and comes with the estimate.
    const template = await opened.templateAt(voxel || given.aPerPix || 1, {});
    const kind = atoms ? `${format(',')(atoms.count)} atoms` : 'a volume';
    const width = voxel ? `, ${(2 * template.radiusAngstrom).toFixed(0)} Å across` : ' that states no voxel size';
    return { model: coarseModelOf(template), summary: `${opened.name}: ${kind}${width}.` };
  },

  async estimate(request, options) {
    const startMs = performance.now();
    const { given, read } = await openRequest(request, options);
    const job = await loadJob(given, read, options);
    const prepared = prepareSearch(job.inputs, job.settings, options);
    // A search fits the CTF and makes the template again.
    const loadSeconds = (performance.now() - startMs) / 1000;
    const { seconds, secondsRange, memoryBytes, diskBytes } = await estimateSearch(prepared, options);
    // What the command line writes to disk, a page holds in memory.
    return {
      seconds: (secondsRange ?? [seconds]).map((searchSeconds) => loadSeconds + searchSeconds),
      memoryBytes: memoryBytes + diskBytes,
      plan: courseOf(prepared),
    };
  },

  search: searchOne,

  packSearches: (searches, options) => zipOutputs(downloadOf(searches, options), options),

  async searchDemonstration() {
    const { image, model, parameters } = await demonstrationFiles();
    const files = {
      imageFile: [await fileOf(image)],
      modelFile: [await fileOf(model)],
      parameters: [await fileOf(parameters)],
    };
    return { files, texts: {} };
  },
};
