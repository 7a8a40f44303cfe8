/** Reads a list of particles, and settles for each of its micrographs what to score them with. */
import { group } from 'd3-array';
import { basename, dirname, join } from 'pathe';
import { InputError } from '../../errors';
import { OPTICS_FIELDS, opticsInInnerUnits } from '../../formats/imaging';
import { KEY_ENTRIES, overrideParameters, type KeyName, type SearchParameters } from '../../formats/parameters/index';
import { readParticles, type ListedParticle } from '../../formats/particles/index';
import { defocusOfDegrees } from '../../formats/particles/listed';
import { decodeText } from '../../formats/text';
import { parametersOfImaging, stemOf, withCtfFile } from '../../job/index';
import { fromQuaternion } from '../../math/rotation';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import { findListed } from '../../runs/listed-path';
import type { Terminal } from '../terminal';
import { checkImageUnchanged, findResults, parseResult, type StoredResult } from './results';

/** Besides those of the image and the microscope, a later run takes these from the search that made its list. */
const INHERITED: KeyName[] = ['T_sample', 'df_inc', 'optimizeFlag', 'patchFile'];
const NOT_INHERITED: KeyName[] = ['ctfFile', 'defocus', 'defocus_format', 'maskFile', 'margin_pix'];

/** `row` counts from 1 in the file. */
type Row = ListedParticle & { row: number };

/** The particles of one micrograph or stack, and all that is known of how to score them. */
export interface ParticleList {
  file: string;
  particles: Row[];
  /** What the user gave, over what the list says. */
  parameters: SearchParameters;
  /** The run that made the list, if that is known. */
  origin?: StoredResult;
}

function particlesOfResult({ image, optics, particles }: StoredResult['summary']): ListedParticle[] {
  const imaging = opticsInInnerUnits({
    ...optics,
    pixelAngstrom: image.pixelSize,
    phaseShiftDegrees: optics.phaseShift,
  });
  return particles.map(({ x, y, quaternion, defocus, score, section, rejected }) => {
    const fromCentre = (position: number): number => (position - (image.size[0] >> 1)) * image.pixelSize;
    const place: Pick<ListedParticle, 'pixels' | 'offsetAngstrom' | 'section'> = section
      ? { section: section - 1, offsetAngstrom: [fromCentre(x), fromCentre(y)] }
      : { pixels: [x, y], offsetAngstrom: [0, 0] };
    const pose = { rotation: fromQuaternion(quaternion), defocus: defocusOfDegrees(...defocus) };
    return { ...imaging, ...place, ...pose, score, rejected };
  });
}

/** The keys that shape one model, such as its chains, do not pass to another. */
function inherited({ parameters, summary }: StoredResult, given: SearchParameters): SearchParameters {
  const keepsModel = given.modelFile === undefined || given.modelFile === parameters.modelFile;
  const groups = ['Image', 'Microscope', ...(keepsModel ? ['Template'] : [])];
  const names = KEY_ENTRIES.filter(
    ([name, { group }]) => INHERITED.includes(name) || (groups.includes(group) && !NOT_INHERITED.includes(name)),
  );
  const known = names.map(([name]) => [name, parameters[name]]).filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(known), defocus: summary.image.defocus };
}

/** Where rows name several micrographs or models, those of the one that was asked for. */
function rowsOfOne(rows: Row[], column: 'micrograph' | 'model', wanted: string | undefined, file: string): Row[] {
  const names = [...new Set(rows.map((row) => row[column] ?? ''))];
  const spellings = column === 'model' ? [stemOf, String] : [String, basename];
  const matches = spellings.map((spelt) =>
    names.filter((name) => `/${wanted && spelt(wanted)}`.endsWith(`/${spelt(name).replace(/^\.?\//, '')}`)),
  );
  const [chosen, ...others] = names.length > 1 ? (matches.find((found) => found.length > 0) ?? []) : names;
  if (chosen !== undefined && others.length === 0) return rows.filter((row) => (row[column] ?? '') === chosen);
  const key = column === 'model' ? 'modelFile or modelName' : 'imageFile';
  throw new InputError(`it lists ${names.length} ${column}s, such as ${names[0]}. Name one of them with ${key}.`, {
    file,
  });
}

