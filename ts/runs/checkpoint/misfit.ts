/** Says why stored work cannot be joined to a search. Each reason reads on from "the checkpoint". */
import { InputError } from '../../errors';
import { parseParameters } from '../../formats/parameters/index';
import { differingKeys } from '../identity';
import type { ShardState } from './state';

type Job = Pick<ShardState, 'fingerprint' | 'parameters'>;
type Division = Job & Pick<ShardState, 'unitCount' | 'version' | 'screen'>;

export function otherSearch(stored: Job, wanted: Job): string | undefined {
  if (stored.fingerprint === wanted.fingerprint) return undefined;
  const [a, b] = [stored, wanted].map(({ parameters }) => parseParameters(parameters, 'checkpoint').parameters);
  const keys = differingKeys(a, b);
  return `is of another search (${keys.length > 0 ? `it differs in ${keys.join(', ')}` : "an input file's content differs"})`;
}

export function misfit(stored: Division, wanted: Division): string | undefined {
  const other = otherSearch(stored, wanted);
  if (other) return other;
  if (stored.version !== wanted.version) return 'was begun by another release, which prepares the image differently';
  if (stored.screen !== wanted.screen) return `has another plan (${stored.screen}, not ${wanted.screen})`;
  if (stored.unitCount === wanted.unitCount) return undefined;
  return `divides the work into ${stored.unitCount} units, not ${wanted.unitCount}`;
}

export function otherCount(count: number): string {
  return count === 1 ? 'is of a run without shards' : `is in ${count} shards (--shard I/${count}, then "ewald merge")`;
}

export function refusal(folder: string, fault: string): InputError {
  return new InputError(`its checkpoint ${fault}. Choose another outputDir, or pass --overwrite to start again.`, {
    file: folder,
  });
}
