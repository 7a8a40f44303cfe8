import type { ParameterKey, ValueOf } from './key';

const DEGREES = { kind: 'number', unit: '°' } as const;
const ANGLE_STEP = { ...DEGREES, range: [0.1, 360], mistakenUnits: { radians: 180 / Math.PI } } as const;
const ANGLE_RANGE = { group: 'Search', kind: 'numbers', unit: '°', parts: ['from', 'to'], range: [-360, 360] } as const;
const PIXEL = { kind: 'number', unit: 'Å', range: [0.2, 100], mistakenUnits: { nm: 10, m: 1e10, pm: 0.01 } } as const;
const ABERRATION = { group: 'Microscope', kind: 'number', unit: 'm', mistakenUnits: { mm: 1e-3, Å: 1e-10 } } as const;
const SCORE = { kind: 'number', unit: 'SD', range: [3, 1000] } as const;

/** Every parameter of a search. The reader, the command line, the manual and the web form are all made from it. */
// prettier-ignore
export const PARAMETER_KEYS = {
  function: { group: 'Job', kind: 'choice', choices: ['search_global', 'calculate_SP', 'search_local'],
    default: 'search_global', help: 'what the file asks for' },
  outputDir: { group: 'Job', kind: 'folder', help: 'the folder for the results' },
  exports: { group: 'Job', kind: 'choices', choices: ['relion', 'cistem', 'csv'],
    help: 'further forms in which to write the particles' },
  full_output_flag: { group: 'Job', kind: 'flag', default: true,
    help: 'write the large files too: potentials, maps, recorded values and rotations; a batch does so only if this is given' },
  keep_scratch_flag: { group: 'Job', kind: 'flag', default: false, help: 'keep the checkpoint of a finished search' },
  debugFlag: { group: 'Job', kind: 'flag', default: false, help: 'the same as keep_scratch_flag' },
  nCores: { group: 'Job', kind: 'number', range: [1, 1024], whole: true, default: 1,
    help: 'the most GPU boards to use; it does not limit the CPU' },

  imageFile: { group: 'Image', kind: 'file', help: 'the motion-corrected micrograph (MRC)' },
  aPerPix: { group: 'Image', ...PIXEL, default: 1,
    help: "the image's pixel; if left out, that of ctfFile or of the image's header" },
  aPerPix_search: { group: 'Image', ...PIXEL, help: 'the pixel to search at; aPerPix if left out' },
  defocus: { group: 'Image', kind: 'numbers', unit: 'Å, Å, °', parts: ['df1', 'df2', 'angle'], range: [-3e5, 3e5],
    help: 'as CTFFIND gives it, with underfocus positive' },
  defocus_format: { group: 'Image', kind: 'text', default: 'CTFFind',
    help: 'anything but CTFFind: defocus is in nm and minus radians, as in list_final.txt' },
  ctfFile: { group: 'Image', kind: 'file', aliases: ['ctffindFile'],
    help: "CTFFIND's text output; it supplies the defocus, phase shift and optics that are not given" },
  maskFile: { group: 'Image', kind: 'file', help: "an MRC of the image's size; particles are picked only where it is 0.5 or more" },
  margin_pix: { group: 'Image', kind: 'number', unit: 'pixels', range: [0, 1e5], default: 0,
    help: "nothing is picked this close to the input image's edge" },
  hot_pixel_sd: { group: 'Image', kind: 'number', unit: 'SD', range: [0, 1e6], default: 8,
    help: 'pixels further than this from the mean are clipped; 0 clips none' },
  invert_flag: { group: 'Image', kind: 'flag', default: false, help: 'the particles are white: invert the image' },
  psdFilterFlag: { group: 'Image', kind: 'flag', default: true, help: 'whiten the image' },
  maskCrossFlag: { group: 'Image', kind: 'flag', default: true,
    help: "zero the kx = 0 and ky = 0 lines of the image's transform" },

  V_acc: { group: 'Microscope', kind: 'number', unit: 'V', range: [20_000, 3e6], default: 300_000,
    mistakenUnits: { kV: 1000 }, help: 'accelerating voltage' },
  Cs: { ...ABERRATION, range: [-0.001, 0.009], default: 0.0027, help: 'spherical aberration' },
  Cc: { ...ABERRATION, range: [0, 0.02], default: 0.0027, help: 'chromatic aberration' },
  deltaE: { group: 'Microscope', kind: 'number', unit: 'eV', range: [0, 20], default: 0.7,
    mistakenUnits: { meV: 1e-3 }, help: 'energy spread of the source' },
  a_i: { group: 'Microscope', kind: 'number', unit: 'rad', range: [0, 0.004], default: 0.00005,
    mistakenUnits: { mrad: 1e-3, µrad: 1e-6 }, help: 'illumination aperture' },
  F_abs: { group: 'Microscope', kind: 'number', range: [0, 1], default: 0, mistakenUnits: { 'per cent': 0.01 },
    help: 'amplitude contrast' },
  phase_shift: { group: 'Microscope', ...DEGREES, range: [-360, 360], default: 0, help: "a phase plate's shift" },
  dose: { group: 'Microscope', kind: 'number', unit: 'e/Å²', range: [0, 500], default: 0,
    mistakenUnits: { 'e/nm²': 0.01 }, help: 'the exposure that the image was dose-weighted over; 0 for no dose filter' },
  mtfFile: { group: 'Microscope', kind: 'file', help: "the detector's MTF, as a RELION STAR file or two columns" },

  modelFile: { group: 'Template', kind: 'file', aliases: ['structureFile', 'PDBFile'],
    help: 'an atomic model (PDB, mmCIF) or a volume (MRC)' },
  modelName: { group: 'Template', kind: 'text', help: "the start of the potentials' file names; the model's if left out" },
  model_aPerPix: { group: 'Template', ...PIXEL, help: "a volume's voxel, where its header is wrong" },
  bFactor: { group: 'Template', kind: 'number', unit: 'Å²', range: [-1, 2000], default: 0, aliases: ['bArb'],
    help: "the B-factor of every atom; -1 takes each atom's own" },
  bFactor_scale: { group: 'Template', kind: 'number', range: [0, 100], default: 1,
    help: "multiplies the atoms' own B-factors; needs bFactor -1" },
  assembly: { group: 'Template', kind: 'text', help: 'the biological assembly to build, such as 1' },
  ncs_flag: { group: 'Template', kind: 'flag', default: false, help: "expand the model's non-crystallographic symmetry" },
  chains: { group: 'Template', kind: 'text', help: 'the chains to keep, such as A B; all if left out' },
  MW_target: { group: 'Template', kind: 'number', unit: 'kDa', range: [0.1, 300_000], mistakenUnits: { Da: 1e-3 },
    help: 'keep the innermost atoms up to this mass' },
  omit_chains: { group: 'Template', kind: 'text', help: 'chains to leave out while the centre stays' },
  omit_residues: { group: 'Template', kind: 'text', help: 'residues to leave out likewise, such as A:10-50 B:7' },
  omit_sphere: { group: 'Template', kind: 'numbers', unit: 'Å', parts: ['x', 'y', 'z', 'radius'], range: [-1e5, 1e5],
    help: "a sphere to leave out likewise, in the model's coordinates" },
  control: { group: 'Template', kind: 'choice', choices: ['none', 'scrambled'], default: 'none',
    help: 'search with a scrambled template, which should find nothing' },
  control_seed: { group: 'Template', kind: 'number', range: [0, 2 ** 32 - 1], whole: true, default: 1,
    help: 'picks the scrambling' },
  mask_params: { group: 'Template', kind: 'numbers', unit: 'voxels', parts: ['margin', 'width'], range: [0, 100],
    help: 'a soft mask round the density of a volume' },
  edge_max: { group: 'Template', kind: 'number', unit: 'voxels', range: [8, 1024], whole: true, default: 512,
    help: 'the widest cube for _SP.mrc, unless the particle needs more' },

  angle_inc: { group: 'Search', ...ANGLE_STEP, help: 'the step of the grid of orientations' },
  psi_inc: { group: 'Search', ...ANGLE_STEP, help: 'the step in the plane; angle_inc if left out' },
  rotationsFile: { group: 'Search', kind: 'file', help: 'a list of rotations to search, in place of angle_inc' },
  symmetry: { group: 'Search', kind: 'text', default: 'C1', help: "the model's point group: Cn, Dn, T, O or I" },
  phi_range: { ...ANGLE_RANGE, help: 'the values of phi (rot) to search; the range may pass through 0' },
  theta_range: { ...ANGLE_RANGE, range: [0, 180], help: 'the values of theta (tilt) to search' },
  psi_range: { ...ANGLE_RANGE, help: 'the values of psi to search; the range may pass through 0' },
  T_sample: { group: 'Search', kind: 'number', unit: 'nm', range: [0, 1500], default: 100, mistakenUnits: { Å: 0.1 },
    help: "the sample's thickness, which the defocus planes span" },
  df_inc: { group: 'Search', kind: 'number', unit: 'nm', range: [1, 10_000], default: 50, mistakenUnits: { µm: 1000 },
    help: 'the step between defocus planes' },
  strategy: { group: 'Search', kind: 'choice', choices: ['exhaustive', 'fast'], default: 'exhaustive',
    help: 'fast screens the orientations at a coarser pixel first' },
  arbThr: { group: 'Search', ...SCORE, default: 5, help: 'every correlation above this is recorded' },
  highThr: { group: 'Search', ...SCORE,
    help: 'recorded values above this go to highVals.txt; if left out, the level that noise passes once' },

  optThr: { group: 'Picking', ...SCORE, default: 7, help: 'peaks above this are refined and listed' },
  dThr: { group: 'Picking', kind: 'number', unit: 'Å', range: [0, 10_000], default: 10,
    help: 'peaks within this distance, and within qThr, are one' },
  qThr: { group: 'Picking', ...DEGREES, range: [0, 360], default: 10,
    help: 'peaks within this angle, and within dThr, are one' },
  range_degrees: { group: 'Picking', ...DEGREES, range: [0, 90], default: 2,
    help: 'how far refinement turns a particle; with angle_inc, the mean of the two steps is used' },
  inc_degrees: { group: 'Picking', ...DEGREES, range: [0.05, 90], default: 0.5,
    mistakenUnits: { radians: 180 / Math.PI }, help: "refinement's angular step" },
  optimizeFlag: { group: 'Picking', kind: 'flag', default: true, aliases: ['optimiseFlag'],
    help: "optimise each particle at the image's own pixel" },

  coordinateFile: { group: 'Local search', kind: 'file', help: 'the particles of the first search: its particles.par, or a result.json, STAR or CSV file' },
  patchFile: { group: 'Local search', kind: 'file', help: 'the particles.mrc that goes with a particles.par' },
  v1: { group: 'Local search', kind: 'numbers', unit: 'nm', parts: ['x', 'y', 'z'], range: [-1000, 1000],
    help: "the second model's centre, from the first's and in its frame" },
  patch_edge: { group: 'Local search', kind: 'number', unit: 'pixels', range: [0, 1000], default: 5,
    help: 'how far from the predicted position to look' },
} as const satisfies Record<string, ParameterKey>;

/** SMAP accepts these, and they change nothing. */
export const IGNORED_KEYS = ['MTF', 'sectors', 'binRange', 'nBins', 'listFormat', 'units'];

type Keys = typeof PARAMETER_KEYS;
export type KeyName = keyof Keys;
export type FileKeyName = { [Name in KeyName]: Keys[Name]['kind'] extends 'file' ? Name : never }[KeyName];
type DefaultedName = { [Name in KeyName]: Keys[Name] extends { default: unknown } ? Name : never }[KeyName];

/** The parameters that were given, under their main names and in the parameter file's units. */
export type SearchParameters = { -readonly [Name in KeyName]?: ValueOf<Keys[Name]> };
export type CompleteParameters = SearchParameters & Required<Pick<SearchParameters, DefaultedName>>;

export const KEY_ENTRIES = Object.entries(PARAMETER_KEYS) as [KeyName, ParameterKey][];
export const FILE_KEYS = KEY_ENTRIES.flatMap(([name, key]) => (key.kind === 'file' ? [name as FileKeyName] : []));

export function withDefaults(parameters: SearchParameters): CompleteParameters {
  const entries = KEY_ENTRIES.map(([name, key]) => [
    name,
    parameters[name] ?? ('default' in key ? key.default : undefined),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
