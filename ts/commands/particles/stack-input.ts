/** Finds the stacks of particle images that a search names, and the CTF of each of their sections. */
import { group, range } from 'd3-array';
import { basename } from 'pathe';
import { InputError } from '../../errors';
import { readCtfTable, recordFinder, type CtfRecord, type CtfTable } from '../../formats/ctf/index';
import { unpackStart } from '../../formats/gzip';
import { OPTICS_FIELDS } from '../../formats/imaging';
import { HEADER_BYTES, readMrcHeader, type MrcHeader } from '../../formats/mrc/header';
import type { SearchParameters } from '../../formats/parameters/index';
import { START_BYTES } from '../../formats/registry';
import { parametersOfImaging, withCtfFile, withFitted } from '../../job/imaging';
import { choosePixel, headerPixelOf } from '../../job/pixel';
import { defocusOf } from '../../job/settings';
import type { SectionDefocus } from '../../matching/stack/groups';
import { readInput, readStart } from '../../runs/files';
import type { Host } from '../../runs/host';
import { findListed } from '../../runs/listed-path';
import { recogniseFile } from '../../runs/recognise';
import type { Terminal } from '../terminal';

export interface Stack {
  /** With the stack as imageFile, and its pixel and optics. */
  parameters: SearchParameters & { imageFile: string; aPerPix: number };
  boxPixels: number;
  /** Those to search. */
  sections: SectionDefocus[];
}

async function isTable(host: Host, path: string): Promise<boolean> {
  const format = await recogniseFile(host, path);
  return format?.name === 'cryoSPARC' || (format?.name === 'STAR' && format.holds === 'particles');
}

/** Whether `imageFile` is a stack of particles, or a table that names such stacks. */
export async function namesStacks(host: Host, { imageFile, ctfFile }: SearchParameters): Promise<boolean> {
  if (imageFile === undefined) return false;
  const holds = (await recogniseFile(host, imageFile))?.holds;
  if (holds === 'stack' || (await isTable(host, imageFile))) return true;
  // Many programs give a stack the header of a volume.
  if (holds !== 'volume' || ctfFile === undefined) return false;
  return (await isTable(host, ctfFile)) || (await recogniseFile(host, ctfFile))?.holds === 'particles';
}

async function openHeader(host: Host, file: string): Promise<{ header: MrcHeader; pixelAngstrom?: number }> {
  const packed = await readStart(host, file, START_BYTES);
  // The reader of whole files says why it cannot be read.
  const start = unpackStart(packed.length > 0 ? packed : await readInput(host, file), HEADER_BYTES);
  const header = readMrcHeader(start, file);
  const [width, height] = header.size;
  if (width !== height) throw new InputError(`its images are ${width} × ${height}, and must be square.`, { file });
  return { header, pixelAngstrom: headerPixelOf(start, file) };
}

function sectionsOf(records: CtfRecord[], count: number, stackFile: string, file: string): SectionDefocus[] {
  const fail = (cause: string): InputError => new InputError(cause, { file });
  const seen = new Set<number>();
  return records.map((record) => {
    const { section = NaN, defocus } = record;
    const name = `image ${section + 1} of ${basename(stackFile)}`;
    if (!(Number.isInteger(section) && section >= 0 && section < count)) {
      throw fail(`it lists ${name}, which has ${count}. Is it this stack's table?`);
    }
    if (seen.has(section)) throw fail(`it lists ${name} twice. Give a table whose symmetry is not expanded.`);
    if (OPTICS_FIELDS.some((field) => record[field] !== records[0][field])) {
      throw fail(`${name} differs from the stack's first in its optics. Split the table.`);
    }
    seen.add(section);
    return { section, defocus };
  });
}

