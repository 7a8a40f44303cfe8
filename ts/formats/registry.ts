/**
 * Tells a file's format from its first bytes. `ewald info`, the commands and the app all ask here.
 * To add a format, give it an entry below, and describe it in commands/info.
 */
import { InputError } from '../errors';
import { startsWith } from './bytes';
import type { Content, FileStart, Format } from './format';
import { unpackStart } from './gzip';
import { isBigTiff, isTiff } from './image/tiff';
import { hasAtoms } from './model/pdb';
import { isMrc, readMrcHeader } from './mrc/header';
import { parseNumberRow } from './numbers';
import { PROFILE_FORMATS } from './profile/formats';
import { isStar } from './star/parse';
import { decodeText } from './text';

/** How much of a file `recognise` looks at. */
export const START_BYTES = 2 ** 16;
/** The boxes of particles are squares of at most this edge. A detector's frames are larger. */
const MAX_BOX_PIXELS = 1024;
const ROWS_JUDGED = 30;

const PDB_HEADER = /^(?:HEADER|CRYST1|SEQRES|COMPND|EXPDTA) /m;
const PARAMETER_LINE =
  /^[^\w\n]*(?:function\W+(?:search|calculate)|(?:imageFile|modelFile|aPerPix|angle_inc|outputDir|T_sample|V_acc)(?![a-z]))/im;
const ANGLE_HEADINGS = /\bPSI\W+THETA\W+PHI\b|\bphi\W+theta\W+psi\b/i;

function contentOfMrc({ bytes, name }: FileStart): Content | undefined {
  if (!isMrc(bytes)) return undefined;
  try {
    const { size, spaceGroup } = readMrcHeader(bytes);
    const [width, height, sections] = size;
    if (sections === 1) return 'image';
    const isNamedStack = /\.mrcs(?:\.gz)?$/i.test(name);
    if (width === height && height === sections && !isNamedStack) return 'volume';
    // Many programs mark anything as a volume, but no volume is many times wider than it is deep.
    if (spaceGroup !== 0 && !isNamedStack && 8 * sections > Math.max(width, height)) return 'volume';
    return width === height && width <= MAX_BOX_PIXELS ? 'stack' : 'movie';
  } catch {
    // Its reader will name the fault.
    return 'image';
  }
}

/** Most rows end in a unit vector. A few may be damaged. */
function holdsRotations({ text }: FileStart): boolean {
  const rows = text.split('\n', ROWS_JUDGED).flatMap((line) => {
    const values = parseNumberRow(line);
    return values && [3, 4, 9, 10].includes(values.length) ? [values.slice(-3)] : [];
  });
  return 2 * rows.filter((row) => Math.abs(Math.hypot(...row) - 1) < 0.02).length > rows.length;
}

const mrc = (label: string, holds: Content): Format => ({
  name: 'MRC',
  label,
  holds,
  matches: (start) => contentOfMrc(start) === holds,
});
const binary = (name: string, label: string, holds: Content, signature: string): Format => ({
  name,
  label,
  holds,
  matches: ({ bytes }) => startsWith(bytes, signature),
});
const text = (name: string, label: string, holds: Content, mark: RegExp): Format => ({
  name,
  label,
  holds,
  matches: (start) => mark.test(start.text),
});
const star = (label: string, holds: Content, mark: RegExp): Format => ({
  name: 'STAR',
  label,
  holds,
  matches: (start) => isStar(start.text) && mark.test(start.text),
});

/** The first that matches is taken. Signatures come before MRC, which has none, and bare tables come last. */
const FORMATS: Format[] = [
  binary('PNG', 'a PNG image', 'image', '\x89PNG\r\n'),
  { name: 'EER', label: 'an EER movie', holds: 'movie', matches: (s) => isBigTiff(s.bytes) && !/\.tif/i.test(s.name) },
  { name: 'TIFF', label: 'a TIFF image', holds: 'image', matches: ({ bytes }) => isTiff(bytes) },
  binary('JPEG', 'a JPEG picture', 'other', '\xff\xd8\xff'),
  binary('cryoSPARC', "a table of cryoSPARC's", 'ctf', '\x93NUMPY'),
  binary('cryoSPARC', "a compressed table of cryoSPARC's", 'ctf', '\x94CSDAT'),
  mrc('an MRC image', 'image'),
  mrc('an MRC volume', 'volume'),
  mrc('a stack of particle images', 'stack'),
  mrc('a movie', 'movie'),
  binary('DM', "a file of Gatan's DigitalMicrograph", 'other', '\0\0\0\x04\0\0\0'),
  text('Warp', "an XML file of Warp's", 'ctf', /<(?:Movie|TiltSeries)[\s>]/),
  text('result', 'a result.json', 'particles', /^\s*\{\s*"version"[^]*"(?:refinedThreshold|particles)"/),
  // A sasCIF file may hold models too.
  text('profile', 'a SAXS profile in sasCIF', 'profile', /^_sas_scan_intensity\./m),
  text('mmCIF', 'an atomic model', 'atoms', /^[ \t]*_(?:atom_site|entry|struct|entity)\.\w/im),
  {
    name: 'PDB',
    label: 'an atomic model',
    holds: 'atoms',
    matches: (s) => hasAtoms(s.text) || PDB_HEADER.test(s.text),
  },
  star('a STAR file of particles', 'particles', /_(?:rlnImageName|rlnCoordinateX|cisTEMAnglePsi)\b/i),
  star("a STAR file of micrographs' CTFs", 'ctf', /_rlnDefocusU\b/i),
  star("a detector's MTF", 'mtf', /_rlnMtfValue\b/i),
  star('a STAR file', 'other', /^/),
  text('CTFFIND', 'an output file of CTFFIND', 'ctf', /Output from CTFFind|azimuth of astigmatism/i),
  text('parameters', 'a parameter file', 'parameters', PARAMETER_LINE),
  text('particles', 'a list of particles', 'particles', ANGLE_HEADINGS),
  { name: 'rotations', label: 'a list of rotations', holds: 'rotations', matches: holdsRotations },
  ...PROFILE_FORMATS,
];

function textOrNothing(bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch (error) {
    if (error instanceof InputError) return '';
    throw error;
  }
}

/** Takes a whole file or its first `START_BYTES`, gzipped or not. Undefined if no format fits. Never throws. */
export function recognise(input: Uint8Array, name = ''): Format | undefined {
  const bytes = unpackStart(input, START_BYTES);
  const start = { bytes, text: textOrNothing(bytes), name };
  return FORMATS.find((format) => format.matches(start));
}

/**
 * Refuses a file that is plainly something else than is `wanted`, and says what it is. A file that is unknown, or just
 * a table of numbers, is left to the caller's reader.
 */
export function expectContent(
  bytes: Uint8Array,
  file: string | undefined,
  accepted: readonly Content[],
  wanted: string,
): Format | undefined {
  const format = recognise(bytes, file);
  if (format && accepted.includes(format.holds)) return format;
  if (!format || format.holds === 'profile') return undefined;
  throw new InputError(`it is ${format.label}, where ${wanted} is needed.`, { file });
}
