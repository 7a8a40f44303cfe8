/** What lets `saxs all` carry on: a record of the job, and one of each map, which is written after the map's files. */
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { join } from 'pathe';
import { z } from 'zod';
import { InputError } from '../../../errors';
import { readVolume } from '../../../formats/mrc/index';
import { reconstructionFiles, type MapFormat } from '../../../report/density/index';
import { summaryOf, type Member } from '../../../saxs/density/ensemble';
import type { Reconstruction } from '../../../saxs/density/reconstruction/reconstruct';
import { MAX_SEED } from '../../../saxs/density/reconstruction/settings';
import { readInput } from '../../../runs/files';
import type { Host } from '../../../runs/host';
import type { Output } from '../shared';

const VERSION = 1;
export const JOB_ENDING = '_job.json';

const jobSchema = z.object({
  version: z.literal(VERSION),
  seed: z.int().min(0).max(MAX_SEED),
  fingerprint: z.string(),
});
export type JobRecord = z.infer<typeof jobSchema>;

const mapSchema = z.object({
  version: z.literal(VERSION),
  fingerprint: z.string(),
  checksum: z.string(),
  summary: z.object({
    mode: z.enum(['fast', 'slow', 'membrane']),
    seed: z.number(),
    dmaxAngstrom: z.number(),
    chi2: z.number(),
    chi2Positive: z.number(),
    rgAngstrom: z.number().nullable(),
    supportVolume: z.number(),
    steps: z.number(),
    converged: z.boolean(),
    backend: z.enum(['cpu', 'gpu']),
  }),
  fit: z.array(z.number()),
});

const hashOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  bytesToHex(sha256(new Uint8Array(buffer, byteOffset, byteLength)));

/** Equal for equal plain data. */
export function hashOfData(data: unknown): string {
  return hashOf(
    new TextEncoder().encode(JSON.stringify(data, (_, value) => (ArrayBuffer.isView(value) ? hashOf(value) : value))),
  );
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

const pathOf = ({ folder, prefix }: Output, ending: string): string => join(folder, prefix + ending);

/** The record of the job that was started in this place, if there is one. */
export async function readJob(host: Host, output: Output): Promise<JobRecord | undefined> {
  const file = pathOf(output, JOB_ENDING);
  if (!(await host.files.status(file))) return undefined;
  const { data } = jobSchema.safeParse(parseJson(await readInput(host, file)));
  if (data) return data;
  throw new InputError('this record is damaged, or from a later version. Choose another folder, or pass --overwrite.', {
    file,
  });
}

export async function saveJob(output: Output, job: Omit<JobRecord, 'version'>): Promise<void> {
  await output.write([{ name: JOB_ENDING, content: `${JSON.stringify({ version: VERSION, ...job })}\n` }]);
}

export async function saveMap(
  output: Output,
  index: number,
  result: Reconstruction,
  fingerprint: string,
  format: MapFormat,
): Promise<void> {
  const checksum = hashOfData(result.map.values);
  const record = { version: VERSION, fingerprint, checksum, summary: summaryOf(result), fit: [...result.fit] };
  const files = [...reconstructionFiles(result, format), { name: '.json', content: `${JSON.stringify(record)}\n` }];
  await output.write(files.map(({ name, content }) => ({ name: `_${index}${name}`, content })));
}

/** A map that was saved whole with this fingerprint. One that is missing, damaged or another job's is to be made anew. */
export async function readSavedMap(
  host: Host,
  output: Output,
  index: number,
  fingerprint: string,
  voxelAngstrom: number,
): Promise<Member | undefined> {
  try {
    const { data } = mapSchema.safeParse(parseJson(await readInput(host, pathOf(output, `_${index}.json`))));
    if (data?.fingerprint !== fingerprint) return undefined;
    const { size, values } = readVolume(await readInput(host, pathOf(output, `_${index}.mrc`)));
    if (hashOfData(values) !== data.checksum) return undefined;
    // The header holds the voxel only to 32 bits.
    return { ...data.summary, map: { size, pixelAngstrom: voxelAngstrom, values }, fit: Float64Array.from(data.fit) };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
