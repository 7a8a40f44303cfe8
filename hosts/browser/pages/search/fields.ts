/** The form's fields are the parameter file's keys, with their units and checks. */
import {
  formatValue,
  KEY_ENTRIES,
  parseParameter,
  type KeyName,
  type ParameterKey,
  type ParameterValue,
} from '../../../../ts/formats/parameters/index';
import type { Field } from '../../app/page';

/** Always on show, in this order. */
const MAIN: KeyName[] = ['aPerPix', 'defocus', 'aPerPix_search', 'angle_inc', 'T_sample', 'symmetry', 'strategy'];
const NOT_FOR_A_PAGE: KeyName[] = ['function', 'outputDir', 'keep_scratch_flag', 'debugFlag', 'nCores'];

// prettier-ignore
const LABELS: Partial<Record<KeyName, string>> = {
  exports: 'Exports', full_output_flag: 'Maps and hit lists', aPerPix: 'Pixel size', aPerPix_search: 'Search pixel',
  defocus: 'Defocus', defocus_format: 'Defocus convention', margin_pix: 'Margin', hot_pixel_sd: 'Clip hot pixels',
  invert_flag: 'White particles', psdFilterFlag: 'Whiten', maskCrossFlag: 'Mask the cross', V_acc: 'Voltage',
  Cs: 'Spherical aberration', Cc: 'Chromatic aberration', deltaE: 'Energy spread', a_i: 'Illumination aperture',
  F_abs: 'Amplitude contrast', phase_shift: 'Phase shift', dose: 'Dose', modelName: 'Name',
  model_aPerPix: "Volume's voxel", bFactor: 'B-factor', bFactor_scale: 'B-factor scale', assembly: 'Assembly',
  ncs_flag: 'Expand NCS', chains: 'Keep chains', MW_target: 'Keep mass', omit_chains: 'Omit chains',
  omit_residues: 'Omit residues', omit_sphere: 'Omit sphere', control: 'Control search', control_seed: "Control's seed",
  mask_params: 'Soft mask', edge_max: 'Widest potential', angle_inc: 'Angular step', psi_inc: 'In-plane step',
  symmetry: 'Symmetry', phi_range: 'Range of φ', theta_range: 'Range of θ', psi_range: 'Range of ψ',
  T_sample: 'Sample thickness', df_inc: 'Defocus step', strategy: 'Strategy', arbThr: 'Record above',
  highThr: 'High values above', optThr: 'Pick above', dThr: 'Merge distance', qThr: 'Merge angle',
  range_degrees: 'Refinement range', inc_degrees: 'Refinement step', optimizeFlag: 'Optimise',
};

const FALLBACKS: Partial<Record<KeyName, string>> = {
  aPerPix: 'from the file',
  aPerPix_search: 'the same',
  psi_inc: 'angle_inc',
  chains: 'all',
};

/** A value as the form shows it. */
export function textOf(value: ParameterValue): string {
  return typeof value === 'boolean' ? (value ? 'yes' : 'no') : formatValue(value);
}

function fieldOf([name, key]: [KeyName, ParameterKey]): Field {
  const example = 'parts' in key ? key.parts.join(' ') : key.kind === 'choices' ? key.choices.join(' ') : '';
  return {
    name,
    label: LABELS[name] ?? name,
    code: name,
    unit: 'unit' in key ? key.unit : undefined,
    help: key.help,
    group: MAIN.includes(name) ? undefined : key.group === 'Job' ? 'Outputs' : key.group,
    fallback: FALLBACKS[name] ?? ('default' in key && key.default !== undefined ? textOf(key.default) : example),
    choices: key.kind === 'flag' ? ['yes', 'no'] : key.kind === 'choice' ? key.choices : undefined,
    wide: key.kind === 'numbers',
    parse: (text) => parseParameter(name, text),
  };
}

const place = ([name, key]: [KeyName, ParameterKey]): number =>
  MAIN.includes(name) ? MAIN.indexOf(name) : MAIN.length + Number(key.group === 'Job');

export const FIELDS = KEY_ENTRIES.filter(
  ([name, { kind, group }]) => kind !== 'file' && group !== 'Local search' && !NOT_FOR_A_PAGE.includes(name),
)
  .toSorted((a, b) => place(a) - place(b))
  .map(fieldOf);
