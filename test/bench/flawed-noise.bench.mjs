// Significant picks in thirty images of flawed noise: `npm run bench -- flawed-noise [cascade|list]...`.
import { demonstration, fromQuaternion, makeTemplate, search } from '../../dist/library.js';
import {
  cosineLowPass,
  cropped,
  dimmed,
  filtered,
  mapped,
  noiseImage,
  randomOf,
  withBlob,
} from '../support/images.mjs';
import { report } from './support/runs.mjs';

const PIXEL_ANGSTROM = 2;
const EDGE = 256;
const IMAGES_OF_A_KIND = 5;
const LISTED_ROTATIONS = 300;

/** Each takes noise, a source of uniform numbers, and the flaw's strength from 0 to 1. */
const FLAWS = {
  'dark part': (image, uniform, strength) => {
    const x0 = uniform(100, 156);
    const y0 = uniform(100, 156);
    const radius = uniform(80, 130);
    const soft = 1 + 30 * strength;
    return dimmed(image, (x, y) => 0.01 + 0.99 / (1 + Math.exp((4 * (Math.hypot(x - x0, y - y0) - radius)) / soft)));
  },
  'dim part': (image, uniform, strength) => {
    const slope = uniform(-1, 1);
    const from = uniform(80, 170);
    return dimmed(image, (x, y) => (x + slope * (y - EDGE / 2) < from ? 1 : 0.9 - 0.7 * strength));
  },
  gradient: (image, uniform, strength) => {
    const share = uniform();
    return dimmed(image, (x, y) => 1 - ((0.2 + 0.6 * strength) * (share * x + (1 - share) * y)) / EDGE);
  },
  'hard blobs': (image, uniform, strength) =>
    [0, 1, 2].reduce(
      (flawed) => withBlob(flawed, uniform(20, 236), uniform(20, 236), uniform(8, 40), 0.3 * 16 ** strength),
      image,
    ),
  'soft blobs': (image, uniform, strength) =>
    [0, 1, 2].reduce((flawed) => {
      const x0 = uniform(20, 236);
      const y0 = uniform(20, 236);
      const sd = uniform(4, 20);
      const depthAt = (x, y) => 0.4 * 16 ** strength * Math.exp(-((x - x0) ** 2 + (y - y0) ** 2) / (2 * sd * sd));
      return mapped(flawed, (value, x, y) => value - depthAt(x, y));
    }, image),
  'low-pass': (image, uniform, strength) => {
    const angstrom = 5 + 7 * strength;
    return cropped(filtered(image, cosineLowPass(angstrom * uniform(1.05, 1.4), angstrom)), 9, 5, 236, 240);
  },
};

const { atoms, settings } = await demonstration();
const template = await makeTemplate(atoms, { pixelAngstrom: PIXEL_ANGSTROM });
const { normal } = randomOf(0);
const matrices = Float32Array.from(
  Array.from({ length: LISTED_ROTATIONS }, () => {
    const quaternion = [0, 1, 2, 3].map(normal);
    return fromQuaternion(quaternion.map((part) => part / Math.hypot(...quaternion)));
  }).flat(),
);

for (const strategy of process.argv.length > 2 ? process.argv.slice(2) : ['list', 'cascade']) {
  const chosen = { defocus: settings.defocus, optics: settings.optics, thicknessAngstrom: 0 };
  if (strategy === 'list') chosen.orientations = { matrices };
  let seed = 0;
  let total = 0;
  for (const [name, flaw] of Object.entries(FLAWS)) {
    const outcomes = [];
    for (let index = 0; index < IMAGES_OF_A_KIND; index++) {
      const noise = noiseImage(EDGE, PIXEL_ANGSTROM, ++seed);
      const image = flaw(noise, randomOf(100 + seed).uniform, index / (IMAGES_OF_A_KIND - 1));
      const { particles } = await search({ image, template }, chosen, { backend: 'cpu' });
      const significant = particles.filter((particle) => particle.significant).length;
      outcomes.push(`${significant} (${particles.filter(({ rejected }) => rejected).length})`);
      total += significant;
    }
    console.log(`${strategy}, ${name}, weakest first: significant (and rejected) ${outcomes.join(', ')}`);
  }
  report(`Significant picks in ${seed} images, ${strategy}`, total, '6 or fewer', total <= 6);
}
