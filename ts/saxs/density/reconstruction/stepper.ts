/** One step of a reconstruction, and its implementation on the CPU. */
import kernels from '../../../../build/wasm/density';
import type { Heap } from '../../../compute/wasm/heap';
import { LineFft } from '../../../compute/wasm/line-fft';
import type { Vector3 } from '../../../math/grid';
import { ShellSpectrum } from './spectrum';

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

/** The rows of one z plane that have density or support. All else is zero, and is left out of the transforms. */
interface Plane {
  z: number;
  bands: { density: Float32Array; spectrum: Float32Array; support: number }[];
}

export class CpuStepper implements Stepper {
  private readonly alongX: LineFft;
  private readonly spectrum: ShellSpectrum;

  constructor(
    private readonly field: Field,
    private readonly restraints: Restraints,
  ) {
    this.alongX = new LineFft(field.heap, field.size[0]);
    this.spectrum = new ShellSpectrum(field.heap, field.size[0]);
  }

  async run(steps: number): Promise<Float64Array[]> {
    const planes = this.occupiedPlanes();
    return Array.from({ length: steps }, () => this.step(planes, this.restraints.positivity ? 0 : -Infinity));
  }

  /** A step without restraints: the density then has the profile exactly. The support becomes the whole box. */
  scaleOnly(): void {
    this.field.support.fill(INSIDE);
    this.step(this.occupiedPlanes(), -Infinity);
  }

  private step(planes: Plane[], floor: number): Float64Array {
    const { alongX, spectrum, field } = this;
    const { counts, intensity } = this.restraints;
    for (const { z, bands } of planes) {
      spectrum.plane.fill(0);
      for (const band of bands) alongX.real(band.density, band.spectrum, 'forward');
      spectrum.takePlane(z);
    }
    const sums = new Float64Array(counts.length);
    spectrum.measure(sums);
    const means = sums.map((sum, shell) => sum / counts[shell]);
    spectrum.scale(
      means.map((mean, shell) => (mean > 0 ? Math.sqrt(intensity[shell] / mean) / field.density.length : 0)),
    );

    const { applySupport } = field.heap.kernels(kernels);
    for (const { z, bands } of planes) {
      spectrum.givePlane(z);
      for (const band of bands) {
        alongX.real(band.density, band.spectrum, 'inverse');
        applySupport(band.density.byteOffset, band.support, band.density.length, floor);
      }
    }
    return means;
  }

  private occupiedPlanes(): Plane[] {
    const { heap, density, support } = this.field;
    const { isOccupied } = heap.kernels(kernels);
    const edge = this.field.size[0];
    const planes: Plane[] = [];
    for (let z = 0; z < edge; z++) {
      const bands: Plane['bands'] = [];
      // Rows go in pairs, whose voxels fill whole vectors.
      for (let y = 0; y < edge; y += 2) {
        const first = (z * edge + y) * edge;
        const rows = Math.min(BAND_ROWS, edge - y);
        if (!isOccupied(density.byteOffset + 4 * first, support.byteOffset + first, 2 * edge)) continue;
        bands.push({
          density: density.subarray(first, first + rows * edge),
          spectrum: this.spectrum.plane.subarray((edge + 2) * y, (edge + 2) * (y + rows)),
          support: support.byteOffset + first,
        });
        y += rows - 2;
      }
      if (bands.length > 0) planes.push({ z, bands });
    }
    this.spectrum.usePlanes(planes.map(({ z }) => z));
    return planes;
  }
}
