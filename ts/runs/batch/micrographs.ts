/** Lists the micrographs of a batch, each with the defocus and optics that another program found for it, if any. */
import { basename, dirname, join } from 'pathe';
import { InputError } from '../../errors';
import { CTF_ENDINGS, readCtfTable, recordFinder, type CtfRecord } from '../../formats/ctf/index';
import type { SearchParameters } from '../../formats/parameters/index';
import { readRelionMicrographList } from '../../formats/star/relion';
import { stemOf, type Warn } from '../../job/context';
import { parametersOfImaging, parametersOfTable, recordOfMicrograph, withFitted } from '../../job/imaging';
import { headerPixelOf, pixelsConflict } from '../../job/pixel';
import { readInput, readStart } from '../files';
import type { Host } from '../host';
import { findListed } from '../listed-path';
import { recogniseFile } from '../recognise';
import { expandPattern } from './glob';

/** Warp keeps its sums in this folder, beside their XML files. */
const WARP_SUMS = 'average';

export interface Micrograph {
  path: string;
  /** Its defocus and optics, as far as its own files state them. Without a defocus, its search fits one. */
  parameters: SearchParameters;
  /** Why it cannot be searched. */
  problem?: string;
}

export interface BatchSettings {
  /** The parameter file with the options. */
  shared: SearchParameters;
  /** The options alone. */
  options: SearchParameters;
  warn: Warn;
}

/** What a file says of one micrograph. */
interface Stated {
  file: string;
  parameters: SearchParameters;
}

async function formatOf(host: Host, path: string): Promise<string | undefined> {
  return (await recogniseFile(host, path))?.name;
}

/** Whether a file holds the CTFs of many micrographs. */
export async function isCtfTable(host: Host, path: string): Promise<boolean> {
  return /\.star(?:\.gz)?$/i.test(path) || ['STAR', 'cryoSPARC'].includes((await formatOf(host, path)) ?? '');
}

/** Each of `sources` is a micrograph, a pattern or folder of them, or a file of RELION's, cryoSPARC's or Warp's. */
export async function findMicrographs(host: Host, sources: string[], settings: BatchSettings): Promise<Micrograph[]> {
  if (sources.length === 0)
    throw new InputError("--micrographs is missing. Give a pattern such as 'sums/*.mrc', or a STAR file.");
  const matches = (await Promise.all(sources.map((source) => expandPattern(host, source)))).flat();
  const spectra = new Set(matches.flatMap(({ path }) => CTF_ENDINGS.slice(1).map((ending) => baseOf(path) + ending)));
  const lookUp = await openCtfFile(host, settings.shared.ctfFile);
  const found = new Map<string, Micrograph>();
  const add = async (path: string, describe: () => Promise<Stated | undefined>): Promise<void> => {
    try {
      const stated = await describe();
      found.set(path, { path, parameters: stated ? await reconciled(host, path, stated, settings) : {} });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      found.set(path, { path, parameters: {}, problem: error.message });
    }
  };

  for (const { path, problem } of matches) {
    if (problem) found.set(path, { path, parameters: {}, problem });
    else if (await isCtfTable(host, path)) {
      for (const [listed, record] of await listedIn(host, path)) {
        await add(
          listed,
          async () => lookUp?.(listed) ?? { file: path, parameters: parametersOfImaging(record, path) },
        );
      }
    } else if ((await formatOf(host, path)) === 'Warp') {
      const sum = join(dirname(path), WARP_SUMS, `${stemOf(path)}.mrc`);
      await add(sum, () => readOwnFile(host, path, sum, settings.warn));
    } else if (!spectra.has(baseOf(path))) {
      await add(path, async () => lookUp?.(path) ?? ctfBeside(host, path, settings.warn));
    }
  }
  return [...found.values()];
}

