import { InputError } from '../../../../ts/errors';
import { readMrcHeader } from '../../../../ts/formats/mrc/header';
import { readParameters } from '../../../../ts/formats/parameters/index';
import type { InputFile, PageForm } from '../../app/page';
import { FIELDS, textOf } from './fields';

const MRC = /\.(mrcs?|map|ccp4)(\.gz)?$/i;

/** A packed or damaged file is judged by its name. Reading it will say what is wrong. */
function isVolume(name: string, start: Uint8Array): boolean {
  try {
    const [x, y, z] = readMrcHeader(start).size;
    // A movie has far fewer frames than pixels along its side.
    return 8 * z > Math.max(x, y);
  } catch {
    return /\.(map|ccp4)\b/i.test(name);
  }
}

function textsOf({ name, bytes }: InputFile): Record<string, string> {
  const { parameters } = readParameters(bytes, name);
  if ((parameters.function ?? 'search_global') !== 'search_global') {
    throw new InputError(`this page runs search_global. Run ${parameters.function} from the command line.`, {
      file: name,
    });
  }
  return Object.fromEntries(Object.entries(parameters).map(([key, value]) => [key, textOf(value)]));
}

/** Slots for a key's file have that key's name. */
export const searchForm: PageForm = {
  id: 'search',
  name: 'Cryo-EM search',
  title: 'Find molecules in a micrograph',
  summary:
    'Ewald matches a model against a motion-corrected micrograph at every position, orientation and defocus, and reports the matches that noise cannot explain.',
  action: 'Search',
  gpu: true,
  demonstration: 'A small simulated micrograph, with particles planted in noise.',
  fields: FIELDS,
  slots: [
    {
      name: 'imageFile',
      label: 'Micrograph',
      hint: 'MRC, motion-corrected',
      required: true,
      accepts: (name, start) => MRC.test(name) && !isVolume(name, start),
    },
    {
      name: 'modelFile',
      label: 'Model',
      hint: 'PDB, mmCIF, or an MRC volume',
      required: true,
      accepts: (name) => MRC.test(name) || /\.(pdb\d*|ent|(mm)?cif)(\.gz)?$/i.test(name),
    },
    {
      name: 'parameters',
      label: 'Parameter file',
      hint: 'A .par file fills in the form',
      accepts: (name) => /\.par(\.txt)?$/i.test(name),
      fill: textsOf,
    },
    {
      name: 'ctfFile',
      label: 'CTF estimate',
      hint: "CTFFIND's .txt, for the defocus and optics",
      group: 'Image',
      accepts: (name, start) => /\.txt$/i.test(name) && /ctffind/i.test(new TextDecoder().decode(start)),
    },
    { name: 'maskFile', label: 'Mask', hint: 'An MRC that is 0 where not to search', group: 'Image' },
    { name: 'mtfFile', label: "Detector's MTF", hint: 'STAR, or two columns', group: 'Microscope' },
    { name: 'rotationsFile', label: 'Rotations', hint: 'A list, in place of the angular step', group: 'Search' },
  ],
};
