/** The table that a paper on SAXS should have, after the 2023 template of Trewhella, Jeffries and Whitten. */
import { version } from '../../../package.json';
import { csvText } from '../../formats/csv';
import type { QUnit } from '../../formats/profile/profile';
import type { Analysis } from '../../saxs/analysis';
import { showKda } from '../../saxs/mass/estimate';
import type { ModelProfile } from '../../saxs/model/profile';
import type { Estimate } from '../../saxs/sasrec/quantities';
import { showEstimate, showNumber } from './summary';

/** One column of the table. */
export interface PublishedSample {
  name: string;
  analysis: Analysis;
  qUnit?: QUnit;
  concentrationMgPerMl?: number;
  /** A model that was fitted to the profile. */
  model?: ModelProfile;
}

type Row = [name: string, cell?: (sample: PublishedSample) => string | undefined];

const estimate = (value?: Estimate, scale = 1): string | undefined => value && showEstimate(value, scale);
const range = (values: readonly number[] | undefined, show: (value: number) => string): string | undefined =>
  values?.map(show).join(' to ');
const qRange = ({ analysis: { profile } }: PublishedSample): string | undefined =>
  range([profile.q[0], profile.q.at(-1)!], (q) => q.toPrecision(3));
/** Rows that only the authors can fill in. */
const blank = (...names: string[]): Row[] => names.map((name) => [name]);

const SAMPLE: Row[] = [
  ...blank('Organism', 'Source', 'Description, and sequence or its accession', 'Mass from the composition (kDa)'),
  ['Concentration (mg/mL)', ({ concentrationMgPerMl }) => concentrationMgPerMl?.toString()],
  ...blank('Solvent', 'Temperature (°C)', 'SEC column, flow rate and injected volume'),
];

const COLLECTION: Row[] = [
  ...blank('Source, instrument and detector', 'Wavelength (Å)', 'Exposure time and number of exposures'),
  ...blank('Software for the reduction', 'Scaling of the intensity'),
  ['q range (1/Å)', qRange],
  ['Unit of q in the file', ({ qUnit }) => qUnit?.text],
];

const STRUCTURE: Row[] = [
  ['Software', () => `Ewald ${version}`],
  ['Guinier I(0)', ({ analysis: { guinier } }) => guinier && estimate({ value: guinier.i0, error: guinier.i0Error })],
  [
    'Guinier Rg (Å)',
    ({ analysis: { guinier } }) => guinier && estimate({ value: guinier.rgAngstrom, error: guinier.rgErrorAngstrom }),
  ],
  ['Guinier q·Rg range', ({ analysis }) => range(analysis.guinier?.qRgRange, (value) => value.toFixed(2))],
  ['Guinier reduced χ²', ({ analysis }) => analysis.guinier?.chi2.toFixed(2)],
  ['P(r) I(0)', ({ analysis }) => estimate(analysis.i0)],
  ['P(r) Rg (Å)', ({ analysis }) => (analysis.imaginaryRgAngstrom ? 'imaginary' : estimate(analysis.rgAngstrom))],
  [
    'Dmax (Å)',
    ({ analysis }) =>
      `${analysis.series.dmaxAngstrom.toFixed(0)}, ${analysis.dmaxIsEstimated ? 'estimated' : 'chosen'}`,
  ],
  ['Dmax that the data allow (Å)', ({ analysis }) => range(analysis.dmaxRangeAngstrom, (value) => value.toFixed(0))],
  ['P(r) q range (1/Å)', qRange],
  ['P(r) reduced χ²', ({ analysis }) => analysis.series.chi2.toFixed(2)],
  [
    'Signs of a fault',
    ({ analysis }) => analysis.guinier && (analysis.faults?.map(({ kind }) => kind).join(', ') || 'none found'),
  ],
];

const SIZE: Row[] = [
  ['Porod volume (Å³)', ({ analysis }) => estimate(analysis.volumes?.porodVolume)],
  ['Mass from the corrected Porod volume (kDa)', ({ analysis }) => estimate(analysis.mass?.methods.porod, 1e-3)],
  ['Mass from the volume of correlation (kDa)', ({ analysis }) => estimate(analysis.mass?.methods.correlation, 1e-3)],
  ['Mass from size and shape (kDa)', ({ analysis }) => estimate(analysis.mass?.methods.shape, 1e-3)],
  [
    'Mass from I(0) and the concentration (kDa)',
    ({ analysis }) => estimate(analysis.mass?.methods.concentration, 1e-3),
  ],
  ['Mass (kDa)', ({ analysis: { mass } }) => mass && `${showKda(mass.massDa)}, as ${mass.molecule}`],
  ['Range of the mass (kDa)', ({ analysis }) => range(analysis.mass?.rangeDa, showKda)],
];

const MODEL: Row[] = [
  [
    'Model q range (1/Å)',
    ({ model }) =>
      range(model?.comparison && [model.comparison.data.q[0], model.comparison.data.q.at(-1)!], (q) =>
        q.toPrecision(3),
      ),
  ],
  ['Model χ²', ({ model }) => model?.comparison?.chi2.toFixed(2)],
  ['Model Rg, with its shell (Å)', ({ model }) => model?.rgAngstrom.toFixed(1)],
  ['Fitted solvent density (e/Å³)', ({ model }) => model?.solventDensity.toFixed(3)],
  ['Fitted shell contrast (e/Å³)', ({ model }) => model?.shellContrast.toFixed(3)],
  ['Fitted constant', ({ model }) => model?.comparison && showNumber(model.comparison.offset)],
];

/** Rows of text: a section, a quantity, and a cell for each sample. The first row holds the headings. */
export function publicationTable(samples: readonly PublishedSample[]): string[][] {
  const sections = {
    Sample: SAMPLE,
    'Data collection': COLLECTION,
    'Structural parameters': STRUCTURE,
    'Particle size': SIZE,
    Modelling: samples.some(({ model }) => model) ? MODEL : [],
    Deposition: blank('SASBDB identifier'),
  };
  const rows = Object.entries(sections).flatMap(([section, own]) =>
    own.map(([name, cell]) => [section, name, ...samples.map((sample) => cell?.(sample) ?? '')]),
  );
  return [['Section', 'Quantity', ...samples.map(({ name }) => name)], ...rows];
}

/** The byte-order mark lets Excel show Å and ±. */
export function publicationCsv(samples: readonly PublishedSample[]): string {
  const lines = publicationTable(samples).map((row) => `${row.map(csvText).join(',')}\n`);
  return `\ufeff${lines.join('')}`;
}
