/** The result.json of a search, a refinement or a local search, read back. */
import { InputError } from '../../errors';
import { parseParameters, type SearchParameters } from '../../formats/parameters/index';
import { ParticleSet } from '../../report/exports/index';

export interface StoredResult {
  summary: ParticleSet;
  /** Those of the run that wrote it. */
  parameters: SearchParameters;
}

export function parseResult(text: string, file: string): StoredResult {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new InputError('it is not valid JSON. Is it cut short?', { file });
  }
  const { data: summary, error } = ParticleSet.safeParse(json);
  if (!summary) {
    const place = error.issues[0].path.join('.');
    throw new InputError(`it is not a result.json that this version reads: "${place}" is missing or wrong.`, { file });
  }
  const { parameters } = summary.job ? parseParameters(summary.job.parameters, file) : { parameters: {} };
  return { summary, parameters };
}
