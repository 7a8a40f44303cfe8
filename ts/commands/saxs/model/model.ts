/** `ewald saxs model`: the profile and the density of a model in solution, and its fit to data. */
import type { Command } from 'commander';
import { basename } from 'pathe';
import { InputError } from '../../../errors';
import type { Profile, QUnit } from '../../../formats/profile/profile';
import { stemOf } from '../../../job/context';
import type { OutputFile } from '../../../report/output-file';
import { atomsFile, modelFiles, modelMapFile } from '../../../report/saxs/files';
import { publicationCsv } from '../../../report/saxs/publication';
import { modelReport } from '../../../report/saxs/report';
import { modelFacts, modelJson, showFacts } from '../../../report/saxs/summary';
import { analyseProfile } from '../../../saxs/analysis';
import { checkProfile, pickPoints } from '../../../saxs/clean';
import { centred, isMostlyNucleic } from '../../../saxs/model/molecule';
import { defaultQ, modelProfile, modelWarnings, type ModelProfile } from '../../../saxs/model/profile';
import { roundedRadii } from '../../../saxs/model/radii';
import { addCommand } from '../../flags';
import type { Host } from '../../../runs/host';
import { Terminal } from '../../terminal';
import { warnOfNeedlessFlags } from '../needless-flags';
import { gridOf } from '../q-grid';
import { finish, inputPath, loadProfile, openOutput, reportFiles, subtitleOf } from '../shared';
import { boxOf, loadAtoms, loadMap } from './atoms';
import { modelOptionsOf, withModelFlags, type ModelFlags } from './flags';

const PARTS = {
  '_insolvent.mrc': undefined,
  '_invacuo.mrc': 'atoms',
  '_exvol.mrc': 'solvent',
  '_shell.mrc': 'shell',
} as const;
const ENDINGS = [
  '.dat',
  '.fit',
  '.log',
  '.html',
  '_publication.csv',
  '_centered.pdb',
  '_centered.cif',
  '_radii.pdb',
  '_radii.cif',
  ...Object.keys(PARTS),
];

async function loadData(
  host: Host,
  path: string,
  flags: ModelFlags,
  terminal: Terminal,
): Promise<{ data?: Profile; qUnit?: QUnit }> {
  const { file, profile } = await loadProfile(host, path, flags, terminal);
  const { qmin = 0, qmax = Infinity } = flags;
  const data = pickPoints(profile, (point) => profile.q[point] >= qmin && profile.q[point] <= qmax);
  checkProfile(data);
  return { data, qUnit: file.qUnit };
}

/** The table of `saxs pr` with the rows of the fit. Data that give no Dmax still give a fit, but no table. */
function publicationFiles(path: string, data: Profile, model: ModelProfile, qUnit?: QUnit): OutputFile[] {
  try {
    const analysis = analyseProfile(data, { qUnit, rna: isMostlyNucleic(model.atoms) });
    return [{ name: '_publication.csv', content: publicationCsv([{ name: basename(path), analysis, qUnit, model }]) }];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

async function run(host: Host, path: string, flags: ModelFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  const options = modelOptionsOf(flags);
  warnOfNeedlessFlags(flags, terminal);
  const shell = flags.shellMrcfile === undefined ? options.shell : await loadMap(host, flags.shellMrcfile);
  const { data, qUnit } = flags.data === undefined ? {} : await loadData(host, flags.data, flags, terminal);
  const q = await gridOf(host, flags, defaultQ(data));
  const given = await loadAtoms(host, path, flags, terminal);
  const atoms = flags.centerOff ? given : centred(given);
  const box = flags.fast || flags.writeOff ? undefined : boxOf(atoms, flags);
  const output = await openOutput(host, flags, `${stemOf(path)}_pdb`, ENDINGS, [
    path,
    flags.data,
    flags.qfile,
    flags.shellMrcfile,
  ]);

  const model = await modelProfile(atoms, { ...options, data, q, shell }, terminal.runOptions);
  modelWarnings(model).forEach(terminal.warn);
  const summary = showFacts(modelFacts(model));
  const inputs = flags.data ? [path, flags.data] : [path];
  const maps = Object.entries(PARTS).filter(([, part]) => !part || flags.writeExtras);
  const subtitle = subtitleOf(inputs, qUnit);
  const files = await output.write([
    ...modelFiles(model),
    { name: '.log', content: `${[...inputs, JSON.stringify(flags), ...terminal.log, summary].join('\n')}\n` },
    ...(flags.fast ? [] : reportFiles('.html', () => modelReport(model), subtitle, flags, terminal)),
    ...(data && !flags.fast ? publicationFiles(flags.data!, data, model, qUnit) : []),
    ...(flags.fast || flags.writePdbOff || flags.centerOff ? [] : [atomsFile('_centered', atoms)]),
    ...(flags.writeRadii
      ? [atomsFile('_radii', { ...model.atoms, occupancies: roundedRadii(model.radiiAngstrom!) })]
      : []),
    ...(box
      ? maps.map(([name, part]) => modelMapFile(name, model, box, { part, blurAngstrom: flags.resolution }))
      : []),
  ]);
  finish(terminal, modelJson(model), summary, files, qUnit);
}

export function addModelCommand(saxs: Command, host: Host): void {
  const summary = 'the profile and the density of an atomic model in solution, and its fit to data';
  const command = addCommand(saxs, 'model [model]', summary, 'saxs model 6lyz.pdb --data lysozyme.dat --out results');
  withModelFlags(command.alias('pdb2mrc')).action((argument: string | undefined, flags: ModelFlags) =>
    run(host, inputPath(argument, flags), flags),
  );
}
