/** Finds a micrograph among the names in a CTF file, which may be from another folder or another machine. */
import { group } from 'd3-array';
import { basename } from 'pathe';
import { InputError } from '../../errors';
import type { CtfRecord } from './record';

/** What follows a micrograph's stem in the name of CTFFIND's output. Its picture of the spectrum is named alike. */
export const CTF_ENDINGS = [
  '',
  '.mrc',
  '_ctf',
  '.ctf',
  '_ctffind',
  '_ctffind4',
  '_ctffind5',
  '_diag',
  '_diagnostic',
  '_PS',
];
/** What motion correction adds to the names of its several sums of one movie. They share their CTF. */
const SUM_ENDING = /(?:_(?:no)?DW|_doseweighted)$/i;
/** cryoSPARC puts a long number before the name of a file that it imports. */
const CRYOSPARC_PREFIX = /^\d{18,21}_/;

function coreOf(path: string): string {
  const stem = basename(path).replace(/(?:\.(?:mrcs?|tiff?|png|eer|xml))?(?:\.gz)?$/i, '');
  return stem.replace(CRYOSPARC_PREFIX, '').replace(SUM_ENDING, '').toLowerCase();
}

export function areSameImage(a: string, b: string): boolean {
  return coreOf(a) === coreOf(b);
}

/** How many parts two paths share, counted from their ends. */
function sharedEnding(a: string, b: string): number {
  const [first, second] = [a, b].map((path) => path.split(/[/\\]/).reverse());
  const differing = first.findIndex((part, index) => part !== second[index]);
  return differing < 0 ? first.length : differing;
}

/** Gives a function from an image's path to its records: one for a micrograph, many for a stack, or none. */
export function recordFinder(records: readonly CtfRecord[], file: string): (path: string) => CtfRecord[] {
  const byCore = group(
    records,
    ({ image = '' }) => coreOf(image),
    ({ image = '' }) => image,
  );
  return (path) => {
    const candidates = [...(byCore.get(coreOf(path)) ?? [])];
    const longest = candidates.reduce((most, [image]) => Math.max(most, sharedEnding(image, path)), 0);
    const [best, rival] = candidates.filter(([image]) => sharedEnding(image, path) === longest);
    if (rival) throw new InputError(`both ${best[0]} and ${rival[0]} in it may be ${path}. Remove one.`, { file });
    return best?.[1] ?? [];
  };
}
