/** The form's fields are the parameter file's keys, with their checks, under plain names and in everyday units. */
import { InputError } from '../../../../ts/errors';
import { isAmbiguousNumber, parseNumber } from '../../../../ts/formats/numbers';
import {
  formatValue,
  KEY_ENTRIES,
  PARAMETER_KEYS,
  type KeyName,
  type ParameterKey,
  type ParameterValue,
} from '../../../../ts/formats/parameters/index';
import { parseValue } from '../../../../ts/formats/parameters/values';
import { pointGroup } from '../../../../ts/matching/template/symmetry';
import type { Field } from '../../app/page';

/** Always on show, in this order. */
const MAIN: KeyName[] = ['aPerPix', 'V_acc', 'Cs', 'F_abs', 'defocus', 'symmetry', 'effort'];
/** The download has every export, and a parameter file's defocus is converted as it is read. */
const NOT_FOR_A_PAGE: KeyName[] = [
  'function',
  'outputDir',
  'keep_scratch_flag',
  'debugFlag',
  'nCores',
  'exports',
  'defocus_format',
];
const ANGSTROM_PER_MICROMETRE = 1e4;
/** No image is taken this close to focus, so such a defocus is in µm. */
const LEAST_DEFOCUS_ANGSTROM = 30;

// prettier-ignore
const LABELS: Partial<Record<KeyName, string>> = {
  full_output_flag: 'Large files', aPerPix: 'Pixel size', aPerPix_search: 'Search pixel',
  defocus: 'Defocus', margin_pix: 'Margin', hot_pixel_sd: 'Clip hot pixels',
  invert_flag: 'White particles', psdFilterFlag: 'Whiten', maskCrossFlag: 'Mask the cross', V_acc: 'Voltage',
  Cs: 'Cs', Cc: 'Cc', deltaE: 'Energy spread', a_i: 'Illumination aperture',
  F_abs: 'Amplitude contrast', phase_shift: 'Phase shift', dose: 'Dose', modelName: 'Name',
  model_aPerPix: 'Volume’s voxel', bFactor: 'B-factor', bFactor_scale: 'B-factor scale', assembly: 'Assembly',
  ncs_flag: 'Expand NCS', chains: 'Keep chains', MW_target: 'Keep mass', omit_chains: 'Omit chains',
  omit_residues: 'Omit residues', omit_sphere: 'Omit sphere', control: 'Control search', control_seed: 'Control’s seed',
  mask_params: 'Soft mask', edge_max: 'Widest potential', angle_inc: 'Angular step', psi_inc: 'In-plane step',
  symmetry: 'Symmetry', phi_range: 'Range of φ', theta_range: 'Range of θ', psi_range: 'Range of ψ',
  T_sample: 'Sample thickness', df_inc: 'Defocus step', strategy: 'Strategy', effort: 'Effort', arbThr: 'Record above',
  highThr: 'High values above', optThr: 'Pick above', dThr: 'Merge distance', qThr: 'Merge angle',
  range_degrees: 'Refinement range', inc_degrees: 'Refinement step', optimizeFlag: 'Optimise',
  resolution_limit: 'Resolution limit', ctf_phase_flag: 'Fit a phase shift', ctf_low_resolution: 'Fit from',
  ctf_high_resolution: 'Fit to', ctf_min_defocus: 'Least defocus', ctf_max_defocus: 'Most defocus',
  ctf_check_flag: 'Check a given defocus',
  second_look: 'Second look', max_fdr: 'Highest FDR', keep_overlaps_flag: 'Keep overlaps',
};

const FALLBACKS: Partial<Record<KeyName, string>> = {
  aPerPix: 'from the file',
  defocus: 'to be fitted',
  aPerPix_search: 'automatic',
  angle_inc: 'automatic',
  psi_inc: 'automatic',
  strategy: 'automatic',
  full_output_flag: 'automatic',
  chains: 'all',
};

/** Where a parameter file's unit is not the everyday one: that one, and its size in the file's. */
const UNITS: Partial<Record<KeyName, [unit: string, size: number]>> = {
  V_acc: ['kV', 1000],
  Cs: ['mm', 1e-3],
  Cc: ['mm', 1e-3],
  a_i: ['mrad', 1e-3],
};

/** Without the noise that a change of units leaves in the last digits. */
const tidy = (value: number): number => Number(value.toPrecision(12));

/** A parameter's value as the form shows it. */
export function textOf(name: KeyName, value: ParameterValue): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return formatValue(typeof value === 'number' ? tidy(value / (UNITS[name]?.[1] ?? 1)) : value);
}

/** One value stands for a defocus without astigmatism. */
function parseDefocus(text: string): ParameterValue {
  const isOne = parseNumber(text) !== undefined || isAmbiguousNumber(text);
  const values = parseValue('It', PARAMETER_KEYS.defocus, isOne ? `${text} ${text} 0` : text) as number[];
  const [first, second, angle] = values;
  if (first !== 0 && Math.max(Math.abs(first), Math.abs(second)) < LEAST_DEFOCUS_ANGSTROM) {
    const meant = [first, second].map((value) => tidy(value * ANGSTROM_PER_MICROMETRE));
    throw new InputError(
      `That seems to be in µm, but must be in Å: write ${isOne ? meant[0] : [...meant, angle].join(' ')}.`,
    );
  }
  return values;
}

/** From what was typed to the parameter's value, in the parameter file's unit. */
function parse(name: KeyName, key: ParameterKey, text: string): ParameterValue {
  if (name === 'defocus') return parseDefocus(text);
  if (name === 'symmetry') pointGroup(text);
  const subject = LABELS[name] ?? name;
  if (key.kind !== 'number' || !UNITS[name]) return parseValue(subject, key, text);
  const [unit, size] = UNITS[name];
  const range = [tidy(key.range[0] / size), tidy(key.range[1] / size)] as const;
  return tidy(
    size * (parseValue(subject, { ...key, unit, range, mistakenUnits: { [key.unit!]: 1 / size } }, text) as number),
  );
}

function fieldOf([name, key]: [KeyName, ParameterKey]): Field {
  const example = 'parts' in key ? key.parts.join(' ') : key.kind === 'choices' ? key.choices.join(' ') : '';
  return {
    name,
    label: LABELS[name] ?? name,
    code: name,
    unit: UNITS[name]?.[0] ?? ('unit' in key ? key.unit : undefined),
    help: name === 'defocus' ? 'One value, or two and their angle, with underfocus positive' : key.help,
    group: MAIN.includes(name) ? undefined : key.group === 'Job' ? 'Outputs' : key.group,
    fallback: FALLBACKS[name] ?? ('default' in key && key.default !== undefined ? textOf(name, key.default) : example),
    choices: key.kind === 'flag' ? ['yes', 'no'] : key.kind === 'choice' ? key.choices : undefined,
    wide: key.kind === 'numbers',
    parse: (text) => parse(name, key, text),
  };
}

const place = ([name, key]: [KeyName, ParameterKey]): number =>
  MAIN.includes(name) ? MAIN.indexOf(name) : MAIN.length + Number(key.group === 'Job');

export const FIELDS = KEY_ENTRIES.filter(
  ([name, { kind, group }]) => kind !== 'file' && group !== 'Local search' && !NOT_FOR_A_PAGE.includes(name),
)
  .toSorted((a, b) => place(a) - place(b))
  .map(fieldOf);
