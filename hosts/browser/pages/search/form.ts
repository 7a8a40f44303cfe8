import { InputError } from '../../../../ts/errors';
import { readParameters, type KeyName } from '../../../../ts/formats/parameters/index';
import { defocusOf } from '../../../../ts/job/settings';
import { RAD_PER_DEGREE } from '../../../../ts/math/rotation';
import type { InputFile, PageForm } from '../../app/page';
import { FIELDS, textOf } from './fields';

const OTHER_FILES = 'Other files';

function textsOf({ name, bytes }: InputFile): Record<string, string> {
  const { parameters } = readParameters(bytes, name);
  if ((parameters.function ?? 'search_global') !== 'search_global') {
    throw new InputError(`this page runs search_global. Run ${parameters.function} from the command line.`, {
      file: name,
    });
  }
  if (parameters.defocus && parameters.defocus_format !== undefined) {
    const { firstAngstrom, secondAngstrom, angleRad } = defocusOf(parameters, () => undefined);
    parameters.defocus = [firstAngstrom, secondAngstrom, angleRad / RAD_PER_DEGREE].map((value) =>
      Number(value.toFixed(4)),
    );
  }
  return Object.fromEntries(Object.entries(parameters).map(([key, value]) => [key, textOf(key as KeyName, value)]));
}

/** Slots for a key's file have that key's name. */
export const searchForm: PageForm = {
  id: 'search',
  name: 'Cryo-EM search',
  title: 'Find molecules in a micrograph',
  summary:
    'Give a micrograph and a model. Ewald fits the CTF, matches the model at every position and orientation, and shows the matches that noise cannot explain.',
  action: 'Search',
  gpu: true,
  demonstration: 'The demonstration is a small simulated micrograph, with particles planted in noise.',
  fields: FIELDS,
  slots: [
    {
      name: 'imageFile',
      label: 'Micrographs',
      hint: 'MRC, TIFF or PNG',
      required: true,
      many: 'add',
      kinds: ['image'],
    },
    {
      name: 'modelFile',
      label: 'Model',
      hint: 'PDB, mmCIF, or an MRC volume',
      required: true,
      kinds: ['atoms', 'volume'],
    },
    {
      name: 'ctfFile',
      label: 'CTF file',
      hint: 'From RELION, CTFFIND, cryoSPARC or Warp',
      many: 'replace',
      group: OTHER_FILES,
      kinds: ['ctf'],
    },
    {
      name: 'parameters',
      label: 'Parameter file',
      hint: 'A .par file fills in the form',
      group: OTHER_FILES,
      kinds: ['parameters'],
      fill: textsOf,
    },
    {
      name: 'maskFile',
      label: 'Mask',
      hint: 'An image that is 0 where not to search',
      group: OTHER_FILES,
      kinds: ['image'],
    },
    { name: 'mtfFile', label: 'Detector’s MTF', hint: 'STAR, or two columns', group: OTHER_FILES, kinds: ['mtf'] },
    {
      name: 'rotationsFile',
      label: 'Rotations',
      hint: 'A list, in place of the angular step',
      group: OTHER_FILES,
      kinds: ['rotations'],
    },
  ],
};
