/** The Fourier shell correlation (FSC) of two maps, and the resolution that it gives. */
import { RealFft } from '../../../compute/wasm/fft';
import { withScratch, type Heap } from '../../../compute/wasm/heap';
import { InputError } from '../../../errors';
import type { Fsc } from '../../../formats/fsc';
import { signedFrequency, type Grid, type Vector3 } from '../../../math/grid';
import { checkMap, checkSameBox } from '../maps/checks';

export interface Resolution {
  /** The reciprocal of the highest frequency at which the FSC reaches the cutoff. Null if it never does. */
  resolutionAngstrom: number | null;
  /** The same for where it first falls below the cutoff: the more cautious figure, if it recovers later. */
  firstCrossingAngstrom: number | null;
  /** The FSC is still above the cutoff in its last shell, so the figure is only the limit of the grid. */
  isLimitedByGrid: boolean;
}

/** Calls `visit` with each bin's place in a half spectrum, its cycles along the box's shortest side, and its copies. */
function forEachBin([nx, ny, nz]: Vector3, visit: (at: number, cycles: number, copies: number) => void): void {
  const edge = Math.min(nx, ny, nz);
  for (let row = 0, at = 0; row < ny * nz; row++) {
    const ring = (signedFrequency(row % ny, ny) / ny) ** 2 + (signedFrequency(Math.floor(row / ny), nz) / nz) ** 2;
    for (let x = 0; 2 * x <= nx; x++, at += 2)
      visit(at, edge * Math.sqrt(ring + (x / nx) * (x / nx)), x === 0 || 2 * x === nx ? 1 : 2);
  }
}

function spectrumOf(heap: Heap, fft: RealFft, { values }: Grid): Float32Array {
  const spectrum = heap.array(Float32Array, fft.spectrumLength);
  heap.scoped(() => fft.forward(heap.array(Float32Array, values), spectrum));
  return spectrum;
}

/** Shell k holds the bins whose distance from the origin rounds to k cycles along the shortest side of the box. */
export function fourierShellCorrelation(a: Grid, b: Grid): Fsc {
  checkMap(a);
  checkMap(b);
  checkSameBox(a, b);
  const edge = Math.min(...a.size);
  const ab = new Float64Array((edge >> 1) + 1);
  const aa = new Float64Array(ab.length);
  const bb = new Float64Array(ab.length);
  withScratch((heap) => {
    const fft = new RealFft(heap, a.size);
    const f = spectrumOf(heap, fft, a);
    const g = spectrumOf(heap, fft, b);
    forEachBin(a.size, (at, cycles, copies) => {
      const shell = Math.round(cycles);
      if (shell >= ab.length) return;
      ab[shell] += copies * (f[at] * g[at] + f[at + 1] * g[at + 1]);
      aa[shell] += copies * (f[at] * f[at] + f[at + 1] * f[at + 1]);
      bb[shell] += copies * (g[at] * g[at] + g[at + 1] * g[at + 1]);
    });
  });
  return {
    frequency: ab.map((_, shell) => shell / (edge * a.pixelAngstrom)),
    correlation: ab.map((sum, shell) => (sum === 0 ? 0 : sum / Math.sqrt(aa[shell] * bb[shell]))),
  };
}

/** Damps each frequency of a map by an FSC on its grid, as a figure of merit does. The integral stays as it is. */
export function weightByFsc(map: Grid, { correlation }: Fsc): Grid {
  const gains = correlation.map((value, shell) => (shell === 0 ? 1 : Math.max(0, value)) / map.values.length);
  const last = gains.length - 1;
  return withScratch((heap) => {
    const fft = new RealFft(heap, map.size);
    const spectrum = spectrumOf(heap, fft, map);
    forEachBin(map.size, (at, cycles) => {
      const shell = Math.floor(cycles);
      const gain = shell >= last ? gains[last] : gains[shell] + (cycles - shell) * (gains[shell + 1] - gains[shell]);
      spectrum[at] *= gain;
      spectrum[at + 1] *= gain;
    });
    const values = heap.array(Float32Array, map.values.length);
    fft.inverse(spectrum, values);
    return { ...map, values: values.slice() };
  });
}

export function meanFsc(curves: Fsc[]): Fsc {
  const { frequency } = curves[0];
  const isAlike = (other: Float64Array): boolean =>
    other.length === frequency.length && other.every((at, shell) => Math.abs(at - frequency[shell]) <= 1e-3 * at);
  if (!curves.every((curve) => isAlike(curve.frequency))) {
    throw new InputError('The FSC curves have different frequencies, so they cannot be averaged.');
  }
  const mean = (shell: number): number =>
    curves.reduce((sum, { correlation }) => sum + correlation[shell], 0) / curves.length;
  return { frequency, correlation: frequency.map((_, shell) => mean(shell)) };
}

/** The curve is taken as straight between its shells. */
export function resolutionOf({ frequency, correlation }: Fsc, cutoff = 0.5): Resolution {
  const last = frequency.length - 1;
  // The shell at 0 only compares the signs of the two means.
  const first = frequency[0] === 0 ? 1 : 0;
  const crossingAfter = (shell: number): number | null => {
    if (shell < first) return null;
    if (shell === last) return 1 / frequency[last];
    const share = (correlation[shell] - cutoff) / (correlation[shell] - correlation[shell + 1]);
    return 1 / (frequency[shell] + share * (frequency[shell + 1] - frequency[shell]));
  };
  const firstBelow = correlation.findIndex((value, shell) => shell >= first && value < cutoff);
  return {
    resolutionAngstrom: crossingAfter(correlation.findLastIndex((value) => value >= cutoff)),
    firstCrossingAngstrom: crossingAfter(firstBelow < 0 ? last : firstBelow - 1),
    isLimitedByGrid: correlation[last] >= cutoff,
  };
}
