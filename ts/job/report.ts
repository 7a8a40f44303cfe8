import { basename } from 'pathe';
import type { Notice } from '../compute/runtime';
import type { SearchResult } from '../matching/result';
import type { Report } from '../report/page/index';
import { searchFindings, searchReport, type SearchFindings } from '../report/search/index';
import type { Job } from './load';

export function findingsOfJob(job: Job, result: SearchResult, notices: readonly Notice[]): SearchFindings {
  const { imageFile = '' } = job.parameters;
  const textsAt = (wanted: Notice['level']): string[] => [
    ...new Set(notices.flatMap(({ level, text }) => (level === wanted ? [text] : []))),
  ];
  return searchFindings({
    result,
    image: job.inputs.image,
    imageName: basename(imageFile),
    imagePath: imageFile,
    modelName: job.model.name,
    template: job.inputs.template,
    ctf: job.ctf,
    warnings: textsAt('warning'),
    notes: textsAt('info'),
  });
}

export function reportOfJob(job: Job, result: SearchResult, notices: readonly Notice[]): Report {
  return searchReport(findingsOfJob(job, result, notices));
}
