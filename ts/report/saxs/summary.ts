/** Results as the `--json` object and as rows of text. */
import { format } from 'd3-format';
import type { QUnit } from '../../formats/profile/profile';
import { Q_UNIT_NAMES } from '../../formats/profile/units';
import type { Analysis } from '../../saxs/analysis';
import type { GuinierFit } from '../../saxs/guinier';
import { showKda, type MassEstimate } from '../../saxs/mass/estimate';
import type { ModelProfile } from '../../saxs/model/profile';
import { meanRadiiAngstrom } from '../../saxs/model/radii';
import type { Estimate } from '../../saxs/sasrec/quantities';

export type Fact = [name: string, value: string];

export const showNumber = (value: number): string =>
  format(Math.abs(value) < 1e6 && Math.abs(value) >= 1e-3 ? '.4r' : '.3e')(value);

/** A value to the precision that its error allows, such as "33.2 ± 0.4". */
export function showEstimate({ value, error }: Estimate, scale = 1): string {
  const exponent = Math.floor(Math.log10(Math.abs(value * scale)));
  const shift = exponent < -3 || exponent > 6 ? exponent : 0;
  const shown = (value * scale) / 10 ** shift;
  const spread = (error * scale) / 10 ** shift;
  const place = Math.max(Math.floor(Math.log10(spread)) - 1, exponent - shift - 5);
  const round = (each: number): string =>
    format(`,.${Math.max(0, -place)}f`)(Math.round(each / 10 ** place) * 10 ** place);
  return shift === 0 ? `${round(shown)} ± ${round(spread)}` : `(${round(shown)} ± ${round(spread)})e${shift}`;
}

export function showFacts(facts: Fact[]): string {
  const width = Math.max(...facts.map(([name]) => name.length));
  return facts.map(([name, value]) => `${name.padEnd(width)}  ${value}`).join('\n');
}

/** Every result of a profile says in which unit its q was read. */
export function unitJson(qUnit?: QUnit): object {
  return qUnit ? { qUnit: Q_UNIT_NAMES[qUnit.unit], qUnitSource: qUnit.source } : {};
}

export const showUnit = ({ text }: QUnit): string => `q was read in ${text}.`;

export function guinierJson(fit: GuinierFit): object {
  const { rgAngstrom: rg, rgErrorAngstrom: rgError, i0, i0Error, first, last, qRgRange, chi2, quality } = fit;
  return { rg, rgError, i0, i0Error, first, last, qRgRange, chi2, quality };
}

export function guinierFacts(fit: GuinierFit): Fact[] {
  const [from, to] = fit.qRgRange.map((value) => value.toFixed(2));
  return [
    ['Rg', `${showEstimate({ value: fit.rgAngstrom, error: fit.rgErrorAngstrom })} Å`],
    ['I(0)', showEstimate({ value: fit.i0, error: fit.i0Error })],
    ['Range', `points ${fit.first} to ${fit.last}, q·Rg ${from} to ${to}`],
    ['χ²', fit.chi2.toFixed(2)],
    ['Quality', `${fit.quality.toFixed(2)} of 1`],
  ];
}

/** Such as "14.1 kDa (11.3 to 17.7)". */
export function showMass({ massDa, rangeDa }: Pick<MassEstimate, 'massDa' | 'rangeDa'>): string {
  return `${showKda(massDa)} kDa (${rangeDa.map(showKda).join(' to ')})`;
}

export function analysisJson(analysis: Analysis): object {
  const { series, volumes, mass, guinier } = analysis;
  const estimates = {
    rg: analysis.imaginaryRgAngstrom ? undefined : analysis.rgAngstrom,
    imaginaryRg: analysis.imaginaryRgAngstrom,
    i0: analysis.i0,
    meanDistance: analysis.meanDistanceAngstrom,
    porodInvariant: volumes?.porodInvariant,
    porodVolume: volumes?.porodVolume,
    porodMass: volumes?.porodMassDa,
    correlationVolume: volumes?.correlationVolume,
    correlationMass: volumes?.correlationMassDa,
    correlationLength: volumes?.correlationLengthAngstrom,
    shapeMass: mass?.methods.shape,
    concentrationMass: mass?.methods.concentration,
  };
  const pairs = Object.entries(estimates).flatMap(([name, estimate]) => [
    [name, estimate?.value ?? null],
    [`${name}Error`, estimate?.error ?? null],
  ]);
  return {
    dmax: series.dmaxAngstrom,
    dmaxIsEstimated: analysis.dmaxIsEstimated,
    dmaxRange: analysis.dmaxRangeAngstrom ?? null,
    alpha: series.alpha,
    chi2: series.chi2,
    points: analysis.profile.q.length,
    mass: mass?.massDa ?? null,
    massRange: mass?.rangeDa ?? null,
    ...Object.fromEntries(pairs),
    guinier: guinier ? guinierJson(guinier) : null,
    faults: analysis.faults?.map(({ kind }) => kind) ?? [],
  };
}

