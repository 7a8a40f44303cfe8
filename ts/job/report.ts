import { basename } from 'pathe';
import type { Notice } from '../compute/runtime';
import type { SearchResult } from '../matching/result';
import type { Report } from '../report/page/index';
import { searchReport } from '../report/search/index';
import type { Job } from './load';

export function reportOfJob(
  { parameters, inputs, model }: Job,
  result: SearchResult,
  notices: readonly Notice[],
): Report {
  return searchReport({
    result,
    image: inputs.image,
    imageName: basename(parameters.imageFile ?? ''),
    modelName: model.name,
    radiusAngstrom: inputs.template.radiusAngstrom,
    warnings: notices.flatMap(({ level, text }) => (level === 'warning' ? [text] : [])),
  });
}
