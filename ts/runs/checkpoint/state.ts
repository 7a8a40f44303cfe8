import { join } from 'pathe';
import { z } from 'zod';
import { InputError } from '../../errors';
import type { Host } from '../host';
import { readJson } from '../json-file';

/** Rises when the files change, or the way that a search is divided into units, or the preparation of its image. */
export const CHECKPOINT_VERSION = 2;
/** Its scores are those of an image with one noise level for all of it. Its files are as now. */
export const GLOBAL_NOISE_VERSION = 1;
export const STATE_FILE = 'state.json';
const SHARD_FOLDER = /^shard-(\d+)-of-(\d+)$/;

const count = z.number().int().nonnegative();
const fileName = z.string().regex(/^\w[\w-]*\.bin$/);

/** All that a shard has committed. Files that it does not name, and bytes past those it counts, are leftovers. */
const ShardState = z.object({
  version: z.literal([GLOBAL_NOISE_VERSION, CHECKPOINT_VERSION]),
  /** Of the inputs' contents and the settings. */
  fingerprint: z.string(),
  /** The release that began it, for the record: any later one may carry on. */
  program: z.string(),
  /** The job as a parameter file with absolute paths, and the name and text of the user's own. */
  parameters: z.string(),
  parameterFile: z.object({ name: z.string(), text: z.string() }),
  /** A cascade's screen. Its hits mean nothing under another. */
  screen: z.string().optional(),
  unitCount: count,
  firstUnit: count,
  endUnit: count,
  nextUnit: count,
  /** The hits and template SDs, in order: one file for each time that the shard was started. */
  journals: z.array(z.object({ file: fileName, bytes: count })),
  /** A slot is the number of a tile-plane. */
  sums: z.array(z.object({ slot: count, file: fileName, length: count, checksum: count })),
  scan: z.object({ backend: z.enum(['cpu', 'gpu']), threads: count, seconds: z.number() }),
});
export type ShardState = z.infer<typeof ShardState>;

/** Part `index` (from 1) of `count`. A plain run is shard 1 of 1. */
export interface Shard {
  index: number;
  count: number;
}

export interface StoredShard extends Shard {
  folder: string;
  state: ShardState;
}

export function scratchFolder(outputFolder: string): string {
  return join(outputFolder, 'checkpoint');
}

export function shardFolder(outputFolder: string, { index, count }: Shard): string {
  return join(scratchFolder(outputFolder), `shard-${index}-of-${count}`);
}

export function unitsOfShard({ index, count }: Shard, unitCount: number): { firstUnit: number; endUnit: number } {
  return { firstUnit: Math.floor(((index - 1) * unitCount) / count), endUnit: Math.floor((index * unitCount) / count) };
}

/** A search carries on as the shards that it has were begun, since all their scores must be of one prepared image. */
export function versionOf(fingerprint: string, shards: StoredShard[]): ShardState['version'] {
  return shards.find(({ state }) => state.fingerprint === fingerprint)?.state.version ?? CHECKPOINT_VERSION;
}

export function isComplete({ nextUnit, endUnit }: ShardState): boolean {
  return nextUnit === endUnit;
}

export function damaged(path: string): InputError {
  const cause =
    "this part of a checkpoint is missing or damaged. Copy it again, or remove the shard's folder to redo it.";
  return new InputError(cause, { file: path });
}

/** Undefined if the shard has not started. */
export async function readState(host: Host, folder: string): Promise<ShardState | undefined> {
  const path = join(folder, STATE_FILE);
  if (!(await host.files.status(path))) return undefined;
  const stored = await readJson(host, path, z.looseObject({ version: z.number() }));
  if (stored && stored.version > CHECKPOINT_VERSION) {
    throw new InputError('a newer Ewald wrote this checkpoint. Carry on with that version.', { file: path });
  }
  const state = ShardState.safeParse(stored).data;
  if (!state || state.nextUnit < state.firstUnit || state.nextUnit > state.endUnit) throw damaged(path);
  return state;
}

/** The shards that have a folder in an output folder, in order. */
async function listShards(host: Host, outputFolder: string): Promise<Shard[]> {
  const scratch = scratchFolder(outputFolder);
  if ((await host.files.status(scratch))?.kind !== 'folder') return [];
  const matches = (await host.files.list(scratch)).map((name) => SHARD_FOLDER.exec(name));
  const shards = matches.flatMap((match) => (match ? [{ index: Number(match[1]), count: Number(match[2]) }] : []));
  return shards.sort((a, b) => a.count - b.count || a.index - b.index);
}

/** The shards that have started, in order. */
export async function readShards(host: Host, outputFolder: string): Promise<StoredShard[]> {
  const stored: StoredShard[] = [];
  for (const shard of await listShards(host, outputFolder)) {
    const folder = shardFolder(outputFolder, shard);
    const state = await readState(host, folder);
    if (state) stored.push({ ...shard, folder, state });
  }
  return stored;
}

/** The numbers of the shards, out of `count`, that are not complete. */
export function missingShards(shards: StoredShard[], count: number): number[] {
  const complete = new Set(
    shards.flatMap((shard) => (shard.count === count && isComplete(shard.state) ? [shard.index] : [])),
  );
  return Array.from({ length: count }, (_, index) => index + 1).filter((index) => !complete.has(index));
}
