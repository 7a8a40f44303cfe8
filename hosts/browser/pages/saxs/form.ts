import { flagField, numberField } from '../../app/fields';
import type { PageForm } from '../../app/page';
import { MOLECULE_FIELD, Q_UNIT_FIELD } from './fields';

const WHOLE = { whole: true };

export const saxsForm: PageForm = {
  id: 'saxs',
  name: 'SAXS',
  title: 'Size, shape and density from a profile',
  summary:
    'Ewald finds Rg, Dmax and P(r) from a buffer-subtracted profile, fits an atomic model to it, and reconstructs a 3D density.',
  action: 'Analyse',
  gpu: true,
  demonstration: 'The demonstration is the simulated profile of an ellipsoid, with noise.',
  slots: [
    {
      name: 'profile',
      label: 'Profile',
      hint: 'Text, GNOM, sasCIF, canSAS or NXcanSAS',
      required: true,
      // The rows of a profile that is scaled to I(0) = 1 look like unit vectors.
      kinds: ['profile', 'rotations', 'unknown'],
    },
    { name: 'model', label: 'Model', hint: 'PDB or mmCIF, to fit to the profile', kinds: ['atoms'] },
  ],
  fields: [
    Q_UNIT_FIELD,
    MOLECULE_FIELD,
    numberField(
      {
        name: 'dmax',
        label: 'Dmax',
        code: 'dmax',
        unit: 'Å',
        fallback: 'automatic',
        help: 'The file’s, or else estimated.',
      },
      1,
      1e5,
    ),
    {
      name: 'density',
      label: 'Density',
      choices: ['none', 'one map', 'average'],
      fallback: 'one map',
      help: 'One map is a quick look. Only an average shows what the data support.',
    },
    {
      name: 'mode',
      label: 'Mode',
      choices: ['fast', 'slow', 'membrane'],
      fallback: 'fast',
      help: 'Fast has 32³ voxels, the others 64³.',
    },
    numberField({ name: 'first', label: 'First point', code: 'n1', fallback: '0', group: 'Profile' }, 0, 1e6, WHOLE),
    numberField(
      { name: 'end', label: 'Point after the last', code: 'n2', fallback: 'all', group: 'Profile' },
      1,
      1e6,
      WHOLE,
    ),
    numberField(
      { name: 'alpha', label: 'Smoothness', code: 'alpha', fallback: 'automatic', group: 'Profile' },
      0,
      1e40,
    ),
    numberField(
      {
        name: 'concentrationMgPerMl',
        label: 'Concentration',
        unit: 'mg/mL',
        fallback: 'unknown',
        group: 'Profile',
        help: 'Gives a mass from I(0) too, if the intensities are in 1/cm.',
      },
      1e-6,
      1e4,
    ),
    {
      name: 'assembly',
      label: 'Assembly',
      help: 'The biological assembly to build, usually 1.',
      fallback: 'as in the file',
      group: 'Model',
    },
    numberField(
      {
        name: 'solventDensity',
        label: 'Solvent density',
        code: 'rho0',
        unit: 'e/Å³',
        fallback: '0.334',
        group: 'Model',
      },
      0,
      2,
    ),
    flagField({ name: 'fitSolvent', label: 'Fit solvent and shell', fallback: 'yes', group: 'Model' }),
    numberField({ name: 'maps', label: 'Maps in an average', fallback: '20', group: 'Density' }, 2, 100, WHOLE),
    numberField(
      { name: 'symmetry', label: 'Cyclic symmetry', code: 'ncs', fallback: '1', group: 'Density' },
      1,
      60,
      WHOLE,
    ),
    numberField({ name: 'seed', label: 'Seed', fallback: 'random', group: 'Density' }, 0, 2 ** 31 - 1, WHOLE),
  ],
};
