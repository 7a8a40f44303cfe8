/** The flags of a reconstruction, under DENSS's names, and the target and settings that they stand for. */
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../../errors';
import type { QUnit } from '../../../formats/profile/profile';
import { showUnit } from '../../../report/saxs/summary';
import {
  MAX_SAMPLES,
  MAX_SEED,
  MAX_STEPS,
  planDensity,
  type DensitySettings,
  type Symmetry,
} from '../../../saxs/density/reconstruction/settings';
import { densityTarget, type DensityTarget } from '../../../saxs/density/reconstruction/target';
import { integerFlag, numberFlag } from '../../flags';
import type { Host } from '../../../runs/host';
import type { Terminal } from '../../terminal';
import {
  loadProfile,
  withInputFlag,
  withOutputFlags,
  withProfileFlags,
  type FileFlags,
  type ProfileFlags,
  withIdleFlags,
  withReportFlag,
  type ReportFlags,
} from '../shared';
import { warnOfNeedlessFlags, withNeedlessFlags } from '../needless-flags';
import { alsoSpelt } from '../spelling';
import { loadMap } from './maps';

type NumberFlags = Partial<
  Record<
    | 'dmax'
    | 'alpha'
    | 'nsamples'
    | 'voxel'
    | 'oversampling'
    | 'steps'
    | 'ne'
    | 'seed'
    | 'ncs'
    | 'ncsAxis'
    | 'addNoise'
    | 'swStart'
    | 'swEnd'
    | 'swStartVox'
    | 'swEndVox'
    | 'swDecay'
    | 'swThreshold'
    | 'swIter'
    | 'swMinstep'
    | 'ecMax'
    | 'chiEndFraction',
    number
  >
>;
type Switches = Partial<
  Record<
    'positivityOn' | 'positivityOff' | 'recenterOff' | 'swOff' | 'swOld' | 'ecOff' | 'writeXplorFormat' | 'quiet',
    boolean
  >
>;

export interface DensityFlags extends FileFlags, ProfileFlags, ReportFlags, NumberFlags, Switches {
  mode?: DensitySettings['mode'];
  ncsType?: Symmetry['kind'];
  recenterMode?: 'com' | 'max';
  ncsSteps?: number[];
  recenterSteps?: number[];
  positivitySteps?: number[];
  ecSteps?: number[];
  rhoStart?: string;
  supportStart?: string;
}

/** A parser that accepts a choice in any case, cut short or, as with "cyclical", drawn out. */
function choiceFlag(...choices: string[]): (text: string) => string {
  return (text) => {
    const word = text.toLowerCase();
    const choice = word && choices.find((known) => known.startsWith(word) || word === `${known}al`);
    if (!choice) throw new InvalidArgumentError(`It must be one of ${choices.join(', ')}.`);
    return choice;
  };
}

const step = integerFlag(0, MAX_STEPS);
const stepList = (text: string, earlier: number[] = []): number[] => [...earlier, step(text)];

// prettier-ignore
const DENSS_SPELLINGS = {
  '-os': '--oversampling', '-gpu': '--backend=gpu', '-rho': '--rho-start', '-cef': '--chi-end-fraction',
  '-p_on': '--positivity-on', '-p_off': '--positivity-off',
  '-rc': '--recenter-on', '-rc_on': '--recenter-on', '-rc_off': '--recenter-off',
  '-rc_steps': '--recenter-steps', '-rc_mode': '--recenter-mode',
  '-sw': '--shrinkwrap-on', '-sw_on': '--shrinkwrap-on', '--shrinkwrap_off': '--sw-off',
  '-sw_om': '--sw-old', '-sw_om_on': '--sw-old', '--shrinkwrap_old_method_on': '--sw-old',
  '-sw_om_off': '--shrinkwrap-on', '--shrinkwrap_old_method_off': '--shrinkwrap-on',
  '--shrinkwrap_sigma_start_in_A': '--sw-start', '--shrinkwrap_sigma_end_in_A': '--sw-end',
  '--shrinkwrap_sigma_start_in_vox': '--sw-start-vox', '--shrinkwrap_sigma_end_in_vox': '--sw-end-vox',
  '--shrinkwrap_sigma_decay': '--sw-decay', '--shrinkwrap_threshold_fraction': '--sw-threshold',
  '--shrinkwrap_iter': '--sw-iter', '--shrinkwrap_minstep': '--sw-minstep',
  '-ec': '--enforce-connectivity-on', '-ec_on': '--enforce-connectivity-on', '--enforce_connectivity_off': '--ec-off',
  '--enforce_connectivity_steps': '--ec-steps', '--enforce_connectivity_max_features': '--ec-max',
};

