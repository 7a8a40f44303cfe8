/** `ewald search` on stacks of particle images. */
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { sum } from 'd3-array';
import { join } from 'pathe';
import { InputError } from '../../errors';
import { readMrc, requireFinite } from '../../formats/mrc/read';
import { writeParameters, type SearchParameters } from '../../formats/parameters/index';
import { adviceOn, loadSettings, Model } from '../../job/index';
import { opticsOf } from '../../job/settings';
import { centreContrasts, shadeOf } from '../../matching/stack/contrast';
import type { Grid } from '../../math/grid';
import { checkCistemImage } from '../../report/exports/cistem';
import { ParticleSet } from '../../report/exports/index';
import { RESULT_FILE } from '../../report/summary';
import { summariseDefocus, summariseOptics } from '../../report/summary';
import { formatTable } from '../../report/text';
import { exportsOf } from '../../runs/exports';
import { readInput, writeOutputs } from '../../runs/files';
import type { Host } from '../../runs/host';
import { digestOfFile, fingerprintOf } from '../../runs/identity';
import { readJson } from '../../runs/json-file';
import { outputFolderOf } from '../../runs/request';
import type { RunChoices } from '../../runs/run';
import type { Terminal } from '../terminal';
import { inOwnFolders, runParts } from './parts';
import { prepareFolder } from './run';
import { findStacks, type Stack } from './stack-input';
import { PROGRESS_FILE, scanStack, stripsOf } from './stack-scan';

const MAX_TABLE_ROWS = 30;
const SECTIONS_FOR_SHADE = 200;

type Choices = Omit<RunChoices, 'model'> & { dryRun?: boolean };

async function readStack(host: Host, { parameters: { imageFile, aPerPix } }: Stack): Promise<Grid> {
  const { size, values } = requireFinite(readMrc(await readInput(host, imageFile), imageFile), imageFile);
  return { size, values, pixelAngstrom: aPerPix };
}

/** Whether the stacks must be inverted. The wrong contrast finds nothing, so it is measured or asked for. */
async function areWhite(host: Host, terminal: Terminal, stacks: Stack[], model: Model): Promise<boolean> {
  const { invert_flag, aPerPix, imageFile } = stacks[0].parameters;
  const { radiusAngstrom } = await model.templateAt(aPerPix, terminal.runOptions);
  const contrasts: number[] = [];
  for (const stack of stacks) {
    const sections = stack.sections.slice(0, SECTIONS_FOR_SHADE - contrasts.length).map(({ section }) => section);
    if (sections.length > 0) contrasts.push(...centreContrasts(await readStack(host, stack), sections, radiusAngstrom));
  }
  const shade = shadeOf(contrasts);
  if (invert_flag !== undefined) {
    if (shade === (invert_flag ? 'dark' : 'white')) {
      terminal.warn(`The particles look ${shade}, so invert_flag ${Number(invert_flag)} will find none. Leave it out.`);
    }
    return invert_flag;
  }
  if (!shade) {
    const remedy = "Give invert_flag 1 if they are white, as RELION's and cryoSPARC's are, and 0 if they are dark.";
    throw new InputError(`its images do not show whether the particles are white or dark. ${remedy}`, {
      file: imageFile,
    });
  }
  terminal.info(`The particles are ${shade}, by the middles of ${contrasts.length} boxes.`);
  return shade === 'white';
}

/** Searches a stack, unless its folder holds that result already. */
async function searchStack(
  host: Host,
  terminal: Terminal,
  stack: Stack,
  model: Model,
  { overwrite = false, checkpointSeconds }: Choices,
): Promise<ParticleSet> {
  const { parameters, sections } = stack;
  const folder = outputFolderOf(parameters);
  const described = JSON.stringify([await fingerprintOf(host, parameters), sections]);
  const fingerprint = bytesToHex(sha256(new TextEncoder().encode(described)));
  const earlier = await readJson(host, join(folder, RESULT_FILE), ParticleSet);
  if (earlier?.job?.fingerprint === fingerprint && !overwrite) {
    terminal.info('This search has finished already. Pass --overwrite to run it again.');
    return earlier;
  }
  await prepareFolder(host, folder, overwrite);

  const options = terminal.runOptions;
  const settings = await loadSettings(parameters, (path) => readInput(host, path), options);
  const images = await readStack(host, stack);
  if (parameters.invert_flag) images.values.forEach((value, at) => (images.values[at] = -value));
  const template = await model.templateAt(parameters.aPerPix, options);
  const job = { stack: images, sections, template, settings, folder, fingerprint, checkpointSeconds };
  const { particles, threshold } = await scanStack(host, job, options);
  const [box] = images.size;
  const summary: ParticleSet = {
    version: 1,
    search: { refinedThreshold: Number(threshold.toFixed(4)) },
    image: { size: [box, box], pixelSize: parameters.aPerPix, defocus: summariseDefocus(sections[0].defocus) },
    optics: summariseOptics(opticsOf(parameters)),
    particles,
    job: {
      parameters: writeParameters(parameters),
      fingerprint,
      imageDigest: await digestOfFile(host, parameters.imageFile),
    },
  };
  await writeOutputs(host, folder, [{ name: RESULT_FILE, content: `${JSON.stringify(summary, null, 2)}\n` }]);
  await host.files.remove(join(folder, PROGRESS_FILE));
  return summary;
}

