// Crowds of particles at all orientations, in coloured noise.
import { fromQuaternion, openScorer, simulateMicrograph } from '../../../dist/library.js';
import { cropped, noiseImage, randomOf, thonPower } from '../../support/images.mjs';

export const OPTICS = { amplitudeContrast: 0.07 };

export const shifted = (defocus, offset) => ({
  ...defocus,
  firstAngstrom: defocus.firstAngstrom + offset,
  secondAngstrom: defocus.secondAngstrom + offset,
});

export function randomRotationOf({ normal }) {
  const quaternion = [0, 1, 2, 3].map(normal);
  return fromQuaternion(quaternion.map((part) => part / Math.hypot(...quaternion)));
}

/**
 * Plants `side` × `side` particles about `spacingAngstrom` apart, anywhere in a slab. At their true poses they score
 * from `scores[0]` to `scores[1]`, on average. The noise has Thon rings, and 15 times the power beyond 40 Å.
 */
export async function plantedCrowd(template, { side, spacingAngstrom, scores, settings, seed }) {
  const { defocus, optics, thicknessAngstrom } = settings;
  const { pixelAngstrom } = template.volume;
  const random = randomOf(seed);
  const spacing = spacingAngstrom / pixelAngstrom;
  const border = (0.8 * template.radiusAngstrom) / pixelAngstrom;
  const edge = 2 * Math.ceil(border + ((side - 1) * spacing) / 2);
  const along = (cell) => border + spacing * (cell + random.uniform(-0.1, 0.1));
  const poses = Array.from({ length: side * side }, (_, place) => ({
    x: along(place % side),
    y: along(Math.floor(place / side)),
    rotation: randomRotationOf(random),
    defocus: shifted(defocus, thicknessAngstrom * random.uniform(-0.5, 0.5)),
    score: random.uniform(...scores),
  }));
  const [planted, blank] = [poses, []].map(
    (some) => simulateMicrograph(template, { size: [edge, edge], poses: some, score: 0, defocus, optics, seed }).image,
  );
  const whole = noiseImage(2 ** Math.ceil(Math.log2(edge)), pixelAngstrom, seed, thonPower({ defocus, strength: 1 }));
  const noise = cropped(whole, 0, 0, edge, edge);
  const imageAt = (gain) => ({
    ...noise,
    values: noise.values.map((value, at) => value + gain * (planted.values[at] - blank.values[at])),
  });
  const scorer = await openScorer({ image: imageAt(1), template }, settings);
  const sum = (valueOf) => poses.reduce((total, pose) => total + valueOf(pose), 0);
  const gain = sum(({ score }) => score) / sum((pose) => scorer.score(pose));
  scorer.close();
  return { image: imageAt(gain), poses };
}
