import { basename, dirname, join } from 'pathe';
import { InputError } from '../../errors';
import { opticsInInnerUnits } from '../../formats/imaging';
import { KEY_ENTRIES, overrideParameters, type KeyName, type SearchParameters } from '../../formats/parameters/index';
import { readParticles, type ListedParticle } from '../../formats/particles/index';
import { defocusOfDegrees } from '../../formats/particles/listed';
import { decodeText } from '../../formats/text';
import { parametersOfImaging, stemOf, withCtfFile } from '../../job/index';
import { fromQuaternion } from '../../math/rotation';
import { RESULT_FILE } from '../../report/smap/index';
import { readInput } from '../../runs/files';
import type { Host } from '../../runs/host';
import { findInput } from '../../runs/request';
import type { Terminal } from '../terminal';
import { parseResult, type StoredResult } from './results';

/** Besides those of the image and the microscope, a later run takes these from the search that made its list. */
const INHERITED: KeyName[] = ['T_sample', 'df_inc', 'optimizeFlag', 'patchFile'];
const NOT_INHERITED: KeyName[] = ['ctfFile', 'defocus', 'defocus_format', 'maskFile', 'margin_pix'];

/** The particles of one micrograph or stack, and all that is known of how to score them. */
export interface ParticleList {
  file: string;
  /** `row` counts from 1 in the file. */
  particles: (ListedParticle & { row: number })[];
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
  return particles.map(({ x, y, quaternion, defocus, score, section }) => {
    const fromCentre = (position: number): number => (position - (image.size[0] >> 1)) * image.pixelSize;
    const place: Pick<ListedParticle, 'pixels' | 'offsetAngstrom' | 'section'> = section
      ? { section: section - 1, offsetAngstrom: [fromCentre(x), fromCentre(y)] }
      : { pixels: [x, y], offsetAngstrom: [0, 0] };
    return { ...imaging, ...place, rotation: fromQuaternion(quaternion), defocus: defocusOfDegrees(...defocus), score };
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
function rowsOfOne<Row extends ListedParticle>(
  rows: Row[],
  column: 'micrograph' | 'model',
  wanted: string | undefined,
  file: string,
): Row[] {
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

/** Reads the list that `coordinateFile` names. A folder stands for its result.json. */
export async function openList(host: Host, terminal: Terminal, asked: SearchParameters): Promise<ParticleList> {
  const given = await withCtfFile(asked, (path) => readInput(host, path), terminal.warn);
  const path = given.coordinateFile;
  if (path === undefined)
    throw new InputError("coordinateFile is missing. Give the first search's result.json or particles.par.");
  const file = (await host.files.status(path))?.kind === 'folder' ? join(path, RESULT_FILE) : path;
  const text = decodeText(await readInput(host, file), file);
  const origin = text.trimStart().startsWith('{') ? parseResult(text, file) : undefined;
  const rows = (origin ? particlesOfResult(origin.summary) : readParticles(text, file)).map((particle, index) => ({
    ...particle,
    row: index + 1,
  }));
  const earlier = origin ? inherited(origin, given) : {};
  if (rows.length === 0) return { file, particles: [], parameters: overrideParameters(earlier, given), origin };

  const particles = rowsOfOne(
    rowsOfOne(rows, 'micrograph', given.imageFile, file),
    'model',
    given.modelName ?? given.modelFile,
    file,
  );
  const [first] = particles;
  const stated = parametersOfImaging(first, file);
  const differing = particles.find((other) =>
    (
      ['pixelAngstrom', 'voltageVolts', 'sphericalAberrationAngstrom', 'amplitudeContrast', 'phaseShiftRad'] as const
    ).some((name) => other[name] !== first[name]),
  );
  if (differing)
    throw new InputError(`particles ${first.row} and ${differing.row} differ in their optics. Split the list.`, {
      file,
    });
  if (first.micrograph !== undefined) {
    // RELION's paths start at its project folder, two above a job's.
    stated.imageFile = await findInput(host, first.micrograph, dirname(file), join(dirname(file), '../..'));
    if (given.imageFile && basename(given.imageFile) !== basename(first.micrograph)) {
      terminal.warn(`${file} lists particles of ${first.micrograph}, and they are looked for in ${given.imageFile}.`);
    }
  }
  const parameters = overrideParameters({ ...stated, ...earlier }, given);
  if (first.pixels) delete parameters.patchFile;
  else {
    parameters.patchFile ??= join(dirname(file), 'particles.mrc');
    delete parameters.imageFile;
  }
  return { file, particles, parameters, origin };
}