export function withDensityFlags(command: Command): Command {
  withReportFlag(withOutputFlags(withProfileFlags(withInputFlag(command))))
    .option(
      '-m, --mode <mode>',
      'fast (32³), slow (64³, the default) or membrane',
      choiceFlag('fast', 'slow', 'membrane'),
    )
    .option('-d, --dmax <Å>', 'the particle’s greatest length (default: from the file, or estimated)', numberFlag(1))
    .option('-a, --alpha <weight>', 'smooth the profile anew by Sasrec, with this weight', numberFlag(0))
    .option('--seed <number>', 'makes the run repeatable (default: random)', integerFlag(0, MAX_SEED))
    .option('-n, --nsamples <count>', 'voxels along an edge', integerFlag(8, MAX_SAMPLES))
    .option('-v, --voxel <Å>', 'the largest voxel, in place of -n', numberFlag(0.01))
    .option('--oversampling <ratio>', 'the box’s side over Dmax (default: 3)', numberFlag(1))
    .option('-s, --steps <count>', 'the most steps (default: 10000)', step)
    .option(
      '--chi-end-fraction <share>',
      'end when the SD of χ² is under this share of it (default: 0.001)',
      numberFlag(0),
    )
    .option('--ne <electrons>', 'the map’s integral (default: 10000); if negative, √I(0)', numberFlag())
    .option('--ncs <order>', 'impose a rotational symmetry of this order', integerFlag(0))
    .option(
      '--ncs-type <kind>',
      'cyclic (the default), dihedral or icosahedral',
      choiceFlag('cyclic', 'dihedral', 'icosahedral'),
    )
    .option(
      '--ncs-axis <axis>',
      'the principal axis that it is about: 1 (the longest, and the default), 2 or 3',
      integerFlag(1, 3),
    )
    .option('--ncs-steps <steps...>', 'when to impose it (default: 3000 5000 7000 9000)', stepList)
    .option('-p, --positivity-on', 'allow no negative density, even in membrane mode')
    .option('--positivity-off', 'allow negative density')
    .option('--positivity-steps <steps...>', 'remove negative density only at these steps', stepList)
    .option('--rho-start <map>', 'refine this map')
    .option('--add-noise <height>', 'add uniform noise to it', numberFlag(0))
    .option('--support-start <map>', 'start with the support where this map is positive')
    .option('--recenter-off', 'never recentre')
    .option('--recenter-mode <on>', 'com (the default) or max', choiceFlag('com', 'max'))
    .option('--recenter-steps <steps...>', 'when to recentre, besides at each shrink-wrap', stepList)
    .option('--sw-off', 'no shrink-wrap')
    .option('--sw-old', 'shrink-wrap by threshold from the start')
    .option('--sw-start <Å>', 'its first blur', numberFlag(0))
    .option('--sw-end <Å>', 'its last blur', numberFlag(0))
    .option('--sw-start-vox <voxels>', 'its first blur, in voxels', numberFlag(0))
    .option('--sw-end-vox <voxels>', 'its last blur, in voxels', numberFlag(0))
    .option('--sw-decay <factor>', 'what the blur is multiplied by each time (default: 0.99)', numberFlag(0))
    .option('--sw-threshold <share>', 'of the blurred peak (default: 0.2)', numberFlag(0))
    .option('--sw-iter <steps>', 'between shrink-wraps (default: 20)', step)
    .option('--sw-minstep <step>', 'the first step with one', step)
    .option('--ec-off', 'never remove disconnected pieces')
    .option('--ec-steps <steps...>', 'when to remove them', stepList)
    .option('--ec-max <count>', 'the pieces to keep (default: 1)', integerFlag(1))
    .option('--write-xplor-format', 'write X-PLOR maps too')
    .option('-q, --quiet', 'show no progress');
  withIdleFlags(command, '--recenter-on', '--shrinkwrap-on', '--enforce-connectivity-on', '--cutout-off');
  withNeedlessFlags(command, '--write-freq <steps>');
  return alsoSpelt(command, DENSS_SPELLINGS);
}