/** What the rows of one micrograph say of it. */
async function statedBy(host: Host, particles: Row[], file: string): Promise<SearchParameters> {
  const [first] = particles;
  if (!first) return {};
  const differing = particles.find((other) => OPTICS_FIELDS.some((name) => other[name] !== first[name]));
  if (differing) {
    const cause = `particles ${first.row} and ${differing.row} differ in their optics.`;
    throw new InputError(`${cause} Split the list.`, { file });
  }
  const stated = parametersOfImaging(first, file);
  if (first.micrograph !== undefined) stated.imageFile = await findListed(host, first.micrograph, file);
  return stated;
}

async function withParameters(
  host: Host,
  terminal: Terminal,
  list: Omit<ParticleList, 'parameters'>,
  asked: SearchParameters,
): Promise<ParticleList> {
  const { file, particles, origin } = list;
  const first = particles.at(0);
  const known = { ...(await statedBy(host, particles, file)), ...(origin && inherited(origin, asked)) };
  const imageFile = asked.imageFile ?? known.imageFile;
  const given = await withCtfFile({ ...asked, imageFile }, (path) => readInput(host, path), terminal.warn);
  const parameters = overrideParameters(known, given);
  if (first?.micrograph && imageFile && basename(imageFile) !== basename(first.micrograph)) {
    terminal.warn(`${file} lists particles of ${first.micrograph}, and they are looked for in ${imageFile}.`);
  }
  if (first?.pixels) delete parameters.patchFile;
  else if (first) {
    // Only a stack that was searched is an imageFile too. Any other was cut from that image.
    const wasSearched = origin?.parameters.imageFile !== undefined;
    parameters.patchFile ??= wasSearched ? imageFile : join(dirname(file), 'particles.mrc');
    if (!wasSearched || parameters.patchFile !== imageFile) delete parameters.imageFile;
  }
  if (origin && parameters.imageFile !== undefined && asked.imageFile === undefined) {
    await checkImageUnchanged(host, origin, terminal.warn, 'To use it all the same, give it as imageFile.');
  }
  return { ...list, parameters };
}

/** The lists in one file: one for each micrograph, or only that of `imageFile` if this is given. */
async function listsIn(host: Host, terminal: Terminal, file: string, asked: SearchParameters): Promise<ParticleList[]> {
  const text = decodeText(await readInput(host, file), file);
  const origin = text.trimStart().startsWith('{') ? parseResult(text, file) : undefined;
  const listed = origin ? particlesOfResult(origin.summary) : readParticles(text, file);
  if (listed.length === 0) return [await withParameters(host, terminal, { file, particles: [], origin }, asked)];

  let rows = listed.map((particle, index) => ({ ...particle, row: index + 1 }));
  if (asked.imageFile !== undefined) rows = rowsOfOne(rows, 'micrograph', asked.imageFile, file);
  rows = rowsOfOne(rows, 'model', asked.modelName ?? asked.modelFile, file);
  const lists: ParticleList[] = [];
  for (const particles of group(rows, ({ micrograph }) => micrograph).values()) {
    lists.push(await withParameters(host, terminal, { file, particles, origin }, asked));
  }
  return lists;
}

/** Reads what `coordinateFile` names: a list, or the folder of a search or a batch. Gives at least one list. */
export async function openLists(host: Host, terminal: Terminal, asked: SearchParameters): Promise<ParticleList[]> {
  const path = asked.coordinateFile;
  if (path === undefined) {
    throw new InputError("coordinateFile is missing. Give the first search's result.json or particles.par.");
  }
  const files = await findResults(host, path);
  if (files.length > 1 && asked.imageFile !== undefined) {
    const cause = `it holds ${files.length} searches, each of its own micrograph.`;
    throw new InputError(`${cause} Leave out imageFile, or give the folder of one search.`, { file: path });
  }
  const lists: ParticleList[] = [];
  for (const file of files) lists.push(...(await listsIn(host, terminal, file, asked)));
  const models = new Set(lists.map(({ origin }) => origin?.parameters.modelFile));
  if (models.size > 1 && asked.modelFile !== undefined) {
    const cause = `it holds searches for ${models.size} models.`;
    throw new InputError(`${cause} Leave out modelFile, or give the folder of one model's searches.`, { file: path });
  }
  const filled = lists.filter(({ particles }) => particles.length > 0);
  return filled.length > 0 ? filled : lists.slice(0, 1);
}
