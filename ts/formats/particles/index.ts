/** Reads a list of particles in any format that has their poses. */
import { InputError } from '../../errors';
import { readCsv, type CsvRow } from '../csv';
import { opticsInInnerUnits } from '../imaging';
import { isStar } from '../star/parse';
import { decodeText, type TextInput } from '../text';
import { readFrealign } from './frealign';
import { defocusOfDegrees, rotationOfDegrees, type ListedParticle } from './listed';
import { readStarParticles } from './star';

export type { ListedParticle } from './listed';

function particleOfCsv({ text, number }: CsvRow, file?: string): ListedParticle {
  if (text('section')) {
    throw new InputError("it lists places in a stack, but not the stack's box. Give the search's folder.", { file });
  }
  const stated = (heading: string): number | undefined => (text(heading) === undefined ? undefined : number(heading));
  return {
    ...opticsInInnerUnits({
      pixelAngstrom: stated('pixel_size'),
      kilovolts: stated('voltage_kv'),
      csMillimetres: stated('cs_mm'),
      amplitudeContrast: stated('amplitude_contrast'),
      phaseShiftDegrees: stated('phase_shift'),
    }),
    defocus: defocusOfDegrees(number('defocus_1'), number('defocus_2'), number('defocus_angle')),
    rotation: rotationOfDegrees(number('phi'), number('theta'), number('psi')),
    pixels: [number('x'), number('y')],
    offsetAngstrom: [0, 0],
    micrograph: text('micrograph'),
    model: text('model'),
    score: stated('score'),
    rejected: text('rejected'),
  };
}

/** Reads a RELION or cisTEM STAR file, Ewald's CSV or a Frealign .par file, known by its content. */
export function readParticles(input: TextInput, file?: string): ListedParticle[] {
  const text = decodeText(input, file);
  if (isStar(text)) return readStarParticles(text, file);
  const lines = text.split('\n');
  const rows = readCsv(lines, ['x', 'y', 'phi', 'theta', 'psi'], file);
  return rows?.map((row) => particleOfCsv(row, file)) ?? readFrealign(lines, file);
}
