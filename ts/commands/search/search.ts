import { InputError } from '../../errors';
import { withDefaults, type SearchParameters } from '../../formats/parameters/index';
import { templateStack } from '../../job/index';
import { closingTable } from '../../report/summary';
import { prepareOutputFolder, readInput, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { runLocalSearch } from '../particles/local';
import { namesStacks } from '../particles/stack-input';
import { searchStacks } from '../particles/stack-search';
import { Terminal, type CommonFlags } from '../terminal';
import { costOf, describeCost } from './dry-run';
import { addExports } from '../../runs/exports';
import { finishedResult } from '../../runs/identity';
import { writePotentials } from './potential';
import { absolute, outputFolderOf, type Request } from '../../runs/request';
import { readRequest, type KeyFlags } from './request';
import { runSearch, type RunChoices } from '../../runs/run';
import { defaultFolderOf } from './words';

export type SearchFlags = CommonFlags & KeyFlags & RunChoices & { dryRun?: boolean };

/** Does what a parameter file's `function` asks for. */
export async function runFunction(host: Host, file: string | undefined, flags: SearchFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const request = await readRequest(host, terminal, file, flags);
  const { function: name, imageFile } = withDefaults(request.parameters);
  if (name === 'search_global' && imageFile !== undefined) {
    request.parameters.outputDir ??= assumeFolder(host, terminal, request.parameters);
    if (await namesStacks(host, request.parameters)) return searchStacks(host, terminal, request.parameters, flags);
    if (!flags.dryRun) return searchGlobal(host, terminal, request, flags);
    const cost = await costOf(host, terminal, request);
    return terminal.result(cost, describeCost(cost, flags.shard?.count));
  }
  if (flags.dryRun || flags.shard) {
    throw new InputError(
      '--dry-run and --shard are for the search of an image: function search_global, with an imageFile.',
    );
  }
  if (name === 'search_local') return runLocalSearch(host, terminal, request.parameters, flags.overwrite);
  if (name === 'calculate_SP') return writePotentials(host, terminal, request, flags.overwrite);
  return writeTemplates(host, terminal, request, flags.overwrite);
}

function assumeFolder(host: Host, terminal: Terminal, parameters: SearchParameters): string {
  const folder = defaultFolderOf(parameters);
  if (folder === undefined)
    throw new InputError('The model is missing. Give it after the micrograph, or as modelFile.');
  terminal.info(`No --out is given, so the results go to ${folder}.`);
  return absolute(host, folder);
}

async function searchGlobal(host: Host, terminal: Terminal, request: Request, choices: RunChoices): Promise<void> {
  const { shard, overwrite, checkpointSeconds } = choices;
  const folder = outputFolderOf(request.parameters);
  const finished = overwrite ? undefined : await finishedResult(host, request.parameters);
  if (finished) terminal.info('This search has finished already. Pass --overwrite to run it again.');
  const summary = finished
    ? await addExports(host, finished, request.parameters)
    : await runSearch(host, terminal, request, { shard, overwrite, checkpointSeconds });
  if (summary) return terminal.result(summary, `${closingTable(summary)}\nThe results are in ${folder}.`);
  terminal.result(
    { shard, outputDir: folder },
    `Shard ${shard?.index}/${shard?.count} is done. When all are, run "ewald merge" on ${folder}.`,
  );
}

async function writeTemplates(
  host: Host,
  terminal: Terminal,
  { parameters }: Request,
  overwrite = false,
): Promise<void> {
  const folder = outputFolderOf(parameters);
  const { count, files } = await templateStack(parameters, (path) => readInput(host, path), terminal.runOptions);
  const names = files.map(({ name }) => name);
  await prepareOutputFolder(host, folder, names, overwrite);
  terminal.info('There is no imageFile, so the templates are written and nothing is searched.');
  await writeOutputs(host, folder, files);
  terminal.result(
    { templates: count, outputDir: folder, files: names },
    `Wrote ${count} templates to ${folder}/${names[0]}.`,
  );
}
