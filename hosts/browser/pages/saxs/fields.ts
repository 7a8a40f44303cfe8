/** The fields that the SAXS and the SEC-SAXS page share. */
import type { Field } from '../../app/page';

export const Q_UNIT_FIELD: Field = {
  name: 'units',
  label: 'Unit of q',
  fallback: 'as the file says',
  choices: ['1/Å', '1/nm'],
  parse: (text) => (text === '1/nm' ? 'nm' : 'a'),
};

export const MOLECULE_FIELD: Field = {
  name: 'rna',
  label: 'Molecule',
  help: 'The mass depends on it.',
  fallback: 'protein',
  choices: ['protein', 'RNA'],
  parse: (text) => text === 'RNA',
};
