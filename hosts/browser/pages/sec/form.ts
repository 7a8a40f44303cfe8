import { isFrameName, isSeriesName, isUvName } from '../../../../ts/sec/loading/names';
import { parseFrameRanges, parseList, parseRange, parseRanks } from '../../../../ts/sec/setting-text';
import { flagField, numberField } from '../../app/fields';
import type { Field, PageForm } from '../../app/page';
import { MOLECULE_FIELD, Q_UNIT_FIELD } from '../saxs/fields';

const FRAMES = 'Frames, buffer and baseline';
const REFINING = 'Models and refinement';
const MAP = 'Heat map';
const WHOLE = { whole: true };

const FIELDS: Field[] = [
  numberField({ name: 'count', label: 'Components', fallback: 'from the data' }, 1, 8, WHOLE),
  {
    name: 'ranks',
    label: 'Ranks',
    fallback: '1',
    help: '2 corrects for concentration. One for all, or one each.',
    parse: parseRanks,
  },
  {
    name: 'density',
    label: 'P(r) and density',
    fallback: 'none',
    choices: ['fast', 'slow', 'membrane'],
    help: 'For each reliable component.',
  },
  {
    name: 'averages',
    label: 'Frames to average',
    fallback: 'none',
    help: 'Such as 185-195. Gives their plain mean as well.',
    parse: parseFrameRanges,
  },
  MOLECULE_FIELD,
  { ...Q_UNIT_FIELD, group: FRAMES },
  {
    name: 'buffer',
    label: 'Buffer frames',
    group: FRAMES,
    fallback: 'found if needed',
    help: 'Such as 18-53, or none.',
    parse: (text) => (text.trim() === 'none' ? 'none' : parseRange(text)),
  },
  { name: 'baseline', label: 'Baseline', group: FRAMES, fallback: 'linear', choices: ['linear', 'integral', 'none'] },
  {
    name: 'uvBaseline',
    label: 'UV baseline',
    group: FRAMES,
    fallback: 'linear',
    choices: ['linear', 'derivative', 'none'],
  },
  { name: 'frameRange', label: 'Frames to keep', group: FRAMES, fallback: 'around the peaks', parse: parseRange },
  { name: 'qRange', label: 'q to keep', unit: 'Å⁻¹', group: FRAMES, fallback: 'the usable range', parse: parseRange },
  numberField({ name: 'elutionQ', label: 'Elution curve at', unit: 'Å⁻¹', group: FRAMES, fallback: '0.02' }, 1e-4, 10),
  numberField({ name: 'wavelengthNm', label: 'UV curve at', unit: 'nm', group: FRAMES, fallback: '280' }, 100, 2000),
  flagField({ name: 'regrid', label: 'Interpolate other q grids', group: FRAMES, fallback: 'no' }),
  { name: 'peakFrames', label: 'Tops at frames', group: REFINING, fallback: 'from the data', parse: parseList },
  { name: 'proportions', label: 'Shares to start from', group: REFINING, fallback: 'from the data', parse: parseList },
  { name: 'model', label: 'Peak shape', group: REFINING, fallback: 'egh', choices: ['egh', 'sdm', 'edm'] },
  numberField({ name: 'poreSpread', label: 'Spread of SDM pores', group: REFINING, fallback: '0' }, 0, 1),
  numberField(
    { name: 'iterations', label: 'Rigorous hops', group: REFINING, fallback: '0', help: '20 is usual.' },
    0,
    10_000,
    WHOLE,
  ),
  numberField({ name: 'seed', label: 'Seed', group: REFINING, fallback: '1' }, 0, 2 ** 32, WHOLE),
  {
    name: 'boundaries',
    label: 'Edges of the bands',
    group: MAP,
    fallback: 'from the data',
    wide: true,
    parse: parseList,
  },
  flagField({ name: 'clip', label: 'Clip', group: MAP, fallback: 'no' }),
  { name: 'extend', label: 'Extend', group: MAP, fallback: 'both', choices: ['neither', 'min', 'max', 'both'] },
];

export const secForm: PageForm = {
  id: 'sec',
  name: 'SEC-SAXS',
  title: 'Split a size-exclusion run into components',
  summary:
    'Ewald finds the species in a run of scattering frames, and gives each one’s profile, size and share, and how far to trust it.',
  action: 'Decompose',
  gpu: true,
  demonstration: 'The demonstration is a simulated run of a monomer and its dimer, with UV.',
  fields: FIELDS,
  slots: [
    {
      name: 'frames',
      label: 'Frames',
      hint: 'Numbered files, or a RAW series',
      required: true,
      many: 'replace',
      kinds: [],
      claims: (name) => (isFrameName(name) && !isUvName(name)) || isSeriesName(name),
    },
    { name: 'uv', label: 'UV file', hint: 'A wavelength, then each frame’s absorbance', kinds: [], claims: isUvName },
    { name: 'bufferFile', label: 'Buffer', hint: 'A profile to take off every frame', group: FRAMES, kinds: [] },
  ],
};
