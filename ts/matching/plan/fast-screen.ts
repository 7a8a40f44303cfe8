/**
 * The model behind the fast strategy. A template that is turned a little from the particle is displaced from it by a
 * Gaussian amount, which blurs their agreement at high frequencies while the noise there counts in full. So a grid of
 * orientations gains nothing from pixels much finer than that displacement.
 */
import { range } from 'd3-array';
import { emptyGrid } from '../../math/grid';
import { editSpectrum, forEachBin } from '../image/filter';
import { extentOf } from '../template/extent';
import { Ctf } from '../image/optics';
import type { SearchSettings } from '../settings';
import { normalTailInverse } from '../../math/statistics';
import type { Template } from '../template/template';
import { gainAt, type WhitenedImage } from '../image/whitening';

export interface Screen {
  pixelAngstrom: number;
  /** Values above this are candidates. */
  threshold: number;
}

/** The screen keeps this much of the best score that any pixel would give on the grid. */
const KEPT_SCORE = 0.98;
/** At lower resolution the model fails: it lacks the ice that a particle displaces, and a cell is clutter, not noise. */
const COARSEST_ANGSTROM = 2.7;
/** Of the peaks that an exhaustive search would only just refine, the screen may miss this share. */
const MISS_RATE = 0.02;
/** The share of all values that may become candidates: narrowing one costs as much as screening about 4 million. */
const CANDIDATE_SHARE = 7e-8;
/** So many are affordable however small the search. */
const FREE_CANDIDATES = 200;

/** The power of a filtered projection in rings of 1/(its width). */
function ringPowers(
  { volume }: Template,
  { image, whitening }: WhitenedImage,
  { optics, defocus }: SearchSettings,
): Float64Array {
  const edge = volume.size[0];
  const projection = emptyGrid([edge, edge, 1], volume.pixelAngstrom);
  for (let voxel = 0; voxel < volume.values.length; voxel += edge * edge) {
    for (let pixel = 0; pixel < edge * edge; pixel++) projection.values[pixel] += volume.values[voxel + pixel];
  }
  const ctf = new Ctf(optics, defocus, image.pixelAngstrom);
  const step = 1 / (edge * volume.pixelAngstrom);
  const powers = new Float64Array(edge);
  editSpectrum(projection, (spectrum) =>
    forEachBin(edge, edge, (at, kx, ky) => {
      const gain = ctf.at(kx * step, ky * step) * gainAt(whitening, kx * step, ky * step);
      powers[Math.round(Math.hypot(kx, ky))] += gain ** 2 * (spectrum[at] ** 2 + spectrum[at + 1] ** 2);
    }),
  );
  return powers;
}

export interface SignalModel {
  /** The share of a filtered template's power that a pixel size holds. */
  powerShare(pixelAngstrom: number): number;
  /** The share of a particle's score that its nearest point of a grid keeps. */
  keptScore(pixelAngstrom: number, stepRad: number): number;
}

export function signalModel(template: Template, whitened: WhitenedImage, settings: SearchSettings): SignalModel {
  const powers = ringPowers(template, whitened, settings);
  const widthAngstrom = template.volume.size[0] * template.volume.pixelAngstrom;
  const blurredPower = (pixelAngstrom: number, varianceAngstrom2: number): number =>
    powers.reduce((sum, power, ring) => {
      const k = ring / widthAngstrom;
      return 2 * k * pixelAngstrom <= 1 ? sum + power * Math.exp(-2 * Math.PI ** 2 * k * k * varianceAngstrom2) : sum;
    }, 0);
  const whole = blurredPower(whitened.image.pixelAngstrom, 0);
  const powerShare = (pixelAngstrom: number): number => blurredPower(pixelAngstrom, 0) / whole;
  const keptScore = (pixelAngstrom: number, stepRad: number): number => {
    // Errors are uniform within a step, and two of the three turns move a point along any one direction.
    const variance = (2 * (extentOf(template).rmsAngstrom * stepRad) ** 2 + pixelAngstrom ** 2) / 12;
    return blurredPower(pixelAngstrom, variance) / whole / Math.sqrt(powerShare(pixelAngstrom));
  };
  return { powerShare, keptScore };
}

/** `values` is how many an exhaustive scan computes, and `lowestPeak` the least of them that it refines. */
export function planScreen(
  model: SignalModel,
  searchPixel: number,
  stepRad: number,
  values: number,
  lowestPeak: number,
): Screen {
  const pixels = range(searchPixel, Math.max(COARSEST_ANGSTROM, 1.5 * searchPixel), 0.02 * searchPixel);
  const kept = pixels.map((pixel) => model.keptScore(pixel, stepRad));
  const chosen = Math.max(
    0,
    kept.findLastIndex((share) => share >= KEPT_SCORE * Math.max(...kept)),
  );
  const pixelAngstrom = pixels[chosen];

  // The two scans share the noise of their common band, and lie on different pixels, which adds a little of its own.
  const common = Math.sqrt(model.powerShare(pixelAngstrom) / model.powerShare(searchPixel));
  const scatter = Math.sqrt(2 * (1 - common));
  const byMissRate = lowestPeak * Math.min(1, kept[chosen] / kept[0]) - normalTailInverse(MISS_RATE) * scatter;
  const screened = values * (searchPixel / pixelAngstrom) ** 2;
  const byCost = normalTailInverse(Math.min(0.5, Math.max(CANDIDATE_SHARE, FREE_CANDIDATES / screened)));
  return {
    pixelAngstrom,
    threshold: Math.min(lowestPeak, Math.max(byMissRate, byCost)),
  };
}
