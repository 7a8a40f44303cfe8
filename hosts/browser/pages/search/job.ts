import { format } from 'd3-format';
import type { Notice } from '../../../../ts/compute/runtime';
import { writeParameters, type SearchParameters } from '../../../../ts/formats/parameters/index';
import { demonstrationFiles } from '../../../../ts/job/demonstration';
import { adviceOn, reportOfJob, searchOutputs } from '../../../../ts/job/index';
import { estimateSearch } from '../../../../ts/matching/plan/estimate';
import { prepareSearch } from '../../../../ts/matching/plan/prepare';
import { search } from '../../../../ts/matching/search';
import { micrographFigure, VIEWER_ASSETS } from '../../../../ts/report/search/index';
import { RESULT_FILE, summarise } from '../../../../ts/report/smap/index';
import { formatBytes, formatDuration } from '../../../../ts/report/text';
import type { PageJob } from '../../app/page';
import { loadForm } from './load';

const LONG_SECONDS = 3600;

export const searchJob: PageJob<SearchParameters> = {
  async run(input, pageOptions) {
    const startMs = performance.now();
    const notices: Notice[] = [];
    function onNotice(notice: Notice): void {
      notices.push(notice);
      pageOptions.onNotice?.(notice);
    }
    const options = { ...pageOptions, onNotice };
    const { job, given } = await loadForm(input, options);
    const result = await search(job.inputs, job.settings, options);
    adviceOn(job, result).forEach(onNotice);
    const seconds = (performance.now() - startMs) / 1000;
    return {
      report: reportOfJob(job, result, notices),
      outputs: [
        { name: RESULT_FILE, content: `${JSON.stringify(summarise(result, seconds), null, 2)}\n` },
        { name: 'search.par', content: writeParameters(given) },
        ...searchOutputs(job, result, { notices, seconds: () => seconds }),
      ],
    };
  },

  async preview(input, options) {
    const { job } = await loadForm(input, options);
    const { image, template } = job.inputs;
    const prepared = prepareSearch(job.inputs, job.settings, options);
    const { correlations, memoryBytes, diskBytes, seconds } = await estimateSearch(prepared, options);
    // What the command line writes to disk, a page holds in memory.
    const time = formatDuration(seconds);
    const memory = formatBytes(memoryBytes + diskBytes);
    const tooLong = 'Closing this page loses a running search. The command line keeps checkpoints.';
    return {
      summary: `Estimate: ${time}, ${memory} of memory.`,
      report: {
        title: 'Ready to search',
        subtitle: `${job.parameters.imageFile}, with ${job.model.name}`,
        keyFigures: [
          {
            label: 'Pixel',
            value: format('.4~r')(image.pixelAngstrom),
            unit: 'Å',
            note: image.size.slice(0, 2).join(' × '),
          },
          { label: 'Model', value: (2 * template.radiusAngstrom).toFixed(0), unit: 'Å', note: 'across' },
          {
            label: 'Correlations',
            value: format(',')(correlations),
            note: `${format(',')(prepared.orientations.count)} orientations`,
          },
          { label: 'Time', value: time, note: 'estimated' },
          { label: 'Memory', value: memory, note: 'estimated' },
        ],
        warnings: seconds > LONG_SECONDS ? [tooLong] : [],
        sections: [{ title: 'Micrograph', content: micrographFigure(image) }],
        ...VIEWER_ASSETS,
      },
    };
  },

  async demonstration() {
    const { image, model, parameters } = await demonstrationFiles();
    return { files: { imageFile: [image], modelFile: [model], parameters: [parameters] } };
  },
};