function closingText({ particles, search }: ParticleSet, { sections }: Stack, folder: string): string {
  const rows = particles
    .slice(0, MAX_TABLE_ROWS)
    .map(({ section, score, significant, x, y, angles, defocus }) => [
      String(section),
      score.toFixed(2),
      significant ? 'yes' : 'no',
      ...[x, y, ...angles].map((value) => value.toFixed(1)),
      ...defocus.slice(0, 2).map((value) => value.toFixed(0)),
    ]);
  const heading = ['image', 'score', 'significant', 'x', 'y', 'phi', 'theta', 'psi', 'df1 (Å)', 'df2 (Å)'];
  const filled = new Set(particles.filter(({ significant }) => significant).map(({ section }) => section));
  return [
    ...(rows.length > 0 ? [formatTable([heading, ...rows])] : []),
    `${filled.size} of ${sections.length} images hold a significant particle (score above ${search?.refinedThreshold.toFixed(2)}).`,
    `The results are in ${folder}.`,
  ].join('\n');
}

export async function searchStacks(
  host: Host,
  terminal: Terminal,
  given: SearchParameters,
  choices: Choices,
): Promise<void> {
  if (choices.shard) throw new InputError('A stack is not searched in shards. Divide its table instead.');
  if (given.maskFile !== undefined) throw new InputError('maskFile is for a micrograph, not for a stack.');
  if (given.exports?.includes('cistem')) checkCistemImage(given.imageFile!, true);
  const folder = outputFolderOf(given);
  const read = (path: string): Promise<Uint8Array> => readInput(host, path);
  const found = await findStacks(host, terminal, given);
  await loadSettings(found[0].parameters, read, terminal.runOptions);
  const model = await Model.open(given, read, terminal.runOptions);
  const invert_flag = await areWhite(host, terminal, found, model);
  const stacks = found.map((stack) => ({ ...stack, parameters: { ...stack.parameters, invert_flag } }));

  const work = {
    stacks: stacks.length,
    images: sum(stacks, ({ sections }) => sections.length),
    strips: sum(stacks, ({ sections, boxPixels }) => stripsOf(sections, boxPixels).length),
  };
  const plan = `Particle images: ${work.images}. Stacks: ${work.stacks}. Strips of like defocus to search: ${work.strips}. A note's x counts along its strip.`;
  if (choices.dryRun) return terminal.result(work, plan);
  terminal.info(plan);

  const particles: ParticleSet['particles'] = [];
  const searchOne = async (stack: Stack): Promise<ParticleSet> => {
    const summary = await searchStack(host, terminal, stack, model, choices);
    particles.push(...summary.particles.filter(({ significant }) => significant).slice(0, 1));
    return summary;
  };
  if (stacks.length > 1) {
    const parts = inOwnFolders(stacks);
    const hasStarted = await host.files.status(outputFolderOf(parts[0].parameters));
    await prepareFolder(host, folder, Boolean(choices.overwrite || hasStarted));
    await host.files.remove(join(folder, RESULT_FILE));
    await runParts(host, terminal, given, parts, searchOne);
  } else {
    const [stack] = stacks;
    const summary = await searchOne(stack);
    const formats = [...new Set(['csv' as const, ...(given.exports ?? [])])];
    await writeOutputs(host, folder, exportsOf(host, folder, [{ summary, parameters: stack.parameters }], formats));
    terminal.result(summary, closingText(summary, stack, folder));
  }
  for (const notice of adviceOn(stacks[0], { particles })) terminal.notice(notice);
}
