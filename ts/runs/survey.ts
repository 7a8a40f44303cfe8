import type { SearchParameters } from '../formats/parameters/index';
import { writeParameters } from '../formats/parameters/index';
import type { Host } from './host';
import { otherCount, otherSearch, refusal } from './checkpoint/misfit';
import { missingShards, readShards } from './checkpoint/state';
import { refuseOtherResults } from './folder';
import { fingerprintOf, finishedResult } from './identity';
import { outputFolderOf } from './request';

/**
 * The shards, out of `count`, that a search still needs run; undefined if it has finished. Unless `overwrite` is set,
 * throws if its folder holds another job's work. Reads the input files only if there is such work to compare with.
 */
export async function survey(
  host: Host,
  parameters: SearchParameters,
  count: number,
  overwrite = false,
): Promise<number[] | undefined> {
  const folder = outputFolderOf(parameters);
  const all = missingShards([], count);
  if (!(await host.files.status(folder))) return all;
  // An input that cannot be read is reported by the run.
  if (await finishedResult(host, parameters).catch(() => undefined)) return undefined;
  const fingerprint = await fingerprintOf(host, parameters).catch(() => undefined);
  if (fingerprint === undefined) return all;

  const shards = await readShards(host, folder).catch(() => []);
  const own = shards.filter((shard) => shard.count === count && shard.state.fingerprint === fingerprint);
  if (!overwrite) {
    await refuseOtherResults(host, folder, fingerprint, shards.length > 0);
    const foreign = shards.find((shard) => !own.includes(shard));
    if (foreign) {
      const fault = otherSearch(foreign.state, { fingerprint, parameters: writeParameters(parameters) });
      throw refusal(folder, fault ?? otherCount(foreign.count));
    }
  }
  // A search in one piece also writes its own results.
  return count === 1 ? all : missingShards(own, count);
}