/** Undefined unless the ctfFile is a table. That of one micrograph is left over from a trial. */
async function openCtfFile(host: Host, file?: string): Promise<((path: string) => Stated) | undefined> {
  if (file === undefined || !(await isCtfTable(host, file))) return undefined;
  const records = await micrographRecords(host, file);
  const find = recordFinder(records, file);
  return (path) => ({ file, parameters: parametersOfImaging(recordOfMicrograph(find, path, file), file) });
}

async function micrographRecords(host: Host, file: string): Promise<CtfRecord[]> {
  const { records, rowsAre } = await readCtfTable(await readInput(host, file), file);
  if (rowsAre === 'particles') throw new InputError('it lists particles, not micrographs.', { file });
  return records;
}

/** A table's rows, by the paths of their micrographs. RELION's list from motion correction has no defocus yet. */
async function listedIn(host: Host, file: string): Promise<Map<string, Partial<CtfRecord>>> {
  const rows =
    (await formatOf(host, file)) === 'cryoSPARC'
      ? (await micrographRecords(host, file)).map((record) => ({ ...record, path: record.image }))
      : readRelionMicrographList(await readInput(host, file), file);
  const listed = new Map<string, Partial<CtfRecord>>();
  for (const row of rows) {
    if (!row.path) throw new InputError('it does not name its micrographs.', { file });
    const path = await findListed(host, row.path, file);
    if (listed.has(path)) throw new InputError(`it lists ${row.path} twice. Remove one row.`, { file });
    listed.set(path, row);
  }
  return listed;
}

async function readOwnFile(host: Host, file: string, path: string, warn: Warn): Promise<Stated> {
  return {
    file,
    parameters: parametersOfTable(await readCtfTable(await readInput(host, file), file), file, path, warn),
  };
}

/** CTFFIND's text beside the micrograph, or else Warp's XML. */
async function ctfBeside(host: Host, path: string, warn: Warn): Promise<Stated | undefined> {
  const files: string[] = [];
  for (const file of CTF_ENDINGS.map((ending) => `${baseOf(path)}${ending}.txt`)) {
    if (await host.files.status(file)) files.push(file);
  }
  if (files.length > 1) throw new InputError(`each of ${files.join(' and ')} may be its CTFFIND file. Move one away.`);
  if (files.length === 1) return readOwnFile(host, files[0], path, warn);
  const folder = dirname(path);
  for (const place of basename(folder) === WARP_SUMS ? [folder, dirname(folder)] : [folder]) {
    // The microscope's own software writes XML files of the same name.
    const file = join(place, `${stemOf(path)}.xml`);
    if ((await formatOf(host, file)) === 'Warp') return readOwnFile(host, file, path, warn);
  }
  return undefined;
}

/**
 * A micrograph's own values, checked as a search checks its ctfFile. The parameter file is for all micrographs, so its
 * pixel counts only where the header or the micrograph's own file bears it out.
 */
async function reconciled(
  host: Host,
  path: string,
  { file, parameters }: Stated,
  { shared, options }: BatchSettings,
): Promise<SearchParameters> {
  const { aPerPix: own, ...rest } = parameters;
  const common = shared.aPerPix;
  const header = own && headerPixelOf(await readStart(host, path), path);
  const agreesWithCommon = (pixel?: number): boolean => !!pixel && !!common && !pixelsConflict(pixel, common);
  if (own && common && !header && options.aPerPix === undefined && !agreesWithCommon(own)) {
    const cause = `it has a pixel of ${own} Å, and the parameter file has ${common} Å.`;
    throw new InputError(`${cause} Give the right one as the option --aPerPix.`, { file });
  }
  const aPerPix = options.aPerPix ?? (agreesWithCommon(own) || agreesWithCommon(header) ? common : undefined);
  withFitted({ ...options, aPerPix, imageFile: path }, parameters, file, header, () => undefined);
  return agreesWithCommon(header) && !agreesWithCommon(own) ? rest : parameters;
}

function baseOf(path: string): string {
  return join(dirname(path), stemOf(path));
}
