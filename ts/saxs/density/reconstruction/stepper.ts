import kernels from '../../../../build/wasm/density';
import type { Heap } from '../../../compute/wasm/heap';
import { LineFft } from '../../../compute/wasm/line-fft';
import type { Vector3 } from '../../../math/grid';
import { rowsByRing, shellOf } from './shells';

/** The engine's real transform takes this many rows at once. */
const BAND_ROWS = 8;
export const INSIDE = 255;
export const MAX_STEPS_AT_ONCE = 20;

/** The cube that is being reconstructed. Its arrays are on `heap`. */
export interface Field {
  heap: Heap;
  size: Vector3;
  pixelAngstrom: number;
  density: Float32Array;
  /** `INSIDE` or 0 for each voxel. */
  support: Uint8Array;
}

/** What each step imposes. */
export interface Restraints {
  /** The bins in each shell, and the mean |F|² that they must have. */
  counts: Float64Array;
  intensity: Float64Array;
  positivity: boolean;
}

/** Scales the shells of a field's spectrum to the profile, and cuts its density to the support, over and over. */
export interface Stepper {
  /** Returns, for each step, the shells' mean |F|² before they were scaled. */
  run(steps: number): Promise<Float64Array[]>;
}

/** The parts of one z plane that have density or support. All else is zero, and is left out of the transforms. */
interface Plane {
  spectrum: Float32Array;
  bands: { density: Float32Array; spectrum: Float32Array; support: number }[];
}

export class CpuStepper implements Stepper {
  private readonly fft: LineFft;
  private readonly bins: number;
  private readonly spectrum: Float32Array;
  private readonly sums: Float64Array;
  private readonly gains: Float32Array;
  private readonly shellArguments: [spectrum: number, bins: number, rings: number, end: number, line: number];

  constructor(
    private readonly field: Field,
    private readonly restraints: Restraints,
  ) {
    const { heap, size } = field;
    const bins = (this.bins = size[0] / 2 + 1);
    this.fft = new LineFft(heap, size[0]);
    this.spectrum = heap.array(Float32Array, 2 * bins * size[1] * size[2]);
    this.sums = heap.array(Float64Array, restraints.counts.length);
    this.gains = heap.array(Float32Array, restraints.counts.length);
    const rings = heap.array(
      Uint32Array,
      [...rowsByRing(size[0])].flatMap(([ring, rows]) => [
        rows.length,
        ...rows.map((row) => 8 * bins * row),
        ...Array.from({ length: bins }, (_, kx) => shellOf(ring + kx * kx)),
      ]),
    );
    const [first, end] = [rings.byteOffset, rings.byteOffset + rings.byteLength];
    this.shellArguments = [this.spectrum.byteOffset, bins, first, end, heap.reserve(8 * bins + 8)];
  }

  async run(steps: number): Promise<Float64Array[]> {
    const { applySupport } = this.field.heap.kernels(kernels);
    const floor = this.restraints.positivity ? 0 : -Infinity;
    const planes = this.occupiedPlanes();
    return Array.from({ length: steps }, () => {
      const means = this.scale(planes);
      for (const { bands } of planes) {
        for (const { density, support } of bands) applySupport(density.byteOffset, support, density.length, floor);
      }
      return means;
    });
  }

  /** Half a step: the density then has the profile exactly, and reaches beyond the support, which becomes the box. */
  scaleOnly(): void {
    this.field.support.fill(INSIDE);
    this.scale(this.occupiedPlanes());
  }

  private scale(planes: Plane[]): Float64Array {
    const { fft, bins, spectrum, sums, gains, field, restraints } = this;
    const { sumShellPower, scaleShells } = field.heap.kernels(kernels);
    spectrum.fill(0);
    for (const plane of planes) {
      for (const band of plane.bands) fft.real(band.density, band.spectrum, 'forward');
      fft.complex(plane.spectrum, bins, 'forward');
    }
    fft.complex(spectrum, bins * field.size[1], 'forward');

    sumShellPower(...this.shellArguments, sums.fill(0).byteOffset);
    const means = restraints.counts.map((count, shell) => sums[shell] / count);
    means.forEach((mean, shell) => {
      gains[shell] = mean > 0 ? Math.sqrt(restraints.intensity[shell] / mean) / field.density.length : 0;
    });
    scaleShells(...this.shellArguments, gains.byteOffset);

    fft.complex(spectrum, bins * field.size[1], 'inverse');
    for (const plane of planes) {
      fft.complex(plane.spectrum, bins, 'inverse');
      for (const band of plane.bands) fft.real(band.density, band.spectrum, 'inverse');
    }
    return means;
  }

  private occupiedPlanes(): Plane[] {
    const { heap, density, support } = this.field;
    const { isOccupied } = heap.kernels(kernels);
    const edge = this.field.size[0];
    const spectrumOf = (first: number, end: number): Float32Array =>
      this.spectrum.subarray(2 * this.bins * first, 2 * this.bins * end);
    const planes: Plane[] = [];
    for (let top = 0; top < edge * edge; top += edge) {
      const bands: Plane['bands'] = [];
      // Rows go in pairs, whose voxels fill whole vectors.
      for (let row = top; row < top + edge;) {
        const [end, inside] = [Math.min(row + BAND_ROWS, top + edge), support.byteOffset + edge * row];
        const isUsed = isOccupied(density.byteOffset + 4 * edge * row, inside, 2 * edge);
        if (isUsed) {
          bands.push({
            density: density.subarray(edge * row, edge * end),
            spectrum: spectrumOf(row, end),
            support: inside,
          });
        }
        row = isUsed ? end : row + 2;
      }
      if (bands.length > 0) planes.push({ spectrum: spectrumOf(top, top + edge), bands });
    }
    return planes;
  }
}
