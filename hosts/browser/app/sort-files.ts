/** Finds the slot of each dropped file, by what the file holds. */
import type { Content } from '../../../ts/formats/format';
import { recognise, START_BYTES } from '../../../ts/formats/registry';
import type { Slot } from './page';
import { readFile } from './read-file';

/** What to do with a file that no slot of this page takes. */
const ADVICE: Partial<Record<Content, string>> = {
  movie: 'Align and sum its frames first, with MotionCor or Unblur.',
  stack: 'Search a stack from the command line.',
  particles: 'To refine those particles, use the command line.',
  profile: 'A scattering profile belongs on the SAXS page, and any other table on its own box.',
  image: 'A micrograph belongs on the page of the cryo-EM search.',
};

/** The slot of a file, or what is wrong with it, as the end of a sentence that starts with its name. */
async function placeOf(file: File, slots: Slot[], wanted?: Slot): Promise<Slot | string> {
  const claimant = (wanted ? [wanted] : slots).find(({ claims }) => claims?.(file.name));
  if (claimant) return claimant;
  const { bytes } = await readFile(new File([file.slice(0, START_BYTES)], file.name));
  if (bytes.length === 0) return 'is empty.';
  const format = recognise(bytes, file.name);
  const kind = format?.holds ?? 'unknown';
  // A bare table of numbers can be many things, so there the user's word counts. The file's reader will check it.
  if (wanted && [...wanted.kinds, 'unknown', 'profile'].includes(kind)) return wanted;
  const slot = slots.find(({ kinds }) => kinds.includes(kind));
  if (slot) return slot;
  if (!format) return 'is of no format that Ewald knows. If it should be, drop it on its own box.';
  return `is ${format.label}, which this page does not take. ${ADVICE[format.holds] ?? ''}`.trim();
}

/** `wanted` is the slot that they were dropped on. A file that plainly belongs in another goes there. */
export async function sortFiles(
  files: File[],
  slots: Slot[],
  wanted?: Slot,
): Promise<{ bySlot: Map<Slot, File[]>; faults: string[] }> {
  const sorted = new Map<Slot | string, File[]>();
  for (const file of files) {
    const place = await placeOf(file, slots, wanted);
    if (!sorted.has(place)) sorted.set(place, []);
    sorted.get(place)!.push(file);
  }
  const bySlot = new Map<Slot, File[]>();
  const faults = [];
  for (const [place, own] of sorted) {
    if (typeof place !== 'string') bySlot.set(place, own);
    else faults.push(`${own[0].name}${own.length > 1 ? `, like ${own.length - 1} more,` : ''} ${place}`);
  }
  return { bySlot, faults };
}
