/** Other names for some of SMAP's keys, in the units that people use at the microscope. */
import type { Place } from '../../errors';
import type { NumberKey, ParameterKey, ParameterValue } from './key';
import { PARAMETER_KEYS, type KeyName } from './keys';
import { parseValue } from './values';

export interface EverydayKey {
  word: string;
  /** The key that it sets. */
  name: KeyName;
  key: ParameterKey;
  /** From its own unit to that key's. */
  convert?: (value: number) => ParameterValue;
}

/** The rounding keeps 2.7 mm the very number that 0.0027 m is, so that both name the same job. */
const times = (factor: number) => (value: number) => Number((value * factor).toPrecision(12));

function renamed(word: string, name: KeyName): EverydayKey {
  return { word, name, key: PARAMETER_KEYS[name] };
}

function rescaled(
  word: string,
  name: 'V_acc' | 'Cs',
  unit: string,
  size: number,
  mistakenUnits: NumberKey['mistakenUnits'],
): EverydayKey {
  const key = PARAMETER_KEYS[name];
  const inUnit = times(1 / size);
  const range = [inUnit(key.range[0]), inUnit(key.range[1])] as const;
  return {
    word,
    name,
    key: { ...key, unit, range, default: inUnit(key.default), mistakenUnits },
    convert: times(size),
  };
}

export const EVERYDAY_KEYS: EverydayKey[] = [
  renamed('out', 'outputDir'),
  renamed('pixel', 'aPerPix'),
  rescaled('kv', 'V_acc', 'kV', 1000, { V: 1e-3 }),
  rescaled('cs_mm', 'Cs', 'mm', 1e-3, { Å: 1e-7 }),
  renamed('amplitude_contrast', 'F_abs'),
  {
    word: 'defocus_um',
    name: 'defocus',
    key: {
      group: 'Image',
      kind: 'number',
      unit: 'µm',
      range: [-30, 30],
      mistakenUnits: { Å: 1e-4 },
      help: 'one defocus value, with no astigmatism; fitted if left out',
    },
    convert: (micrometres) => [times(1e4)(micrometres), times(1e4)(micrometres), 0],
  },
  renamed('thickness_nm', 'T_sample'),
];

/** The value for the key that `everyday` stands for. */
export function parseEveryday({ word, key, convert }: EverydayKey, text: string, place?: Place): ParameterValue {
  const value = parseValue(word, key, key.kind === 'folder' ? text : text.trim(), place);
  return convert ? convert(value as number) : value;
}