async function listedStack(
  host: Host,
  terminal: Terminal,
  given: SearchParameters & { imageFile: string },
  records: CtfRecord[],
  tableFile: string,
): Promise<Stack> {
  const { imageFile } = given;
  const { header, pixelAngstrom } = await openHeader(host, imageFile);
  const sections = sectionsOf(records, header.size[2], imageFile, tableFile);
  if (given.defocus) terminal.warn(`defocus is ignored, since ${tableFile} has that of each particle.`);
  const own = { ...given, defocus: undefined, ctfFile: undefined };
  const stated = parametersOfImaging(records[0], tableFile);
  const parameters = withFitted(own, stated, tableFile, pixelAngstrom, terminal.warn);
  const aPerPix = choosePixel(parameters, header, terminal.runOptions);
  return { parameters: { ...parameters, imageFile, aPerPix }, boxPixels: header.size[0], sections };
}

/** A stack from one micrograph, whose sections all have that one's defocus. */
async function plainStack(host: Host, terminal: Terminal, given: SearchParameters, imageFile: string): Promise<Stack> {
  const { header } = await openHeader(host, imageFile);
  const parameters = await withCtfFile(given, (path) => readInput(host, path), terminal.warn);
  if (parameters.defocus === undefined) {
    const cause = `it is a stack of ${header.size[2]} particle images, whose boxes are too small to fit a CTF in.`;
    const remedy = "Give their table as ctfFile: RELION's or cisTEM's STAR, cryoSPARC's .cs, or a particles.par.";
    throw new InputError(`${cause} ${remedy}`, { file: imageFile });
  }
  const defocus = defocusOf(parameters, terminal.warn);
  return {
    parameters: {
      ...parameters,
      ctfFile: undefined,
      imageFile,
      aPerPix: choosePixel(parameters, header, terminal.runOptions),
    },
    boxPixels: header.size[0],
    sections: range(header.size[2]).map((section) => ({ section, defocus })),
  };
}

/** The rows of a table that belong to a stack. A table of one stack is taken to be this one's, whatever it calls it. */
function recordsOfStack({ records }: CtfTable, file: string, stackFile: string, terminal: Terminal): CtfRecord[] {
  const own = recordFinder(records, file)(stackFile);
  if (own.length > 0) return own;
  const [name, other] = new Set(records.map(({ image }) => image));
  if (other !== undefined || records.length === 0) {
    throw new InputError(`it does not list ${basename(stackFile)}. Is it this stack's table?`, { file });
  }
  if (name) terminal.warn(`${file} is the table of ${name}, not of ${basename(stackFile)}. It is used all the same.`);
  return records;
}

export async function findStacks(host: Host, terminal: Terminal, given: SearchParameters): Promise<Stack[]> {
  const imageFile = given.imageFile!;
  const { ctfFile } = given;
  if (!(await isTable(host, imageFile))) {
    const table = ctfFile && (await readCtfTable(await readInput(host, ctfFile), ctfFile));
    if (!table || table.rowsAre === 'micrographs') return [await plainStack(host, terminal, given, imageFile)];
    const records = recordsOfStack(table, ctfFile, imageFile, terminal);
    return [await listedStack(host, terminal, { ...given, imageFile }, records, ctfFile)];
  }

  const { rowsAre, records } = await readCtfTable(await readInput(host, imageFile), imageFile);
  const fail = (cause: string): InputError => new InputError(cause, { file: imageFile });
  if (rowsAre === 'micrographs') throw fail('it lists micrographs. Search them as a batch.');
  if (records.length === 0) throw fail('it lists no particles.');
  if (ctfFile !== undefined) terminal.warn(`ctfFile is ignored, since ${imageFile} has the CTF of each particle.`);
  const stacks: Stack[] = [];
  for (const [name, own] of group(records, ({ image }) => image)) {
    if (!name) throw fail('it names no stack. Give the stack as imageFile, and this as ctfFile.');
    const stackFile = await findListed(host, name, imageFile);
    stacks.push(await listedStack(host, terminal, { ...given, imageFile: stackFile }, own, imageFile));
  }
  return stacks;
}
