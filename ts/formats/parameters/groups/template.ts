import type { ParameterKey } from '../key';
import { PIXEL } from './kinds';

/** The keys for the model and its template. */
// prettier-ignore
export const TEMPLATE_KEYS = {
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
} as const satisfies Record<string, ParameterKey>;
