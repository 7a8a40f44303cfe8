/** A batch is a list of searches, each with its own folder. The list is stored as batch.json. */
import { join } from 'pathe';
import { z } from 'zod';
import { InputError } from '../../errors';
import {
  overrideParameters,
  PARAMETER_KEYS,
  parseParameters,
  writeParameters,
  type SearchParameters,
} from '../../formats/parameters/index';
import { stemOf } from '../../job/index';
import { RESULT_FILE } from '../../report/summary';
import { prepareOutputFolder, writeAtomically } from '../files';
import type { Host } from '../host';
import { readJson } from '../json-file';
import { outputFolderOf } from '../request';
import type { Micrograph } from './micrographs';

const PLAN_FILE = 'batch.json';
const MAX_SEARCHES = 100_000;

const Entry = z.object({
  micrograph: z.string(),
  model: z.string(),
  /** Inside the batch's folder. */
  folder: z.string().regex(/^[^./][^/]*\/[^./][^/]*$/),
  /** The search as a parameter file, without its outputDir. */
  parameters: z.string(),
  /** Why it cannot be run, if that is known beforehand. */
  problem: z.string().optional(),
});
export type Entry = z.infer<typeof Entry>;
const Plan = z.object({
  version: z.literal(1),
  exports: z.array(z.enum(PARAMETER_KEYS.exports.choices)),
  searches: z.array(Entry),
});
export type Plan = z.infer<typeof Plan>;

export interface BatchInput {
  micrographs: Micrograph[];
  models: string[];
  /** The parameter file with the options. What a micrograph's own files say overrides these. */
  shared: SearchParameters;
  /** The options alone, which override everything. */
  options: SearchParameters;
}

/** Undefined if the folder holds no batch. */
export async function readPlan(host: Host, folder: string): Promise<Plan | undefined> {
  const path = join(folder, PLAN_FILE);
  if (!(await host.files.status(path))) return undefined;
  const plan = await readJson(host, path, Plan);
  if (!plan)
    throw new InputError('it is damaged, or from a newer Ewald. Remove it, and run the batch again.', { file: path });
  return plan;
}

export function checkSearchCount(count: number): void {
  if (count > MAX_SEARCHES) {
    throw new InputError(`The batch passes the limit of ${MAX_SEARCHES.toLocaleString('en')} searches. Divide it.`);
  }
}

/** A search for each model and micrograph. Those that the folder has seen before keep their places. */
export async function planBatch(host: Host, { micrographs, models, shared, options }: BatchInput): Promise<Plan> {
  const earlier = (await readPlan(host, outputFolderOf(shared)))?.searches ?? [];
  const modelName = folderNamer(earlier.map(({ model, folder }) => [model, folder.split('/')[0]]));
  const micrographName = folderNamer(earlier.map(({ micrograph, folder }) => [micrograph, folder.split('/')[1]]));
  const common = {
    full_output_flag: false,
    ...shared,
    ctfFile: undefined,
    defocus: undefined,
    defocus_format: undefined,
  };
  const searches = models.flatMap((model) =>
    micrographs.map(({ path, parameters: own, problem }) => {
      const files = { imageFile: path, modelFile: model, outputDir: undefined, exports: undefined };
      const parameters = writeParameters({ ...overrideParameters({ ...common, ...own }, options), ...files });
      return { micrograph: path, model, folder: `${modelName(model)}/${micrographName(path)}`, parameters, problem };
    }),
  );
  return { version: 1, exports: shared.exports ?? [], searches };
}

/** Stores the plan. Finished searches of an earlier call stay in it, so a batch can grow as micrographs arrive. */
export async function savePlan(host: Host, folder: string, wanted: Plan, overwrite = false): Promise<Plan> {
  const earlier = await readPlan(host, folder);
  await prepareOutputFolder(host, folder, earlier ? [] : ['report.html', 'particles.csv'], overwrite);
  const planned = new Set(wanted.searches.map((entry) => entry.folder));
  const searches: Entry[] = [];
  for (const entry of earlier?.searches ?? []) {
    if (!planned.has(entry.folder) && (await host.files.status(join(folder, entry.folder, RESULT_FILE))))
      searches.push(entry);
  }
  const plan = { ...wanted, searches: searches.concat(wanted.searches) };
  await writeAtomically(host, join(folder, PLAN_FILE), `${JSON.stringify(plan, null, 2)}\n`);
  return plan;
}

export function parametersOfEntry(batchFolder: string, entry: Entry): SearchParameters {
  return { ...parseParameters(entry.parameters, PLAN_FILE).parameters, outputDir: join(batchFolder, entry.folder) };
}

/** Names each file after its stem, with a number where two share one. Some disks ignore letter case. */
export function folderNamer(known: [path: string, name: string][]): (path: string) => string {
  const names = new Map(known);
  const taken = new Set(['slurm', 'checkpoint', ...known.map(([, name]) => name.toLowerCase())]);
  return (path) => {
    const stem = stemOf(path).replace(/^\./, '_');
    let name = names.get(path);
    for (let number = 1; name === undefined; number++) {
      const candidate = number === 1 ? stem : `${stem}-${number}`;
      if (!taken.has(candidate.toLowerCase())) name = candidate;
    }
    names.set(path, name);
    taken.add(name.toLowerCase());
    return name;
  };
}
