import type { RunOptions } from '../compute/runtime';
import { finishSearch } from './finish';
import { prepareSearch, withFittingThreads, type SearchInputs } from './plan/prepare';
import { MemoryRecord } from './scan/record';
import type { SearchResult } from './result';
import type { SettingsInput } from './settings';

/** Finds a template in a micrograph. All that it records stays in memory. */
export async function search(
  inputs: SearchInputs,
  settings: SettingsInput,
  options: RunOptions = {},
): Promise<SearchResult> {
  const prepared = prepareSearch(inputs, settings, options);
  const fitting = withFittingThreads(prepared, options);
  const record = new MemoryRecord();
  const scanned = await prepared.scan(record, { firstUnit: 0, endUnit: prepared.unitCount }, fitting);
  return finishSearch(prepared, record, scanned, fitting);
}
