/**
 * Lets the strongest particles improve the match: they give the B-factor that the template lacks, the share of the
 * image's spectrum that is theirs and no noise, and a check of the pixel size.
 */
import { greatest, range, sum } from 'd3-array';
import type { RingSums } from '../../compute/wasm/band';
import type { Grid } from '../../math/grid';
import { editSpectrum } from '../image/filter';
import type { WhitenedImage } from '../image/whitening';
import { signedFrequency } from '../../math/grid';
import { TemplateSpectrum } from '../plan/spectrum';
import type { ParticleFit, Pose } from '../result';
import { finestPixelAngstrom } from '../template/volume-heap';
import { amplitudeOf, likenessOf } from './likeness';
import type { Match } from './narrow';
import { RING_STEP } from './pose-band';
import type { StageOptions } from './threads';
import { Workbench } from './workbench';

/** One significant pick may be noise, which a fit to it would only flatter. */
const LEAST_PARTICLES = 2;
const B_FACTORS = range(-100, 505, 5);
/** A fitted value must raise the sum of the squared scores by this much, which chance does once in 370 times. */
const LEAST_GAIN = 9;
/** In a crowd the particles can hold most of a ring. What is left of it is then too uncertain to count on. */
const MOST_PARTICLE_SHARE = 0.6;
/** Below this share in every ring, the image stays as it is. */
const LEAST_PARTICLE_SHARE = 0.03;
const PIXEL_PARTICLES = 24;
const SCALE_STEP = 0.005;
const SCALES = range(-8, 9).map((step) => 1 + step * SCALE_STEP);
const PIXEL_WARNING_SHARE = 0.005;

const envelope = (bFactor: number, frequency: number): number => Math.exp((-bFactor * frequency ** 2) / 4);

function blurred({ products, powers }: RingSums, bFactor: number): RingSums {
  const gains = products.map((_, ring) => envelope(bFactor, (ring + 0.5) * RING_STEP));
  return {
    products: products.map((value, ring) => value * gains[ring]),
    powers: powers.map((value, ring) => value * gains[ring] ** 2),
  };
}

/** The sum of the squared scores is twice the log-likelihood. */
export function fitBFactor(particles: readonly RingSums[]): number {
  const squaresAt = (bFactor: number): number =>
    sum(particles, (rings) => {
      const { products, powers } = blurred(rings, bFactor);
      return Math.max(0, sum(products)) ** 2 / sum(powers);
    });
  const best = greatest(B_FACTORS, squaresAt)!;
  return squaresAt(best) - squaresAt(0) >= LEAST_GAIN ? best : 0;
}

/** The number of an image's frequencies in a ring, each of which has variance 1. */
function binsInRing({ values, pixelAngstrom }: Grid, ring: number): number {
  return Math.PI * (2 * ring + 1) * RING_STEP ** 2 * values.length * pixelAngstrom ** 2;
}

/** The share of each ring's variance that goes when the particles are subtracted. */
function particleShares(particles: readonly RingSums[], image: Grid): number[] {
  const amplitudes = particles.map(amplitudeOf);
  return particles[0].products.map((_, ring) => {
    const drop = sum(
      particles,
      ({ products, powers }, index) => amplitudes[index] * (2 * products[ring] - amplitudes[index] * powers[ring]),
    );
    return Math.max(0, Math.min(MOST_PARTICLE_SHARE, drop / binsInRing(image, ring)));
  });
}

function improved({ image, whitening }: WhitenedImage, bFactor: number, shares?: number[]): WhitenedImage {
  const boostAt = (frequency: number): number => {
    if (!shares) return 1;
    const ring = Math.max(0, Math.min(shares.length - 1, frequency / RING_STEP - 0.5));
    const below = Math.floor(ring);
    return (1 - shares[below] - (ring - below) * (shares[Math.ceil(ring)] - shares[below])) ** -0.5;
  };
  const gains = whitening.gains.map(
    (gain, ring) => gain * boostAt(ring * whitening.ringStep) * envelope(bFactor, ring * whitening.ringStep),
  );
  if (!shares) return { image, whitening: { ...whitening, gains } };
  const [width, height] = image.size;
  const boosts = whitening.gains.map((_, ring) => boostAt(ring * whitening.ringStep));
  const ringsPerColumn = 1 / (width * image.pixelAngstrom * whitening.ringStep);
  const ringsPerRow = 1 / (height * image.pixelAngstrom * whitening.ringStep);
  const boosted = editSpectrum(image, (spectrum) => {
    for (let row = 0, at = 0; row < height; row++) {
      const down = (signedFrequency(row, height) * ringsPerRow) ** 2;
      for (let column = 0; 2 * column <= width; column++, at += 2) {
        const boost = boosts[Math.min(boosts.length - 1, Math.round(Math.sqrt((column * ringsPerColumn) ** 2 + down)))];
        spectrum[at] *= boost;
        spectrum[at + 1] *= boost;
      }
    }
  });
  return { image: boosted, whitening: { ...whitening, gains } };
}