/** Such as "estimated; the data allow 80 to 104". */
export function dmaxNote({ dmaxIsEstimated, dmaxRangeAngstrom }: Analysis): string {
  const range = dmaxRangeAngstrom ? `; the data allow ${dmaxRangeAngstrom.map(Math.round).join(' to ')}` : '';
  return (dmaxIsEstimated ? 'estimated' : 'as given') + range;
}

export function analysisFacts(analysis: Analysis): Fact[] {
  const { series, volumes, mass, imaginaryRgAngstrom, meanDistanceAngstrom } = analysis;
  const optional: [name: string, estimate: Estimate | undefined, unit: string][] = [
    ['Mean distance', Number.isNaN(meanDistanceAngstrom.value) ? undefined : meanDistanceAngstrom, 'Å'],
    ['Porod volume', volumes?.porodVolume, 'Å³'],
    ['Volume of correlation', volumes?.correlationVolume, 'Å²'],
    ['Length of correlation', volumes?.correlationLengthAngstrom, 'Å'],
    ['Mass by Porod volume', mass?.methods.porod, 'kDa'],
    ['Mass by volume of correlation', mass?.methods.correlation, 'kDa'],
    ['Mass by size and shape', mass?.methods.shape, 'kDa'],
    ['Mass by I(0)', mass?.methods.concentration, 'kDa'],
  ];
  return [
    ['Dmax', `${series.dmaxAngstrom.toFixed(1)} Å (${dmaxNote(analysis)})`],
    [
      'Rg',
      imaginaryRgAngstrom
        ? `imaginary: (${showEstimate(imaginaryRgAngstrom)})i Å`
        : `${showEstimate(analysis.rgAngstrom)} Å`,
    ],
    ['I(0)', showEstimate(analysis.i0)],
    ['Mass', mass ? `${showMass(mass)}, as ${mass.molecule}` : 'none'],
    ['χ²', series.chi2.toFixed(3)],
    ['alpha', series.alpha.toExponential(2)],
    ...optional.flatMap(([name, estimate, unit]): Fact[] =>
      estimate ? [[name, `${showEstimate(estimate, unit === 'kDa' ? 1e-3 : 1)} ${unit}`]] : [],
    ),
  ];
}

export function modelJson(model: ModelProfile): object {
  const { rgAngstrom: rg, dmaxAngstrom: dmax, i0, solventDensity, shellContrast, excludedVolume, comparison } = model;
  const { chi2 = null, scale = null, offset = null } = comparison ?? {};
  const meanRadii = model.radiiAngstrom ? meanRadiiAngstrom(model.atoms, model.radiiAngstrom) : null;
  return {
    rg,
    chi2,
    i0,
    dmax,
    solventDensity,
    shellContrast,
    shellBlur: model.shellBlurAngstrom ?? 0,
    excludedVolume,
    meanRadii,
    scale,
    offset,
    atoms: model.atoms.count,
  };
}

export function modelFacts({ comparison, ...model }: ModelProfile): Fact[] {
  const ofFit: Fact[] | undefined = comparison && [
    ['χ²', comparison.chi2.toFixed(3)],
    ['Scale', showNumber(comparison.scale)],
  ];
  const radii = Object.entries(model.radiiAngstrom ? meanRadiiAngstrom(model.atoms, model.radiiAngstrom) : {});
  const ofRadii: Fact = [
    'Mean radii',
    `${radii.map(([symbol, radius]) => `${symbol} ${radius.toFixed(3)}`).join(', ')} Å`,
  ];
  if (comparison?.offset) ofFit?.push(['Offset', showNumber(comparison.offset)]);
  return [
    ['Rg in solution', `${model.rgAngstrom.toFixed(2)} Å`],
    ...(ofFit ?? []),
    ['I(0)', `${showNumber(model.i0)} e²`],
    ['Longest distance', `${model.dmaxAngstrom.toFixed(1)} Å`],
    ['Solvent density', `${model.solventDensity.toFixed(4)} e/Å³`],
    ['Shell contrast', `${model.shellContrast.toFixed(4)} e/Å³`],
    ['Shell blur', `${(model.shellBlurAngstrom ?? 0).toFixed(1)} Å`],
    ['Excluded volume', `${format(',.4r')(model.excludedVolume)} Å³`],
    ...(radii.length > 0 ? [ofRadii] : []),
    ['Atoms with hydrogens', format(',')(model.atoms.count)],
  ];
}
