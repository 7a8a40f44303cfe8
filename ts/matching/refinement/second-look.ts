/**
 * Lets the strongest particles improve the match: they give the B-factor that the template lacks, the share of the
 * image's spectrum that is theirs and no noise, and a check of the pixel size.
 */
import { sum } from 'd3-array';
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
import { blurred, envelope, fitBFactor, fitPixel, SCALES, withoutFittedNoise } from './particle-fit';
import { RING_STEP } from './pose-band';
import { UNLIMITED } from './refiner';
import type { StageOptions } from './threads';
import { Workbench } from './workbench';

/** One significant pick may be noise, which a fit to it would only flatter. */
const LEAST_PARTICLES = 2;
/** Those are looked for among so many of the best. */
const TRIED_PARTICLES = 12;
/** In a crowd the particles can hold most of a ring. What is left of it is then too uncertain to count on. */
const MOST_PARTICLE_SHARE = 0.6;
/** Below this share in every ring, the image stays as it is. */
const LEAST_PARTICLE_SHARE = 0.03;
/** So many particles settle the B-factor and the pixel. */
const B_FACTOR_PARTICLES = 100;
const PIXEL_PARTICLES = 24;
const PIXEL_WARNING_SHARE = 0.005;
/** The pixel is fitted in the band that holds this share of the power. */
const PIXEL_BAND_SHARE = 0.8;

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

function improved(whitened: WhitenedImage, bFactor: number, shares?: number[]): WhitenedImage {
  const { image, whitening } = whitened;
  const boostAt = (frequency: number): number => {
    if (!shares) return 1;
    const ring = Math.max(0, Math.min(shares.length - 1, frequency / RING_STEP - 0.5));
    const below = Math.floor(ring);
    return (1 - shares[below] - (ring - below) * (shares[Math.ceil(ring)] - shares[below])) ** -0.5;
  };
  const gains = whitening.gains.map(
    (gain, ring) => gain * boostAt(ring * whitening.ringStep) * envelope(bFactor, ring * whitening.ringStep),
  );
  if (!shares) return { ...whitened, whitening: { ...whitening, gains } };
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
  return { ...whitened, image: boosted, whitening: { ...whitening, gains } };
}

function warnOfPixel({ pixel }: ParticleFit, pixelAngstrom: number, { onNotice }: StageOptions): void {
  if (!pixel) return;
  const allowed = Math.max(PIXEL_WARNING_SHARE * pixelAngstrom, 3 * pixel.standardErrorAngstrom);
  if (Math.abs(pixel.angstrom - pixelAngstrom) <= allowed) return;
  const percent = (100 * Math.abs(pixel.angstrom / pixelAngstrom - 1)).toFixed(1);
  const text = `The particles match the model best at a pixel of ${pixel.angstrom.toFixed(4)} Å, ${percent}% from the ${Number(pixelAngstrom.toFixed(4))} Å that was used. Search again at that pixel to find more of them.`;
  onNotice?.({ level: 'warning', text });
}

/**
 * Narrowing fits poses in a coarse band, and their errors pass for a B-factor and bias the pixel. So the poses are first
 * climbed in the whole band, with the rough B-factor that `whitened` carries.
 */
async function fitOnPeaks(
  { template, settings }: Match,
  whitened: WhitenedImage,
  roughBFactor: number,
  poses: readonly Pose[],
  options: StageOptions,
): Promise<Pick<ParticleFit, 'addedBFactor' | 'pixel'>> {
  const { pixelAngstrom } = whitened.image;
  // A scaled template must stay inside the transform.
  const searchPixelAngstrom = Math.max(
    1.02 * SCALES.at(-1)! * finestPixelAngstrom(template, pixelAngstrom),
    new TemplateSpectrum(template, whitened, settings).bandHolding(PIXEL_BAND_SHARE) / 2,
  );
  const bench = new Workbench(whitened, template, { ...settings, searchPixelAngstrom, optimise: true });
  const measured = await bench.measureAll(
    'measure-peaks',
    poses.slice(0, B_FACTOR_PARTICLES).map((pose, index) => ({
      pose,
      climbs: true,
      scales: index < PIXEL_PARTICLES ? SCALES : [],
    })),
    options,
  );
  const pixel = fitPixel(
    measured.slice(0, PIXEL_PARTICLES).map(({ scaledScores }) => scaledScores),
    pixelAngstrom,
  );
  const sums = measured.map(({ rings }) => withoutFittedNoise(rings));
  return { addedBFactor: fitBFactor(sums, roughBFactor), ...(pixel && { pixel }) };
}

/** Narrowing's scores are not flat-fielded, so ice or other molecules can pass there, and a fit would favour them. */
function holdsParticles(bench: Workbench, poses: readonly Pose[], threshold: number): boolean {
  let passed = 0;
  return poses.slice(0, TRIED_PARTICLES).some((pose) => {
    const spot = bench.refiner.refineSpot(bench.cut(pose), [pose], {
      limits: UNLIMITED,
      surveys: false,
      floor: threshold,
    });
    return spot !== undefined && spot.score >= threshold && ++passed === LEAST_PARTICLES;
  });
}

/** `poses` are distinct particles, best first. Undefined if too few of them reach `threshold`. */
export async function secondLook(
  match: Match,
  poses: readonly Pose[],
  threshold: number,
  options: StageOptions,
): Promise<{ match: Match; fit: ParticleFit } | undefined> {
  if (poses.length < LEAST_PARTICLES) return undefined;
  const { template, settings, whitened } = match;
  const { image } = whitened;
  const bench = new Workbench(whitened, template, { ...settings, searchPixelAngstrom: undefined, optimise: true });
  const isFounded = holdsParticles(bench, poses, threshold);
  bench.close();
  if (!isFounded) return undefined;
  const asked = poses.map((pose) => ({ pose, climbs: false, scales: [] }));
  const measured = await bench.measureAll('measure', asked, options);
  const likeness = likenessOf(measured, measured);
  const isAlike = (_: unknown, index: number): boolean => !likeness[index].rejected;
  const sums = measured.filter(isAlike).map(({ rings }) => rings);
  if (sums.length < LEAST_PARTICLES) return undefined;

  const roughBFactor = fitBFactor(sums);
  const shares = particleShares(
    sums.map((rings) => blurred(rings, roughBFactor)),
    image,
  );
  const isCrowded = settings.whiten && Math.max(...shares) >= LEAST_PARTICLE_SHARE;
  const rough = improved(whitened, roughBFactor, isCrowded ? shares : undefined);
  const fit = {
    particles: sums.length,
    particleVariance: isCrowded
      ? sum(shares, (share, ring) => share * binsInRing(image, ring)) / image.values.length
      : 0,
    ...(await fitOnPeaks(match, rough, roughBFactor, poses.filter(isAlike), options)),
  };
  warnOfPixel(fit, image.pixelAngstrom, options);
  const better = improved(rough, fit.addedBFactor - roughBFactor);
  return { match: { ...match, whitened: better, spectrum: new TemplateSpectrum(template, better, settings) }, fit };
}
