import { InputError } from '../../errors';
import { readCtffind } from '../../formats/ctffind';
import { unpack } from '../../formats/gzip';
import { ANGSTROM_PER_MM } from '../../formats/imaging';
import { hasAtoms, type ModelOptions } from '../../formats/model/read';
import { isMrc, readMrc } from '../../formats/mrc/index';
import { formatValue, readParameters } from '../../formats/parameters/index';
import { readParticles } from '../../formats/particles/index';
import { readProfile } from '../../formats/profile/read';
import { readRotations } from '../../formats/rotations';
import { isStar, parseStar } from '../../formats/star/parse';
import { decodeText } from '../../formats/text';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { describeAtoms, describeMap } from './describe-model';
import { brief, listed, type Description } from './description';

/** Names decide only which reader explains why a damaged file cannot be read. */
const MAP_NAME = /\.(?:mrcs?|map|ccp4|st|tiff?|eer)(?:\.gz)?$/i;
const MODEL_NAME = /\.(?:pdb\d*|ent|(?:mm)?cif)(?:\.gz)?$/i;
const PARAMETER_LINE = /^[^\w\n]*(?:function\W+(?:search|calculate)|imageFile|modelFile|aPerPix)/im;
const PARTICLE_HEADING = /\bPSI\W+THETA\W+PHI\b|\bphi\W+theta\W+psi\b/i;

function describeStar(text: string, file: string): Description {
  const tables = parseStar(text, file).map(({ block, rowCount, labels }) => ({ block, rows: rowCount, labels }));
  return {
    json: { kind: 'STAR', tables },
    lines: tables.map(({ block, rows, labels }) => [
      `data_${block}`,
      `${rows} ${rows === 1 ? 'row' : 'rows'} of ${listed(labels)}`,
    ]),
  };
}

function describeCtffind(text: string, file: string): Description {
  const fits = readCtffind(text, file).map((fit) => ({
    defocus: [fit.defocus.firstAngstrom, fit.defocus.secondAngstrom, fit.defocus.angleRad / RAD_PER_DEGREE],
    phaseShift: (fit.phaseShiftRad ?? 0) / RAD_PER_DEGREE,
    pixelSize: fit.pixelAngstrom,
    kilovolts: fit.voltageVolts && fit.voltageVolts / 1000,
    csMillimetres: fit.sphericalAberrationAngstrom && fit.sphericalAberrationAngstrom / ANGSTROM_PER_MM,
    amplitudeContrast: fit.amplitudeContrast,
    resolution: fit.resolutionAngstrom,
    thickness: fit.thicknessAngstrom,
  }));
  const stated = Object.entries(fits[0]).flatMap(([name, value]): Description['lines'] =>
    value === undefined ? [] : [[name, [value].flat().map(brief).join(' ')]],
  );
  return {
    json: { kind: 'CTFFIND', fits },
    lines: [['fits', `${fits.length}; the first, in Å and degrees:`], ...stated],
  };
}

function describeCount(kind: string, count: number): Description {
  return { json: { kind, [kind]: count }, lines: [['count', String(count)]] };
}

function describeNumbers(bytes: Uint8Array, file: string, { onWarning }: ModelOptions): Description {
  try {
    return describeCount('rotations', readRotations(bytes, file).length / 9);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  const { q, hasErrors, fit, dmaxAngstrom, warnings } = readProfile(bytes, { file });
  for (const warning of warnings) onWarning?.(`${file}: ${warning}`);
  const qRange = [q[0], q[q.length - 1]];
  return {
    json: { kind: 'profile', points: q.length, qRange, hasErrors, hasFit: fit !== undefined, dmax: dmaxAngstrom },
    lines: [
      ['points', String(q.length)],
      ['q', `${qRange.map(brief).join(' to ')} 1/Å`],
      ['columns', ['q', 'I', ...(hasErrors ? ['error'] : []), ...(fit ? ['fit'] : [])].join(', ')],
    ],
  };
}

/** The kind of a file is known by its content. */
export function describeFile(packed: Uint8Array, file: string, options: ModelOptions): Description {
  const bytes = unpack(packed, file);
  const warn = (text: string): void => options.onWarning?.(`${file}: ${text}`);
  if (isMrc(bytes) || MAP_NAME.test(file)) return describeMap(readMrc(bytes, file), warn);
  const text = decodeText(bytes, file);
  if (hasAtoms(text) || MODEL_NAME.test(file)) return describeAtoms(text, file, options);
  if (isStar(text)) return describeStar(text, file);
  if (/Output from CTFFind|azimuth of astigmatism/i.test(text)) return describeCtffind(text, file);
  if (PARAMETER_LINE.test(text)) {
    const { parameters, warnings } = readParameters(bytes, file);
    warnings.forEach((warning) => options.onWarning?.(warning));
    const lines = Object.entries(parameters).map(([name, value]): [string, string] => [name, formatValue(value)]);
    return { json: { kind: 'parameters', parameters }, lines };
  }
  if (PARTICLE_HEADING.test(text)) return describeCount('particles', readParticles(text, file).length);
  return describeNumbers(bytes, file, options);
}
