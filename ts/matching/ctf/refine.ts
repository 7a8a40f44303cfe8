/** Refines a CTF by Gauss-Newton steps. The rings' height is measured afresh at each, and weights the shells. */
import { cholesky, solveLower, solveUpper } from '../../math/cholesky';
import { smoothShells, wideSmoothing } from './background';
import { RingModel } from './model';
import { SECTORS, type PolarSpectrum } from './spectrum';

/** A spectrum with its background taken out. */
export interface RingData {
  spectrum: PolarSpectrum;
  excess: Float64Array;
  noiseScale: number;
}

/** Rings that are lower than so many SDs of their measurement get no weight. */
const LEAST_HEIGHT_SDS = 2;
const MOST_STEPS = 15;
/** Steps are measured by the RMS change of 2χ over the weighted rings. */
const LONGEST_STEP_RAD = 0.6;
const LAST_STEP_RAD = 0.005;
/** Weak rings are not to be explained by an astigmatism far above this. */
const USUAL_ASTIGMATISM_ANGSTROM = 2000;

/** For each shell, the rings' height as a share of the background, and the SD of that measurement. */
export function ringHeights(
  { spectrum, excess, noiseScale }: RingData,
  model: RingModel,
  endShell: number,
): { heights: Float64Array; errors: Float64Array } {
  const products = new Float64Array(endShell);
  const norms = new Float64Array(endShell);
  for (let shell = spectrum.firstShell; shell < endShell; shell++) {
    const onset = model.onset(shell);
    for (let bin = shell * SECTORS; bin < (shell + 1) * SECTORS; bin++) {
      if (spectrum.counts[bin] === 0) continue;
      const ring = -Math.cos(2 * model.phaseOfBin(spectrum, bin));
      products[shell] += onset * ring * excess[bin];
      norms[shell] += onset * ring * ring * spectrum.counts[bin];
    }
  }
  const everywhere = new Float64Array(endShell).fill(1);
  const meanProducts = smoothShells(products, everywhere, wideSmoothing, 'mean');
  const meanNorms = smoothShells(norms, everywhere, wideSmoothing, 'mean');
  // A Gaussian averages over 2√π SDs' worth of independent shells, and over half of that at the end.
  const averaged = (shell: number): number =>
    Math.sqrt(Math.PI) * (wideSmoothing(shell) + Math.min(wideSmoothing(shell), endShell - shell));
  return {
    heights: meanProducts.map((product, shell) => product / meanNorms[shell] || 0),
    errors: meanNorms.map((norm, shell) => noiseScale / Math.sqrt(norm * averaged(shell))),
  };
}

export function refineRings(data: RingData, start: RingModel, endShell: number, fitsPhaseShift: boolean): RingModel {
  let model = start;
  for (let round = 0; round < MOST_STEPS; round++) {
    const { gradient, curvature, weight } = normalEquations(data, model, endShell);
    const { meanAngstrom, cosineAngstrom, sineAngstrom, phaseShiftRad } = model.parameters;
    const restraint = (data.noiseScale / USUAL_ASTIGMATISM_ANGSTROM) ** 2;
    const ridge = [0, restraint, restraint, 0];
    const pulls = [0, cosineAngstrom, sineAngstrom, 0].map((value, index) => gradient[index] - ridge[index] * value);
    const lower = cholesky(curvature.slice(0, fitsPhaseShift ? 4 : 3), ridge);
    if (!lower) break;
    const whitened = solveLower(lower, pulls);
    const lengthRad = Math.hypot(...whitened) / Math.sqrt(weight);
    const share = Math.min(1, LONGEST_STEP_RAD / lengthRad);
    const [mean, cosine, sine, phase = 0] = solveUpper(lower, whitened).map((change) => share * change);
    model = new RingModel(model.optics, {
      meanAngstrom: meanAngstrom + mean,
      cosineAngstrom: cosineAngstrom + cosine,
      sineAngstrom: sineAngstrom + sine,
      phaseShiftRad: phaseShiftRad + phase,
    });
    if (lengthRad < LAST_STEP_RAD) break;
  }
  return model;
}

/** In the order mean, cosine, sine, phase shift. Only the lower triangle of `curvature` is filled. */
function normalEquations(
  data: RingData,
  model: RingModel,
  endShell: number,
): { gradient: Float64Array; curvature: Float64Array[]; weight: number } {
  const { spectrum, excess } = data;
  const { counts, squares, cosines, sines } = spectrum;
  const { heights, errors } = ringHeights(data, model, endShell);
  const gradient = new Float64Array(4);
  const curvature = Array.from(gradient, () => new Float64Array(4));
  const slopes = new Float64Array(4).fill(2);
  let weight = 0;
  for (let shell = spectrum.firstShell; shell < endShell; shell++) {
    const height = heights[shell];
    const least = LEAST_HEIGHT_SDS * errors[shell];
    if (!(height > least)) continue;
    const shellWeight = model.onset(shell) * height * (1 - (least / height) ** 2);
    for (let bin = shell * SECTORS; bin < (shell + 1) * SECTORS; bin++) {
      if (counts[bin] === 0) continue;
      const angle = 2 * model.phaseOfBin(spectrum, bin);
      const sine = Math.sin(angle);
      const pull = shellWeight * sine * (excess[bin] + counts[bin] * height * Math.cos(angle));
      const stiffness = shellWeight * height * sine * sine * counts[bin];
      slopes[0] = 2 * model.phasePerDefocus * squares[bin];
      slopes[1] = slopes[0] * cosines[bin];
      slopes[2] = slopes[0] * sines[bin];
      weight += stiffness;
      for (let row = 0; row < 4; row++) {
        gradient[row] += pull * slopes[row];
        for (let column = 0; column <= row; column++)
          curvature[row][column] += stiffness * slopes[row] * slopes[column];
      }
    }
  }
  return { gradient, curvature, weight };
}
