/** Measures what other orientations score on a particle's spot, so that ice or carbon under it does not raise its score. */
import { sum } from 'd3-array';
import { Patch, type HeldVolume, type RingSums } from '../../compute/wasm/band';
import { fastLength } from '../../compute/wasm/fft';
import type { Heap } from '../../compute/wasm/heap';
import { PoseFit } from '../../compute/wasm/pose-fit';
import { Random } from '../../math/random';
import { randomRotation } from '../../math/rotation';
import type { ScoredPose } from './climb';
import { PoseBand, RING_STEP, type Imaging } from './pose-band';

/** Once the particle is taken out. Noise has mean 0 and SD 1. */
export interface Background {
  mean: number;
  sd: number;
}

const ORIENTATIONS = 24;
/** Noise alone keeps the background's mean and SD under these, at two of their standard errors. */
const NOISE_MEAN = 1;
const NOISE_SD = 1.05;

/** Where the background stands above noise, the excess is taken out of a score. */
export function flatFielded(score: number, { mean, sd }: Background): number {
  return (score - Math.max(0, mean - NOISE_MEAN)) / Math.max(1, sd / NOISE_SD);
}

/** Clutter is loud at low frequencies, so half of the final band is enough, at a quarter of the cost. */
const edgeOf = (widthAngstrom: number, finalPixelAngstrom: number): number =>
  fastLength(widthAngstrom / finalPixelAngstrom / 2);

export class BackgroundMeter {
  private readonly patch: Patch;
  private readonly band: PoseBand;

  static bytes(edge: number): number {
    return Patch.bytes(edgeOf(edge, 1), 1) + PoseFit.bytes(edgeOf(edge, 1) / 2);
  }

  constructor(
    heap: Heap,
    volume: HeldVolume,
    private readonly image: Patch,
    private readonly setup: Imaging & { finalPixelAngstrom: number; radiusAngstrom: number },
  ) {
    const widthAngstrom = image.edge * image.pixelAngstrom;
    const edge = edgeOf(widthAngstrom, setup.finalPixelAngstrom);
    this.patch = new Patch(heap, edge, widthAngstrom / edge);
    this.band = new PoseBand(heap, volume, this.patch, setup, this.patch.pixelAngstrom, () => undefined);
  }

  /** The image's patch must hold its spectrum. The particle goes first, so a round one keeps the signal that every view has. */
  measure(particle: ScoredPose, { powers }: RingSums): Background {
    const { patch, band } = this;
    const { edge, pixelAngstrom } = patch;
    const rings = 1 / (2 * pixelAngstrom * RING_STEP);
    const share = sum(powers, (power, ring) => power * Math.max(0, Math.min(1, rings - ring))) / (sum(powers) || 1);
    const scale = edge / this.image.edge;
    const pose = { ...particle, x: scale * particle.x, y: scale * particle.y };
    patch.takeSpectrumOf(this.image);
    band.loadImage();
    band.at(pose).addTemplate(-Math.sqrt(share) * particle.score);

    const random = new Random(2);
    const radius = Math.max(2, Math.round(this.setup.radiusAngstrom / pixelAngstrom / 5));
    const sums = new Float64Array((2 * radius + 1) ** 2);
    let squares = 0;
    for (let sample = 0; sample < ORIENTATIONS; sample++) {
      const { values } = band.scoresAround({ ...pose, rotation: randomRotation(random) }, radius);
      for (let at = 0; at < values.length; at++) {
        sums[at] += values[at];
        squares += values[at] * values[at];
      }
    }
    const scatter = squares - sum(sums, (total) => total * total) / ORIENTATIONS;
    const variance = scatter / sums.length / (ORIENTATIONS - 1);
    // The rest of the band is taken to hold noise alone.
    return {
      mean: (Math.sqrt(share) * sums[sums.length >> 1]) / ORIENTATIONS,
      sd: Math.sqrt(share * variance + 1 - share),
    };
  }
}
