/** The CTF in the XML file that Warp keeps for each movie. It holds the mean over the micrograph. */
import { InputError } from '../../errors';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { opticsInInnerUnits } from '../imaging';
import { parseNumber } from '../numbers';
import { decodeText, quoted, type TextInput } from '../text';
import type { CtfTable } from './record';

const MAX_CHARACTERS = 2 ** 24;
const ANGSTROM_PER_MICROMETRE = 1e4;
/** Warp's defocus before anything is fitted. */
const UNFITTED_MICROMETRES = 1;
/** Far above any defocus, in µm. */
const MAX_MAGNITUDE = 1e6;

interface Movie {
  CTF?: { Param?: { Name?: string; Value?: string }[] };
  OptionsCTF?: unknown;
}

async function parseMovie(text: string, file?: string): Promise<Movie> {
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  if (text.length > MAX_CHARACTERS) throw new InputError("it is over the limit of 16 MiB for Warp's XML.", { file });
  if (/<TiltSeries[\s>]/.test(text)) {
    throw new InputError('it describes a tilt series. Give the XML file of one movie.', { file });
  }
  const damaged = (line?: number): InputError =>
    new InputError('its XML is cut short or damaged. Copy the file again.', { file, line });
  const indent = text.length - text.trimStart().length;
  const verdict = XMLValidator.validate(text.slice(indent));
  if (verdict !== true) throw damaged(verdict.err.line + text.slice(0, indent).split('\n').length - 1);
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    processEntities: false,
    isArray: (name) => name === 'Param',
  });
  try {
    return parser.parse(text).Movie ?? {};
  } catch {
    throw damaged();
  }
}

export async function readWarp(input: TextInput, file?: string): Promise<CtfTable> {
  const movie = await parseMovie(decodeText(input, file), file);
  const stated = (name: string): number | undefined => {
    const text = movie.CTF?.Param?.find((param) => param.Name === name)?.Value;
    if (text === undefined) return undefined;
    const value = parseNumber(String(text));
    if (value !== undefined && Math.abs(value) < MAX_MAGNITUDE) return value;
    throw new InputError(`its CTF's ${name} is ${quoted(String(text))}, where a number is needed.`, { file });
  };
  const mean = stated('Defocus');
  const difference = stated('DefocusDelta') ?? 0;
  if (mean === undefined || (mean === UNFITTED_MICROMETRES && difference === 0 && movie.OptionsCTF === undefined)) {
    throw new InputError('it holds no fitted CTF. Estimate the CTF in Warp first.', { file });
  }
  const angleDegrees = stated('DefocusAngle');
  if (angleDegrees === undefined && difference !== 0) throw new InputError('its CTF has no DefocusAngle.', { file });
  const record = {
    defocus: {
      firstAngstrom: (mean + difference / 2) * ANGSTROM_PER_MICROMETRE,
      secondAngstrom: (mean - difference / 2) * ANGSTROM_PER_MICROMETRE,
      angleRad: (angleDegrees ?? 0) * RAD_PER_DEGREE,
    },
    ...opticsInInnerUnits({
      pixelAngstrom: stated('PixelSize'),
      kilovolts: stated('Voltage'),
      csMillimetres: stated('Cs'),
      amplitudeContrast: stated('Amplitude'),
      // Warp counts it in half turns.
      phaseShiftDegrees: 180 * (stated('PhaseShift') ?? 0),
    }),
  };
  return { program: 'Warp', rowsAre: 'micrographs', records: [record] };
}
