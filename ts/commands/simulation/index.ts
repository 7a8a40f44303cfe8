import { Option, type Command } from 'commander';
import type { KeyName, ParameterKey } from '../../formats/parameters/index';
import { addCommand, integerFlag, numberFlag, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { withKeyFlags } from '../search/request';
import { demonstrate } from './demo';
import { simulate } from './simulate';

function shapesSimulation(name: KeyName, { group }: ParameterKey): boolean {
  if (['modelFile', 'modelName', 'edge_max', 'control', 'control_seed'].includes(name)) return false;
  return (
    group === 'Template' || group === 'Microscope' || ['aPerPix', 'defocus', 'T_sample', 'outputDir'].includes(name)
  );
}

/** An option of one or more numbers, which replace its default. */
function numbersOption(flags: string, help: string, fallback: number[], parse: (text: string) => number): Option {
  return new Option(flags, help)
    .default(fallback)
    .argParser((text, earlier: number[]) => [
      ...(earlier === fallback ? [] : earlier),
      ...text.split(/[x,]/).map(parse),
    ]);
}

export function addSimulationCommands(program: Command, host: Host): void {
  const example = 'simulate 4ug0.cif --out simulated --size 800 600 --count 4 --score 12 16 --defocus 5000 4500 30';
  const command = addCommand(
    program,
    'simulate <model>',
    'make a noisy micrograph of a model, with its truth and a parameter file',
    example,
  )
    .option('--out <folder>', 'the same as --outputDir')
    .addOption(numbersOption('--size <pixels...>', 'the width and height', [768], integerFlag(16)))
    .option('--count <particles>', 'how many to plant; 0 gives pure noise', integerFlag(0), 4)
    .addOption(
      numbersOption(
        '--score <score...>',
        'what each should score, or the lowest and the highest',
        [15],
        numberFlag(0, 1e4),
      ),
    )
    .option('--seed <number>', 'picks the places, the orientations and the noise', integerFlag(0), 1)
    .option('--overwrite', 'replace an earlier simulation');
  withKeyFlags(command, shapesSimulation).action((model, flags) => simulate(host, model, flags));

  const demo = addCommand(
    program,
    'demo',
    'make a model and a micrograph, search it, and compare found with planted',
    'demo --out demo',
  );
  withRunFlags(demo, { gpu: true })
    .option('--out <folder>', 'the folder for the files and results', 'ewald-demo')
    .option('--overwrite', 'replace other files of the same names')
    .action((flags) => demonstrate(host, flags));
}