/** The top of a parabola through the best scale and its neighbours. At the end of the range, that end. */
function fitPixel(scaledScores: number[][], pixelAngstrom: number): ParticleFit['pixel'] {
  const squares = SCALES.map((_, at) => sum(scaledScores, (scores) => scores[at] ** 2));
  const top = squares.indexOf(Math.max(...squares));
  if (squares[top] - Math.min(...squares) < LEAST_GAIN) return undefined;
  if (top === 0 || top === SCALES.length - 1)
    return { angstrom: pixelAngstrom / SCALES[top], standardErrorAngstrom: pixelAngstrom * SCALE_STEP };
  const curvature = 2 * squares[top] - squares[top - 1] - squares[top + 1];
  const scale = SCALES[top] + (SCALE_STEP * (squares[top + 1] - squares[top - 1])) / (2 * curvature);
  return {
    angstrom: pixelAngstrom / scale,
    standardErrorAngstrom: pixelAngstrom * SCALE_STEP * Math.sqrt(2 / curvature),
  };
}

/** `poses` are distinct particles, best first. Undefined if they are too few. */
export async function secondLook(
  match: Match,
  poses: readonly Pose[],
  options: StageOptions,
): Promise<{ match: Match; fit: ParticleFit } | undefined> {
  if (poses.length < LEAST_PARTICLES) return undefined;
  const { template, settings, whitened } = match;
  const { pixelAngstrom } = whitened.image;
  // A scaled template must stay inside the transform.
  const searchPixelAngstrom = Math.max(
    1.02 * SCALES.at(-1)! * finestPixelAngstrom(template, pixelAngstrom),
    match.spectrum.bandHolding(0.8) / 2,
  );
  const bench = new Workbench(whitened, template, { ...settings, searchPixelAngstrom, optimise: true });
  const measured = await bench.measureAll(poses, (index) => (index < PIXEL_PARTICLES ? SCALES : []), options);
  const likeness = likenessOf(measured, measured);
  const alike = measured.filter((_, index) => !likeness[index].rejected);

  const addedBFactor = fitBFactor(alike.map(({ rings }) => rings));
  const shares = particleShares(
    alike.map(({ rings }) => blurred(rings, addedBFactor)),
    whitened.image,
  );
  const isCrowded = settings.whiten && Math.max(...shares) >= LEAST_PARTICLE_SHARE;
  const better = improved(whitened, addedBFactor, isCrowded ? shares : undefined);
  const particleVariance = isCrowded
    ? sum(shares, (share, ring) => share * binsInRing(whitened.image, ring)) / whitened.image.values.length
    : 0;
  const pixel = fitPixel(
    alike.map(({ scaledScores }) => scaledScores).filter(({ length }) => length > 0),
    pixelAngstrom,
  );
  if (
    pixel &&
    Math.abs(pixel.angstrom - pixelAngstrom) >
      Math.max(PIXEL_WARNING_SHARE * pixelAngstrom, 3 * pixel.standardErrorAngstrom)
  ) {
    const percent = (100 * Math.abs(pixel.angstrom / pixelAngstrom - 1)).toFixed(1);
    const text = `The particles match the model best at a pixel of ${pixel.angstrom.toFixed(4)} Å, ${percent}% from the ${Number(pixelAngstrom.toFixed(4))} Å that was used. Search again at that pixel to find more of them.`;
    options.onNotice?.({ level: 'warning', text });
  }
  return {
    match: { ...match, whitened: better, spectrum: new TemplateSpectrum(template, better, settings) },
    fit: { particles: alike.length, addedBFactor, particleVariance, ...(pixel && { pixel }) },
  };
}
