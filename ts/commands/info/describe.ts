/** What `ewald info` says of each format in the registry. */
import { InputError } from '../../errors';
import { readCtfTable, type CtfRecord } from '../../formats/ctf/index';
import { readCtffind, type CtffindFit } from '../../formats/ctffind';
import { unpack } from '../../formats/gzip';
import { readImage } from '../../formats/image/index';
import { ANGSTROM_PER_MM } from '../../formats/imaging';
import { hasAtoms } from '../../formats/model/pdb';
import type { ModelOptions } from '../../formats/model/read';
import { readMrc } from '../../formats/mrc/index';
import { formatValue, readParameters } from '../../formats/parameters/index';
import { readParticles } from '../../formats/particles/index';
import { isHdf5, openHdf5 } from '../../formats/profile/hdf5';
import { isRawSeries, rawSeriesFrames } from '../../formats/profile/raw-series';
import { readAnyProfile } from '../../formats/profile/read-any';
import { isSasCif } from '../../formats/profile/sascif';
import { recognise } from '../../formats/registry';
import { readRotations } from '../../formats/rotations';
import { parseStar } from '../../formats/star/parse';
import { decodeText } from '../../formats/text';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { parseResult } from '../particles/results';
import { describeAtoms, describeMap } from './describe-model';
import { brief, listed, type Description } from './description';

/** Names decide only which reader explains why a file of no known format cannot be read. */
const MAP_NAME = /\.(?:mrcs?|map|ccp4|st|tiff?|eer)(?:\.gz)?$/i;
const MODEL_NAME = /\.(?:pdb\d*|ent|(?:mm)?cif)(?:\.gz)?$/i;

type Describe = (bytes: Uint8Array, file: string, options: ModelOptions) => Description | Promise<Description>;

function describeStar(bytes: Uint8Array, file: string): Description {
  const tables = parseStar(bytes, file).map(({ block, rowCount, labels }) => ({ block, rows: rowCount, labels }));
  return {
    json: { kind: 'STAR', tables },
    lines: tables.map(({ block, rows, labels }) => [
      `data_${block}`,
      `${rows} ${rows === 1 ? 'row' : 'rows'} of ${listed(labels)}`,
    ]),
  };
}

function describeFits(kind: string, records: (CtfRecord & Partial<CtffindFit>)[]): Description {
  const fits = records.map((fit) => ({
    image: fit.image,
    defocus: [fit.defocus.firstAngstrom, fit.defocus.secondAngstrom, fit.defocus.angleRad / RAD_PER_DEGREE],
    phaseShift: (fit.phaseShiftRad ?? 0) / RAD_PER_DEGREE,
    pixelSize: fit.pixelAngstrom,
    kilovolts: fit.voltageVolts && fit.voltageVolts / 1000,
    csMillimetres: fit.sphericalAberrationAngstrom && fit.sphericalAberrationAngstrom / ANGSTROM_PER_MM,
    amplitudeContrast: fit.amplitudeContrast,
    resolution: fit.resolutionAngstrom,
    thickness: fit.thicknessAngstrom,
  }));
  const stated = Object.entries(fits[0] ?? {}).flatMap(([name, value]): Description['lines'] =>
    value === undefined ? [] : [[name, typeof value === 'string' ? value : [value].flat().map(brief).join(' ')]],
  );
  return { json: { kind, fits }, lines: [['fits', `${fits.length}; the first, in Å and degrees:`], ...stated] };
}

async function describeCtfTable(bytes: Uint8Array, file: string): Promise<Description> {
  const { program, records } = await readCtfTable(bytes, file);
  return describeFits(program, records);
}

function describeCount(kind: string, count: number): Description {
  return { json: { kind, [kind]: count }, lines: [['count', String(count)]] };
}

function describeParameters(bytes: Uint8Array, file: string, { onWarning }: ModelOptions): Description {
  const { parameters, warnings } = readParameters(bytes, file);
  warnings.forEach((warning) => onWarning?.(warning));
  const lines = Object.entries(parameters).map(([name, value]): [string, string] => [name, formatValue(value)]);
  return { json: { kind: 'parameters', parameters }, lines };
}

async function describeProfile(bytes: Uint8Array, file: string, { onWarning }: ModelOptions): Promise<Description> {
  const { q, hasErrors, fit, dmaxAngstrom, warnings } = await readAnyProfile(bytes, { file });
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

const describeHdf5: Describe = async (bytes, file, options) => {
  const root = await openHdf5(bytes, file);
  return isRawSeries(root)
    ? describeCount('frames', rawSeriesFrames(root, { file }).length)
    : describeProfile(bytes, file, options);
};
const describeMrc: Describe = (bytes, file, { onWarning }) =>
  describeMap(readMrc(bytes, file), (text) => onWarning?.(`${file}: ${text}`));
const describeImage: Describe = async (bytes, file) => describeMap(await readImage(bytes, file));
const describeModel: Describe = (bytes, file, options) => describeAtoms(decodeText(bytes, file), file, options);

/** By the format's name in the registry. */
const DESCRIBERS: Record<string, Describe | undefined> = {
  MRC: describeMrc,
  TIFF: describeImage,
  EER: describeImage,
  PNG: describeImage,
  PDB: describeModel,
  mmCIF: describeModel,
  STAR: describeStar,
  CTFFIND: (bytes, file) => describeFits('CTFFIND', readCtffind(bytes, file)),
  cryoSPARC: describeCtfTable,
  Warp: describeCtfTable,
  parameters: describeParameters,
  particles: (bytes, file) => describeCount('particles', readParticles(bytes, file).length),
  result: (bytes, file) =>
    describeCount('particles', parseResult(decodeText(bytes, file), file).summary.particles.length),
  rotations: (bytes, file) => describeCount('rotations', readRotations(bytes, file).length / 9),
};

export async function describeFile(packed: Uint8Array, file: string, options: ModelOptions): Promise<Description> {
  const bytes = unpack(packed, file);
  if (isHdf5(bytes)) return describeHdf5(bytes, file, options);
  const format = recognise(bytes, file);
  const describe = format && DESCRIBERS[format.name];
  if (describe) return describe(bytes, file, options);
  if (format && format.holds !== 'profile')
    throw new InputError(`it is ${format.label}, which Ewald does not read.`, { file });
  if (MAP_NAME.test(file)) return describeMrc(bytes, file, options);
  const text = decodeText(bytes, file);
  if (isSasCif(text)) return describeProfile(bytes, file, options);
  // Atoms may follow more remarks than the registry looks at.
  if (MODEL_NAME.test(file) || hasAtoms(text)) return describeModel(bytes, file, options);
  return describeProfile(bytes, file, options);
}
