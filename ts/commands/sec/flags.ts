/** The options of `ewald sec`. */
import { Option, type Command } from 'commander';
import type { LengthUnit } from '../../formats/profile/profile';
import type { MapColours } from '../../report/sec/index';
import type { DensityMode } from '../../saxs/density/reconstruction/settings';
import type { AnalysisSettings } from '../../sec/analyse';
import { MAX_COMPONENTS } from '../../sec/fitting/species';
import { BASELINE_METHODS, UV_BASELINE_METHODS } from '../../sec/preparation/baseline';
import { CONCENTRATION_SOURCES, type ConcentrationSource } from '../../sec/range-concentrations';
import { MAX_ITERATIONS } from '../../sec/rigorous/optimise';
import type { FrameRange } from '../../sec/series';
import { parseFrameRanges, parseList, parseRange, parseRanks } from '../../sec/setting-text';
import { integerFlag, numberFlag, parsedBy } from '../flags';
import type { CommonFlags } from '../terminal';

export interface SecFlags
  extends
    CommonFlags,
    MapColours,
    Pick<AnalysisSettings, 'baseline' | 'uvBaseline' | 'model' | 'poreSpread' | 'proportions' | 'qRange' | 'ranks'> {
  out?: string;
  overwrite?: boolean;
  files?: string;
  uv?: string | false;
  units?: LengthUnit;
  regrid?: boolean;
  buffer?: string;
  frames?: FrameRange;
  q?: number;
  wavelength?: number;
  components?: number;
  peaks?: number[];
  autorg?: boolean;
  rgCurve?: string;
  rna?: boolean;
  average?: FrameRange[];
  concentration?: ConcentrationSource;
  mappedCurve?: string;
  from?: string;
  rigorous?: boolean;
  iterations?: number;
  seed: number;
  density?: DensityMode | true;
}

/** What a saved analysis has settled already. */
const SETTLED = ['frames', 'qRange', 'q', 'wavelength', 'baseline', 'uvBaseline', 'components', 'peaks', 'proportions'];

export function withSecFlags(command: Command): Command {
  return command
    .option('--out <folder>', 'where to write profiles, curves, analysis.json and report.html')
    .option('--overwrite', 'replace earlier results')
    .optionsGroup('Reading:')
    .option('--files <pattern>', 'which files are the frames (default: *.dat, or else *.txt)')
    .option('--uv <file>', 'the UV file (default: the .txt or .csv with UV or spectra in its name)')
    .option('--no-uv', 'use the X-ray frames alone')
    .addOption(
      new Option('--units <unit>', 'q is in 1/Å (a) or 1/nm (nm) (default: what the files say, or else 1/Å)').choices([
        'a',
        'nm',
      ]),
    )
    .option('--regrid', 'interpolate frames that are on another q grid')
    .optionsGroup('Preparing:')
    .option('--buffer <source>', 'frames to subtract, such as 18-53; a file; or none (default: found if needed)')
    .addOption(
      new Option('--baseline <kind>', 'linear by default; integral also allows for fouling').choices(BASELINE_METHODS),
    )
    .addOption(
      new Option('--uv-baseline <kind>', 'linear by default; derivative also allows for refraction').choices(
        UV_BASELINE_METHODS,
      ),
    )
    .option('--frames <range>', 'the frames to keep, such as 50-300 (default: around the peaks)', parsedBy(parseRange))
    .option(
      '--q-range <range>',
      'the q to keep, in 1/Å, such as 0.01-0.3 (default: the usable range)',
      parsedBy(parseRange),
    )
    .option('--q <q>', 'where the elution curve is taken, in 1/Å (default: 0.02)', numberFlag(1e-4, 10))
    .option('--wavelength <nm>', 'where the UV elution curve is taken (default: 280)', numberFlag(100, 2000))
    .option('--autorg', 'make the Rg curve with ATSAS’s autorg')
    .addOption(
      new Option('--rg-curve <file>', 'take the Rg curve from a file with columns of frame and Rg').conflicts('autorg'),
    )
    .optionsGroup('Decomposing:')
    .option('--components <count>', 'how many (default: found from the data)', integerFlag(1, MAX_COMPONENTS))
    .option('--peaks <frames>', 'where their tops are, such as 89,111,157', parsedBy(parseList))
    .option(
      '--proportions <shares>',
      'their rough shares to start from, in the order of elution, such as 1,3',
      parsedBy(parseList),
    )
    .option(
      '--ranks <ranks>',
      '2 corrects for concentration: one for all, or one each, such as 1,2',
      parsedBy(parseRanks),
    )
    .addOption(
      new Option('--model <kind>', 'the peaks’ shape: egh by default, or a column model').choices([
        'egh',
        'sdm',
        'edm',
      ]),
    )
    .option('--pore-spread <sd>', 'log-normal pore sizes for the SDM: the SD of ln(radius)', numberFlag(0, 1))
    .addOption(new Option('--from <file>', 'go on from an analysis.json of the same frames').conflicts(SETTLED))
    .option('--rigorous', 'refine all parameters together by basin hopping')
    .addOption(
      new Option('--iterations <count>', 'its hops (default: 20)')
        .argParser(integerFlag(1, MAX_ITERATIONS))
        .implies({ rigorous: true }),
    )
    .option('--seed <number>', 'for basin hopping and densities', integerFlag(0), 1)
    .optionsGroup('More results:')
    .option(
      '--average <ranges>',
      'also give the plain mean of these frames, such as 185-195 or 160-170,185-195',
      (text, earlier: FrameRange[] = []) => [...earlier, ...parsedBy(parseFrameRanges)(text)],
    )
    .option('--rna', 'give masses by the laws for RNA (default: for proteins)')
    .addOption(
      new Option(
        '--concentration <source>',
        'write ranges.txt, with this measure of each frame’s concentration',
      ).choices(CONCENTRATION_SOURCES),
    )
    .option('--mapped-curve <file>', 'the absorbance for ranges.txt, in columns of X-ray frame and value')
    .addOption(
      new Option(
        '--density [mode]',
        'go on to P(r) and a density for each reliable component (default mode: slow)',
      ).choices(['fast', 'slow', 'membrane']),
    )
    .optionsGroup('Heat map:')
    .option('--boundaries <values>', 'the edges of the bands of colour, such as 0,0.01,0.1', parsedBy(parseList))
    .option('--clip', 'give values beyond them the colours of the end bands')
    .addOption(
      new Option('--extend <ends>', 'give values beyond them colours of their own (default: both)').choices([
        'neither',
        'min',
        'max',
        'both',
      ]),
    )
    .optionsGroup('Options:');
}
