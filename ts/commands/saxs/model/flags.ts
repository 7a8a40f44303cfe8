/** The flags of `saxs model`, under DENSS's names, and the options that they stand for. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../../errors';
import type { ModelOptions } from '../../../saxs/model/profile';
import { CARBON, HYDROGEN, NITROGEN, OXYGEN } from '../../../saxs/model/elements';
import { MAX_RADIUS_ANGSTROM, MAX_RADIUS_SCALE, type ByElement } from '../../../saxs/model/radii';
import { atomicNumberOf } from '../../../structure/elements';
import { numberFlag } from '../../flags';
import { withNeedlessFlags } from '../needless-flags';
import { withGridFlags, type GridFlags } from '../q-grid';
import { withIdleFlags, withProfileFlags, withReportFlag, type ProfileFlags, type ReportFlags } from '../shared';
import { alsoSpelt } from '../spelling';
import { withAtomFlags, withBoxFlags, type AtomFlags, type BoxFlags } from './atoms';

type Switch =
  'fast' | 'useB' | 'fitOff' | 'fitRho0Off' | 'fitShellOff' | 'fitScaleOff' | 'fitOffsetOff' | 'recalculateVolumes';
type OutputSwitch = 'writeOff' | 'writeExtras' | 'writePdbOff' | 'writeRadii';
type Amount = 'qmin' | 'globalB' | 'resolution' | 'rho0' | 'shellContrast' | 'penaltyWeight';

export interface ModelFlags
  extends
    AtomFlags,
    BoxFlags,
    ProfileFlags,
    GridFlags,
    ReportFlags,
    Partial<Record<Switch | OutputSwitch, boolean> & Record<Amount, number>> {
  data?: string;
  hydrogens?: ModelOptions['hydrogens'];
  exvolType?: ModelOptions['excludedVolume'];
  shellType?: 'water' | 'uniform';
  shellMrcfile?: string;
  radii?: ByElement;
  radiiSf?: ByElement;
  fitRadii?: number[] | true;
  penaltyWeights?: number[];
}

// prettier-ignore
const DENSS_SPELLINGS = {
  '-exH': '--hydrogens=explicit', '--explicitH': '--hydrogens=explicit',
  '-imH': '--hydrogens=implicit', '--implicitH': '--hydrogens=implicit',
  '-drho': '--shell-contrast', '-shell': '--shell-contrast', '-ps': '--penalty-weights',
  '--minimization_method': '--min-method', '--minimization_options': '--min-options', '-recalc': '--recalculate-volumes',
};
const DONE_ANYWAY = [
  '--fit-rho0-on',
  '--fit-shell-on',
  '--fit-scale-on',
  '--fit-offset-on',
  '--write-on',
  '--write-pdb-on',
  '--interp-on',
];

function elementOf(symbol: string): number {
  const element = atomicNumberOf(symbol.trim());
  if (element === undefined) throw new InvalidArgumentError(`"${symbol}" is not the symbol of an element.`);
  return element;
}

function byElementFlag(most: number): (text: string) => ByElement {
  return (text) =>
    Object.fromEntries(
      text.split(',').map((pair) => {
        const [symbol, value, ...more] = pair.split('=');
        if (value === undefined || more.length > 0) throw new InvalidArgumentError('Write it as in H=1.1,C=1.05.');
        return [elementOf(symbol), numberFlag(0, most)(value)];
      }),
    );
}

export function withModelFlags(command: Command): Command {
  const choice = (flags: string, about: string, ...choices: string[]): Option =>
    new Option(flags, about).choices(choices).default(choices[0]);
  command.option('-d, --data <profile>', 'fit the solvent density and the shell to this profile');
  withGridFlags(withProfileFlags(command), 'the last q of the data and of the curve (default: 0.5, or the data’s end)')
    .option('--qmin <1/Å>', 'the first q of the data', numberFlag(0))
    .addOption(
      choice(
        '--hydrogens <source>',
        'auto takes the file’s if it has all, or else places them',
        'auto',
        'explicit',
        'implicit',
      ),
    )
    .option('-b, --use-b', 'blur each atom by its B-factor')
    .option('-B, --global-b <Å²>', 'blur all atoms by this B-factor', numberFlag(0, 1000))
    .option('--rho0 <e/Å³>', 'the solvent’s density, or its start in a fit (default: 0.334)', numberFlag(0, 2))
    .option('--shell-contrast <e/Å³>', 'the shell’s, above that (default: 0.011)', numberFlag(-1, 1))
    .addOption(choice('--exvol-type <kind>', 'the displaced solvent', 'gaussian', 'flat'))
    .addOption(choice('--shell-type <kind>', 'the hydration shell', 'water', 'uniform'))
    .option('--shell-mrcfile <map>', 'take the shell from this map of its contrast, in e/Å³')
    .option('--read-radii', 'take the radius of each atom’s displaced solvent from the occupancy column')
    .option(
      '--radii <list>',
      'set it for whole elements, in Å, as in H=1.07,C=1.58',
      byElementFlag(MAX_RADIUS_ANGSTROM),
    )
    .option('--radii-sf <list>', 'multiply it, as in H=1.1,O=0.95', byElementFlag(MAX_RADIUS_SCALE))
    .option('--fit-radii [elements]', 'fit a factor for each of these elements (default: H,C,N,O)', (text) =>
      text.split(',').map(elementOf),
    )
    .option('--recalculate-volumes', 'take each atom’s volume from the coordinates, not from the table of groups')
    .option('--fit-off', 'fit neither the solvent nor the shell')
    .option('--fit-rho0-off', 'hold the solvent density')
    .option('--fit-shell-off', 'hold the shell contrast')
    .option('--fit-scale-off', 'fit no scale: the data are in squared electrons')
    .option('--fit-offset-off', 'fit no constant, as DENSS does')
    .option(
      '-p, --penalty-weight <weight>',
      'hold both to their starts with this weight against χ² (default: by a prior)',
      numberFlag(0),
    )
    .option('--penalty-weights <weights...>', 'that of each (default: 1 0.01)', (text, earlier: number[] = []) => [
      ...earlier,
      numberFlag(0)(text),
    ]);
  withReportFlag(withBoxFlags(withAtomFlags(command)))
    .option('-r, --resolution <Å>', 'the SD of a blur of the maps', numberFlag(0, 50))
    .option('--write-off', 'write no map')
    .option('--write-extras', 'write a map of each part too')
    .option('--write-pdb-off', 'do not write the centred model')
    .option('--write-radii', 'write the atoms and hydrogens, with their radii as occupancies')
    .option('--fast', 'write only the curves');
  withNeedlessFlags(
    command,
    '--interp-off',
    '--use-sasrec-during-fitting',
    '--print-timings',
    '--min-method <name>',
    '--min-options <text>',
  );
  return alsoSpelt(withIdleFlags(command, ...DONE_ANYWAY), DENSS_SPELLINGS);
}

export function modelOptionsOf(flags: ModelFlags): ModelOptions {
  const { penaltyWeights = [1, 0.01] } = flags;
  if (penaltyWeights.length !== 2)
    throw new InputError('--penalty-weights takes two numbers: the solvent’s and the shell’s.');
  if (flags.writeRadii && flags.exvolType === 'flat')
    throw new InputError('A flat excluded volume has no radii to write.');
  const [solvent, shell] = penaltyWeights;
  return {
    hydrogens: flags.hydrogens,
    useBFactors: flags.useB,
    bFactor: flags.globalB,
    solventDensity: flags.rho0,
    shellContrast: flags.shellContrast,
    excludedVolume: flags.exvolType,
    shell: flags.shellType,
    recalculateVolumes: flags.recalculateVolumes,
    readRadii: flags.readRadii,
    radiiAngstrom: flags.radii,
    radiusScales: flags.radiiSf,
    fitRadii: flags.fitRadii === true ? [HYDROGEN, CARBON, NITROGEN, OXYGEN] : flags.fitRadii,
    fitSolvent: !flags.fitOff && !flags.fitRho0Off,
    fitShell: !flags.fitOff && !flags.fitShellOff,
    fitScale: !flags.fitScaleOff,
    fitOffset: !flags.fitOffsetOff,
    penaltyWeight: flags.penaltyWeight,
    penaltyWeights: [solvent, shell],
  };
}
