/** Turns the options of `batch` and `submit` into a plan of searches. */
import { InputError } from '../../errors';
import { withDefaults } from '../../formats/parameters/index';
import { loadSettings, Model } from '../../job/index';
import { checkCistemImage } from '../../report/exports/cistem';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import type { Terminal } from '../terminal';
import { absolute } from '../../runs/request';
import { parametersOfFlags, readRequest, type KeyFlags } from './request';
import { expandPattern } from '../../runs/batch/glob';
import { findMicrographs, isCtfTable } from '../../runs/batch/micrographs';
import { checkSearchCount, planBatch, type Plan } from '../../runs/batch/plan';

export type BatchInputFlags = KeyFlags & { micrographs?: string[]; models?: string[] };

const DEFAULT_FOLDER = 'ewald-batch';

export interface Batch {
  folder: string;
  plan: Plan;
  /** By their paths. */
  models: Map<string, Model>;
}

async function modelPaths(host: Host, patterns: string[]): Promise<string[]> {
  const matches = (await Promise.all(patterns.map((pattern) => expandPattern(host, pattern)))).flat();
  return matches.map(({ path, problem }) => {
    if (problem) throw new InputError(problem, { file: path });
    return path;
  });
}

/** Plans a batch, and checks what its searches share, so that a fault there stops it at once. Writes nothing. */
export async function openBatch(
  host: Host,
  terminal: Terminal,
  file: string | undefined,
  flags: BatchInputFlags,
): Promise<Batch> {
  const { parameters: shared } = await readRequest(host, terminal, file, flags);
  if (shared.outputDir === undefined) terminal.info(`No --out is given, so the results go to ${DEFAULT_FOLDER}.`);
  const folder = (shared.outputDir ??= absolute(host, DEFAULT_FOLDER));
  if (withDefaults(shared).function !== 'search_global')
    throw new InputError('A batch runs only function search_global.');
  const read = (path: string): Promise<Uint8Array> => readInput(host, path);
  await loadSettings(shared, read, terminal.runOptions);

  const options = parametersOfFlags(host, flags);
  // Each search is given its own row of a table.
  if (options.ctfFile !== undefined && (await isCtfTable(host, options.ctfFile))) delete options.ctfFile;
  const micrographs = await findMicrographs(host, flags.micrographs ?? [], { shared, options, warn: terminal.warn });
  const usable = micrographs.filter(({ problem }) => !problem);
  if (shared.exports?.includes('cistem')) usable.forEach(({ path }) => checkCistemImage(path));
  const unfitted = usable.filter(({ parameters }) => !(parameters.defocus ?? options.defocus ?? options.ctfFile));
  if (unfitted.length > 0) {
    terminal.info(
      `${unfitted.length} of ${usable.length} micrographs come with no defocus, so their CTFs will be fitted.`,
    );
  }
  const overridden = Object.entries(shared).filter(
    ([name, value]) =>
      !(name in options) &&
      micrographs.some(
        ({ parameters }) => name in parameters && String(parameters[name as keyof typeof parameters]) !== String(value),
      ),
  );
  if (overridden.length > 0) {
    const names = overridden.map(([name]) => name).join(', ');
    terminal.warn(`The micrographs' own ${names} are used, not the parameter file's. An option overrides both.`);
  }

  const paths = flags.models ? await modelPaths(host, flags.models) : [shared.modelFile];
  checkSearchCount(micrographs.length * new Set(paths).size);
  const models = new Map<string, Model>();
  for (const modelFile of new Set(paths)) {
    const model = await Model.open({ ...shared, modelFile }, read, terminal.runOptions);
    models.set(model.file, model);
  }
  return { folder, models, plan: await planBatch(host, { micrographs, models: [...models.keys()], shared, options }) };
}
