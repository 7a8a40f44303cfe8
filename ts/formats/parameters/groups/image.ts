import type { ParameterKey } from '../key';
import { PIXEL } from './kinds';

/** The keys for the micrograph. */
// prettier-ignore
export const IMAGE_KEYS = {
  imageFile: { group: 'Image', kind: 'file', help: 'the motion-corrected micrograph (MRC, TIFF, PNG)' },
  aPerPix: { group: 'Image', ...PIXEL, default: 1,
    help: "the image's pixel; if left out, that of ctfFile or of the image's header" },
  aPerPix_search: { group: 'Image', ...PIXEL, help: 'the pixel to search at; aPerPix if left out' },
  resolution_limit: { group: 'Image', kind: 'number', unit: 'Å', range: [1, 100],
    help: "nothing finer is used; the edge of a low-pass filter is found without it" },
  defocus: { group: 'Image', kind: 'numbers', unit: 'Å, Å, °', parts: ['df1', 'df2', 'angle'], range: [-3e5, 3e5],
    ofOne: (value: number) => [value, value, 0],
    help: 'as CTFFIND gives it, with underfocus positive, or one value; fitted if left out' },
  defocus_format: { group: 'Image', kind: 'text', default: 'CTFFind',
    help: 'anything but CTFFind: defocus is in nm and minus radians, as in list_final.txt' },
  ctfFile: { group: 'Image', kind: 'file', aliases: ['ctffindFile'],
    help: "a CTF file of CTFFIND, RELION, cryoSPARC or Warp; it supplies the defocus, phase shift and optics that are not given" },
  maskFile: { group: 'Image', kind: 'file',
    help: "an image of the same size; where it is below 0.5, nothing is picked and no noise is measured" },
  margin_pix: { group: 'Image', kind: 'number', unit: 'pixels', range: [0, 1e5], default: 0,
    help: "nothing is picked this close to the input image's edge" },
  hot_pixel_sd: { group: 'Image', kind: 'number', unit: 'SD', range: [0, 1e6], default: 8,
    help: 'pixels further than this from the mean round them are clipped; 0 clips none' },
  invert_flag: { group: 'Image', kind: 'flag', default: false, help: 'the particles are white: invert the image' },
  psdFilterFlag: { group: 'Image', kind: 'flag', default: true, help: 'whiten the image' },
  maskCrossFlag: { group: 'Image', kind: 'flag', default: true,
    help: "zero the kx = 0 and ky = 0 lines of the image's transform" },
} as const satisfies Record<string, ParameterKey>;
