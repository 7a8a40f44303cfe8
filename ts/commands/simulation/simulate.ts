import { join } from 'pathe';
import { InputError } from '../../errors';
import { defocusOf, loadOptics, Model } from '../../job/index';
import { SIMULATION_FILES, simulationFiles, truthOf } from '../../job/simulation';
import { simulateMicrograph } from '../../matching/simulation/simulate';
import { ANGSTROM_PER_NM } from '../../math/units';
import { prepareOutputFolder, readInput, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { absolute, outputFolderOf } from '../../runs/request';
import { readRequest, type KeyFlags } from '../search/request';
import { Terminal, type CommonFlags } from '../terminal';

export interface SimulateFlags extends CommonFlags, KeyFlags {
  out?: string;
  size: number[];
  count: number;
  score: number[];
  seed: number;
  overwrite?: boolean;
}

const DEFAULTS = { aPerPix: 1.5, defocus: [5000, 5000, 0], T_sample: 0, angle_inc: 5 };

export async function simulate(host: Host, modelFile: string, flags: SimulateFlags): Promise<void> {
  const terminal = new Terminal(host, flags);
  if (flags.size.length > 2 || flags.score.length > 2)
    throw new InputError('--size and --score each take one or two numbers.');
  const request = await readRequest(host, terminal, undefined, {
    outputDir: flags.out,
    ...flags,
    modelFile: absolute(host, modelFile),
  });
  const folder = outputFolderOf(request.parameters);
  const read = (path: string): Promise<Uint8Array> => readInput(host, path);
  const model = await Model.open(request.parameters, read, terminal.runOptions);
  const ownVoxel = 'values' in model.content && model.content.pixelAngstrom;
  const parameters = {
    ...DEFAULTS,
    aPerPix: ownVoxel || DEFAULTS.aPerPix,
    ...request.parameters,
    outputDir: join(folder, 'result'),
  };
  const optics = await loadOptics(parameters, read);
  const defocus = defocusOf(parameters, terminal.warn);
  await prepareOutputFolder(host, folder, Object.values(SIMULATION_FILES), flags.overwrite ?? false);

  const simulation = simulateMicrograph(await model.templateAt(parameters.aPerPix, terminal.runOptions), {
    optics,
    defocus,
    count: flags.count,
    seed: flags.seed,
    size: [flags.size[0], flags.size.at(-1)!],
    pixelAngstrom: parameters.aPerPix,
    score: [flags.score[0], flags.score.at(-1)!],
    thicknessAngstrom: parameters.T_sample * ANGSTROM_PER_NM,
  });
  await writeOutputs(host, folder, Object.values(simulationFiles(simulation, parameters)));
  const files = Object.fromEntries(Object.entries(SIMULATION_FILES).map(([kind, name]) => [kind, join(folder, name)]));
  terminal.result(
    { ...truthOf(simulation), files },
    `Planted ${flags.count} particles in ${files.image}; they are listed in ${files.truth}.\nTo find them: ewald ${files.parameters}`,
  );
}
