import { Option, type Command } from 'commander';
import { InputError } from '../../errors';
import type { KeyName, ParameterKey } from '../../formats/parameters/index';
import { EXPORT_FORMATS } from '../../report/exports/index';
import { addCommand, integerFlag, numberFlag, withRunFlags } from '../flags';
import type { Host } from '../../runs/host';
import { absolute } from '../../runs/request';
import { readRequest, withKeyFlags } from '../search/request';
import { Terminal } from '../terminal';
import { exportResults } from './export';
import { refineList } from './refine';

const OVERWRITE = ['--overwrite', 'replace earlier results in the output folder'] as const;
const DEFAULT_PIXEL_RANGE_PER_CENT = '3';
const MAX_BOX_PIXELS = 4096;
const REFINE_KEYS: KeyName[] = [
  'outputDir',
  'exports',
  'range_degrees',
  'inc_degrees',
  'optimizeFlag',
  'patchFile',
  'v1',
];
const SEARCH_ONLY_KEYS: KeyName[] = ['maskFile', 'margin_pix', 'edge_max', 'defocus', 'defocus_format'];

function shapesRefinement(name: KeyName, { group }: ParameterKey): boolean {
  return (
    REFINE_KEYS.includes(name) ||
    (['Image', 'Microscope', 'Template'].includes(group) && !SEARCH_ONLY_KEYS.includes(name))
  );
}

export function addParticleCommands(program: Command, host: Host): void {
  const refine = addCommand(
    program,
    'refine <list> [file.par]',
    'score or refine a list of particles, against another model too, or fit the pixel size',
    'refine out/result.json --modelFile other.cif --out refined',
  );
  const fitPixel = new Option('--fit-pixel [per cent]', 'fit the pixel size, this far either way');
  withRunFlags(refine)
    .option('--score-only', 'score the poses as they are listed')
    .addOption(fitPixel.preset(DEFAULT_PIXEL_RANGE_PER_CENT).argParser(numberFlag(0.1, 15)).conflicts('scoreOnly'))
    .option(...OVERWRITE);
  withKeyFlags(refine, shapesRefinement).action(async (list: string, file: string | undefined, flags) => {
    const terminal = new Terminal(host, flags);
    const { parameters } = await readRequest(host, terminal, file, flags);
    await refineList(host, terminal, { ...parameters, coordinateFile: absolute(host, list) }, flags);
  });

  const formats = new Option('--exports <formats...>', 'what to write; by default, all that can be').choices(
    EXPORT_FORMATS,
  );
  addCommand(
    program,
    'export <results...>',
    'write the particles of finished searches for RELION, cisTEM or a spreadsheet',
    'export study --exports relion --min-score 9 --out Ewald',
  )
    .option('--out <folder>', 'the folder for the files')
    .option('--outputDir <folder>', 'the same as --out')
    .addOption(formats)
    .option(
      '--min-score <score>',
      'take the particles that score at least this, not the significant ones',
      numberFlag(),
    )
    .option('--box <pixels>', "the edge of RELION's boxes; an odd one is raised by 1", integerFlag(8, MAX_BOX_PIXELS))
    .option(...OVERWRITE)
    .action((paths: string[], flags) => {
      const outputDir = flags.out ?? flags.outputDir;
      if (outputDir === undefined) throw new InputError('Give --out, the folder for the files.');
      return exportResults(host, new Terminal(host, flags), paths, { ...flags, outputDir });
    });
}