function symmetryOf({ ncs = 0, ncsType, ncsAxis, ncsSteps }: DensityFlags): Symmetry | undefined {
  if (ncs > 1 || ncsType === 'icosahedral')
    return { kind: ncsType ?? 'cyclic', order: ncs, axis: ncsAxis, steps: ncsSteps };
  if (ncsType === 'dihedral') throw new InputError('Dihedral symmetry needs its order, as in --ncs 2.');
  return undefined;
}

async function settingsOf(host: Host, flags: DensityFlags, dmaxAngstrom: number): Promise<DensitySettings> {
  const optionalMap = async (path?: string): Promise<DensitySettings['start']> =>
    path ? (await loadMap(host, path)).map : undefined;
  const settings: DensitySettings = {
    mode: flags.mode,
    seed: flags.seed,
    samples: flags.nsamples,
    voxelAngstrom: flags.voxel,
    oversampling: flags.oversampling,
    maxSteps: flags.steps,
    tolerance: flags.chiEndFraction,
    electrons: (flags.ne ?? 0) < 0 ? false : flags.ne,
    positivity: flags.positivityOff ? false : flags.positivityOn,
    positivitySteps: flags.positivitySteps,
    recentre: !flags.recenterOff && (flags.recenterMode === 'max' ? 'peak' : 'mass'),
    recentreSteps: flags.recenterSteps,
    connectivitySteps: flags.ecOff ? [] : flags.ecSteps,
    pieces: flags.ecMax,
    symmetry: symmetryOf(flags),
    start: await optionalMap(flags.rhoStart),
    startNoise: flags.addNoise,
    startSupport: await optionalMap(flags.supportStart),
  };
  const { sideAngstrom, samples } = planDensity(dmaxAngstrom, settings);
  const inAngstrom = (voxels?: number): number | undefined => voxels && (voxels * sideAngstrom) / samples;
  const shrinkWrap = {
    startAngstrom: flags.swStart ?? inAngstrom(flags.swStartVox),
    endAngstrom: flags.swEnd ?? inAngstrom(flags.swEndVox),
    decay: flags.swDecay,
    threshold: flags.swThreshold,
    interval: flags.swIter,
    firstStep: flags.swMinstep,
    byVolume: flags.swOld ? false : undefined,
  };
  return { ...settings, shrinkWrap: !flags.swOff && shrinkWrap };
}

export async function loadDensityJob(
  host: Host,
  path: string,
  flags: DensityFlags,
  terminal: Terminal,
): Promise<{ target: DensityTarget; settings: DensitySettings; qUnit: QUnit }> {
  warnOfNeedlessFlags(flags, terminal);
  const { file, profile } = await loadProfile(host, path, flags, terminal);
  // The file's own smooth curve was fitted to all of its points.
  const isTrimmed = flags.n1 !== undefined || flags.n2 !== undefined;
  const target = densityTarget(profile, {
    file: isTrimmed ? { ...file, fit: undefined } : file,
    dmaxAngstrom: flags.dmax,
    alpha: flags.alpha,
    onNotice: (notice) => terminal.notice(notice),
  });
  const source = flags.dmax ? 'as given' : file.dmaxAngstrom ? 'from the file' : 'estimated';
  const curve = target.smooth === file.fit ? 'is the file’s' : 'was fitted by Sasrec';
  terminal.info(`Dmax is ${target.dmaxAngstrom.toFixed(1)} Å (${source}). The smooth curve ${curve}.`);
  terminal.info(showUnit(file.qUnit));
  return { target, qUnit: file.qUnit, settings: await settingsOf(host, flags, target.dmaxAngstrom) };
}
