/** Reads the CTF values that CTFFIND, RELION, cryoSPARC and Warp write, into one form. */
import { InputError } from '../../errors';
import { readCtffind } from '../ctffind';
import { unpack } from '../gzip';
import { readParticles } from '../particles/index';
import { expectContent } from '../registry';
import { readRelionMicrographs, readRelionStack } from '../star/relion';
import { decodeText } from '../text';
import { readCryosparc } from './cryosparc';
import type { CtfTable } from './record';
import { readWarp } from './warp';

export { areSameImage, CTF_ENDINGS, recordFinder } from './match';
export type { CtfRecord, CtfTable } from './record';

/** RELION has CTFFIND fit a power spectrum, NAME_PS.mrc, whose pixel is coarser than the micrograph's. */
const POWER_SPECTRUM = /_PS(?=(?:\.\w+){0,2}$)/;
const CISTEM_STACK = /^[ \t]*_cisTEM/im;

function readCtffindTable(bytes: Uint8Array, file: string): CtfTable {
  const input = /Input file:[ \t"]*([^;\n]*[^;\s",])/i.exec(decodeText(bytes, file))?.[1];
  const isOfSpectrum = POWER_SPECTRUM.test(input ?? '') || POWER_SPECTRUM.test(file);
  const records = readCtffind(bytes, file).map((fit) => ({
    ...fit,
    image: input?.replace(POWER_SPECTRUM, ''),
    pixelAngstrom: isOfSpectrum ? undefined : fit.pixelAngstrom,
  }));
  return { program: 'CTFFIND', rowsAre: 'micrographs', records };
}

/** cisTEM's STAR file, or Frealign's older .par. Neither names its stack. */
function readCistemStack(bytes: Uint8Array, file: string): CtfTable {
  const records = readParticles(bytes, file);
  if (records.some(({ section }) => section === undefined)) {
    throw new InputError('it lists picks in micrographs, where CTF values are needed.', { file });
  }
  return { program: 'cisTEM', rowsAre: 'particles', records };
}

/** The format is known by the content. */
export async function readCtfTable(packed: Uint8Array, file: string): Promise<CtfTable> {
  const bytes = unpack(packed, file);
  const wanted = 'a CTF file of CTFFIND, RELION, cryoSPARC or Warp';
  const format = expectContent(bytes, file, ['ctf', 'particles', 'other'], wanted);
  if (format?.name === 'cryoSPARC') return readCryosparc(bytes, file);
  if (format?.name === 'Warp') return readWarp(bytes, file);
  if (format?.name === 'particles' || (format?.name === 'STAR' && CISTEM_STACK.test(decodeText(bytes, file)))) {
    return readCistemStack(bytes, file);
  }
  if (format?.name !== 'STAR') {
    expectContent(bytes, file, ['ctf'], wanted);
    return readCtffindTable(bytes, file);
  }
  if (format.holds === 'particles')
    return { program: 'RELION', rowsAre: 'particles', records: readRelionStack(bytes, file) };
  const records = readRelionMicrographs(bytes, file).map((row) => ({ ...row, image: row.path }));
  return { program: 'RELION', rowsAre: 'micrographs', records };
}
