/** The files of an analysis and of a model, as DENSS lays them out. Each name is the ending that follows the prefix. */
import { InputError } from '../../errors';
import { writeMmcif, writePdb } from '../../formats/model/index';
import { writeMrc } from '../../formats/mrc/index';
import type { Curve } from '../../formats/profile/profile';
import { writeColumns, writeFit, writeProfile } from '../../formats/profile/write';
import type { Grid, Vector3 } from '../../math/grid';
import type { Analysis } from '../../saxs/analysis';
import { evenlySpaced } from '../../saxs/compare';
import type { Box } from '../../saxs/model/box';
import { modelDensity, type DensityOptions, type ModelProfile } from '../../saxs/model/profile';
import { sasrecCurve, sasrecCurveErrors, type Sasrec } from '../../saxs/sasrec/fit';
import type { Estimate } from '../../saxs/sasrec/quantities';
import type { Atoms } from '../../structure/atoms';
import type { OutputFile } from '../output-file';
import { gnomText } from './gnom';

const MAX_LEADING_POINTS = 200;

function parameterLines({ series, volumes, ...size }: Analysis): string[] {
  const estimates: Record<string, Estimate | undefined> = {
    'I(0)': size.i0,
    Rg: size.rgAngstrom,
    'Rg/i': size.imaginaryRgAngstrom,
    r_avg: size.meanDistanceAngstrom,
    Vp: volumes?.porodVolume,
    MW_Vp: volumes?.porodMassDa,
    Vc: volumes?.correlationVolume,
    MW_Vc: volumes?.correlationMassDa,
    Lc: volumes?.correlationLengthAngstrom,
  };
  const lines = Object.entries(estimates).flatMap(([name, estimate]) =>
    estimate && !Number.isNaN(estimate.value)
      ? `${name.padEnd(5)} = ${estimate.value.toExponential(5)} +- ${estimate.error.toExponential(5)}`
      : [],
  );
  return [`alpha = ${series.alpha.toExponential(5)}`, ...lines];
}

/** From 0 up to the first measured q, at about the step of the data. */
function leadingQ({ q }: Curve): Float64Array {
  const count = Math.min(MAX_LEADING_POINTS, Math.ceil(q[0] / (q[1] - q[0])));
  return count > 0 ? evenlySpaced(0, q[0], count + 1).subarray(0, count) : new Float64Array();
}

/** The measured points as they are, after rows from q = 0 that hold only the fit, with an intensity of 0. */
function seriesFit(analysis: Analysis): string {
  const { profile, series } = analysis;
  const leading = leadingQ(profile);
  const count = leading.length;
  const after = (first: Float64Array, rest: Float64Array): Float64Array => Float64Array.from([...first, ...rest]);
  const q = after(leading, profile.q);
  const intensity = after(new Float64Array(count), profile.intensity);
  const sigma = after(new Float64Array(count).fill(profile.sigma[0]), profile.sigma);
  return writeFit({ q, intensity, sigma }, sasrecCurve(series, q), { ...series, comments: parameterLines(analysis) });
}

export function analysisFiles(analysis: Analysis): OutputFile[] {
  const { rAngstrom, p, sigma } = analysis.distribution;
  return [
    { name: '.fit', content: seriesFit(analysis) },
    { name: '_pr.dat', content: writeColumns([rAngstrom, p, sigma], ['r P(r) error']) },
    // GNOM's layout has no place for an imaginary Rg.
    ...(analysis.imaginaryRgAngstrom
      ? []
      : [{ name: '_pr.out', content: gnomText(analysis, leadingQ(analysis.profile)) }]),
  ];
}

/** The smooth curve with its own errors, under a header that says that it is no measurement. */
export function smoothCurveFile(name: string, series: Sasrec, q: Float64Array): OutputFile {
  const curve = { q, intensity: sasrecCurve(series, q), sigma: sasrecCurveErrors(series, q) };
  const about = `Not measured: the smooth curve of Sasrec for a size of ${series.dmaxAngstrom.toFixed(2)} A. q in 1/A.`;
  return { name, content: writeProfile(curve, [about]) };
}

export function shannonFile(series: Sasrec): OutputFile {
  const q = series.shannon.map((_, index) => ((index + 1) * Math.PI) / series.dmaxAngstrom);
  return smoothCurveFile('_Shannon.dat', series, q);
}

/** Other programs need a column of errors, so a calculated curve gets nominal ones. */
export function calculatedCurveFile(name: string, { q, intensity }: Curve, about: string): OutputFile {
  const sigma = intensity.map((value) => 0.01 * Math.abs(value) + 1e-5 * intensity[0]);
  const comments = [about, 'Calculated, in squared electrons. The errors are nominal. q in 1/A.'];
  return { name, content: writeProfile({ q, intensity, sigma }, comments) };
}

export function modelFiles({ curve, comparison, solventDensity, shellContrast }: ModelProfile): OutputFile[] {
  const about = `rho0: ${solventDensity.toExponential(5)} ; shell_contrast: ${shellContrast.toExponential(5)}`;
  const fit = comparison && writeFit(comparison.data, comparison.fit, { chi2: comparison.chi2, comments: [about] });
  return [calculatedCurveFile('.dat', curve, about), ...(fit ? [{ name: '.fit', content: fit }] : [])];
}

/** A map in its place among the atoms. It is made only when it is written, so that one at a time is in memory. */
export function boxMapFile(name: string, { pixelAngstrom, originAngstrom }: Box, make: () => Grid): OutputFile {
  const start = originAngstrom.map((at) => Math.round(at / pixelAngstrom)) as Vector3;
  const isOnGrid = start.every((index, axis) => Math.abs(index - originAngstrom[axis] / pixelAngstrom) < 1e-3);
  return { name, content: () => [writeMrc(make(), isOnGrid ? { start } : { originAngstrom })] };
}

export function modelMapFile(name: string, model: ModelProfile, box: Box, options?: DensityOptions): OutputFile {
  return boxMapFile(name, box, () => modelDensity(model, box, options));
}

/** `stem`.pdb, or `stem`.cif for a model that the PDB format cannot hold. */
export function atomsFile(stem: string, atoms: Atoms): OutputFile {
  try {
    return { name: `${stem}.pdb`, content: writePdb(atoms) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { name: `${stem}.cif`, content: writeMmcif(atoms) };
  }
}
