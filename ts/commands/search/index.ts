import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../errors';
import type { KeyName, ParameterKey } from '../../formats/parameters/index';
import { closingTable } from '../../report/summary';
import { addCommand, integerFlag, numberFlag, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { Terminal } from '../terminal';
import { readPlan } from '../../runs/batch/plan';
import { mergeBatch, runBatch, type BatchFlags } from './batch';
import { fitMicrographs, shapesCtf } from './ctf';
import { withUsualOptionsFirst } from './help';
import type { Shard } from '../../runs/checkpoint/state';
import { mergeShards } from '../../runs/merge';
import { writePotentials } from './potential';
import { absolute } from '../../runs/request';
import { parametersOfFlags, readRequest, withKeyFlags } from './request';
import { runFunction, type SearchFlags } from './search';
import { submit } from './slurm/submit';
import { runTask } from './slurm/task';
import { batchOfWords, searchOfWords } from './words';

const MAX_SHARDS = 10_000;

export function addSearchCommands(program: Command, host: Host): void {
  const search = addCommand(
    program,
    'search [files...]',
    'find a molecule in a micrograph, from those two files or from a parameter file',
    'search micrograph.mrc model.cif --kv 200 --symmetry D2',
  ).usage('MICROGRAPH MODEL | FILE.par [options]');
  withKeyFlags(withScanFlags(search))
    .alias('run')
    .option('--shard <I/N>', 'do part I of N, for "ewald merge" to join', shardFlag)
    .option('--dry-run', 'check the input, and print the work, memory, disk and time')
    .action(async (words: string[], typed: SearchFlags) => {
      const { file, flags } = await searchOfWords(host, words, typed);
      await runFunction(host, file, flags);
    });
  withUsualOptionsFirst(search);

  const ctf = addCommand(
    program,
    'ctf <micrographs...>',
    "fit the defocus to the Thon rings, and write CTFFIND's text and RELION's STAR",
    "ctf 'sums/*.mrc' --kv 200 --out ctf",
  );
  withKeyFlags(withOverwrite(ctf), shapesCtf).action((sources, flags) => fitMicrographs(host, sources, flags));

  const potential = addCommand(
    program,
    'potential <model>',
    'write the electrostatic and scattering potentials of an atomic model',
    'potential 4ug0.cif --aPerPix 1.03 --outputDir potentials',
  );
  withKeyFlags(withOverwrite(withRunFlags(potential)), shapesPotential).action(async (modelFile, flags) => {
    const terminal = new Terminal(host, flags);
    const request = await readRequest(host, terminal, undefined, {
      outputDir: flags.out ?? '.',
      ...flags,
      modelFile,
    });
    await writePotentials(host, terminal, request, flags.overwrite);
  });

  const batch = addCommand(
    program,
    'batch [files...]',
    'search many micrographs for one or several models',
    "batch 'sums/*.mrc' 60S.cif 40S.cif --out found",
  ).usage('MICROGRAPHS... MODELS... [FILE.par] [options]');
  withBatchFlags(withScanFlags(batch))
    .option('--shard <I/N>', 'do every Nth search, for "ewald merge" to combine', shardFlag)
    .option('--dry-run', 'count the searches, and print the cost of the first')
    .action(async (words: string[], typed: BatchFlags) => {
      const { file, flags } = await batchOfWords(host, words, typed);
      await runBatch(host, file, flags);
    });
  withUsualOptionsFirst(batch);

  const merge = addCommand(
    program,
    'merge <folder> [others...]',
    'join the shards of a search, or the searches of a batch',
    'merge out',
  );
  withKeyFlags(withOverwrite(withRunFlags(merge)), (name, { kind }) => kind === 'file' || name === 'exports').action(
    (folder, others, flags) => runMerge(host, folder, others, flags),
  );

  const cluster = addCommand(
    program,
    'submit [file.par]',
    'send a search or a batch to Slurm; a second call sends what is missing',
    'submit settings.par --micrographs micrographs_ctf.star --partition gpu --gpus 1 --time 8:00:00',
  );
  withSlurmFlags(withBatchFlags(withScanFlags(cluster))).action((file, flags) => submit(host, file, flags));

  const task = program
    .command('task <file>', { hidden: true })
    .description('one task of a job array from "ewald submit"');
  withScanFlags(task).action((file, flags) => runTask(host, file, flags));
}

async function runMerge(host: Host, given: string, givenOthers: string[], flags: SearchFlags): Promise<void> {
  const [folder, ...others] = [given, ...givenOthers].map((path) => absolute(host, path));
  const overrides = parametersOfFlags(host, flags);
  const plan = await readPlan(host, folder);
  if (plan && (others.length > 0 || Object.keys(overrides).length > 0)) {
    throw new InputError('it holds a batch, which is merged with no other folder and no parameter.', { file: folder });
  }
  if (plan) return mergeBatch(host, folder, plan, flags);
  const terminal = new Terminal(host, flags);
  const summary = await mergeShards(host, terminal, folder, { others, overrides, overwrite: flags.overwrite });
  terminal.result(summary, `${closingTable(summary)}\nThe results are in ${folder}.`);
}

function shapesPotential(name: KeyName, { group }: ParameterKey): boolean {
  if (['modelFile', 'model_aPerPix', 'mask_params'].includes(name)) return false;
  return group === 'Template' || ['aPerPix', 'V_acc', 'outputDir'].includes(name);
}

function withOverwrite(command: Command): Command {
  return command.option('--overwrite', "replace another run's results in the output folder");
}

function withScanFlags(command: Command): Command {
  return withOverwrite(withRunFlags(command, { gpu: true })).option(
    '--checkpoint-seconds <seconds>',
    'the time between checkpoints (default: 30)',
    numberFlag(0),
  );
}

function withBatchFlags(command: Command): Command {
  command
    .option(
      '--micrographs <files...>',
      'micrographs with CTFFIND files beside them, patterns or folders of such, or RELION STAR files',
    )
    .option('--models <files...>', 'the models, in place of modelFile');
  return withKeyFlags(command, (name, { group }) => group !== 'Local search' && name !== 'function');
}

function withSlurmFlags(command: Command): Command {
  return command
    .option('--shards <count>', 'tasks for each search', integerFlag(1, MAX_SHARDS), 1)
    .option('--dry-run', 'check the input, and count the tasks')
    .optionsGroup('Slurm options:')
    .option('--partition <name>', 'the partition')
    .option('--merge-partition <name>', 'another partition for the merge, which asks for no GPU')
    .option('--gpus <[type:]count>', 'GPUs for each task')
    .option('--time <limit>', 'the time limit of each task, such as 8:00:00')
    .option('--mem <size>', 'the memory of each task, such as 8G')
    .option('--account <name>', 'the account to charge')
    .option('--max-running <count>', 'the most tasks to run at once', integerFlag(1))
    .option(
      '--sbatch <option>',
      'any other option, as in --sbatch=--qos=long; may be repeated',
      (option, earlier: string[] = []) => {
        if (!/^--?[a-z]/i.test(option))
          throw new InvalidArgumentError("It must be one of sbatch's options, such as --qos=long.");
        return [...earlier, option];
      },
    );
}

function shardFlag(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InvalidArgumentError(`It must be I/N, with I from 1 to N, and N at most ${MAX_SHARDS}.`);
}
