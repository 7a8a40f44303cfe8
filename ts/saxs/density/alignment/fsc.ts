import { RealFft } from '../../../compute/wasm/fft';
import { withScratch } from '../../../compute/wasm/heap';
import { InputError } from '../../../errors';
import type { Fsc } from '../../../formats/fsc';
import { signedFrequency, type Grid } from '../../../math/grid';
import { checkMap, checkSameBox } from '../maps/checks';

export interface Resolution {
  /** The reciprocal of the highest frequency at which the FSC reaches the cutoff. Null if it never does. */
  resolutionAngstrom: number | null;
  /** The same for where it first falls below the cutoff: the more cautious figure, if it recovers later. */
  firstCrossingAngstrom: number | null;
  /** The FSC is still above the cutoff in its last shell, so the figure is only the limit of the grid. */
  isLimitedByGrid: boolean;
}

/** Shell k holds the bins whose distance from the origin rounds to k cycles along the shortest side of the box. */
export function fourierShellCorrelation(a: Grid, b: Grid): Fsc {
  checkMap(a);
  checkMap(b);
  checkSameBox(a, b);
  const [nx, ny, nz] = a.size;
  const edge = Math.min(nx, ny, nz);
  const [ab, aa, bb] = [0, 1, 2].map(() => new Float64Array((edge >> 1) + 1));
  withScratch((heap) => {
    const fft = new RealFft(heap, a.size);
    const [f, g] = [a, b].map(({ values }) => {
      const spectrum = heap.array(Float32Array, fft.spectrumLength);
      heap.scoped(() => fft.forward(heap.array(Float32Array, values), spectrum));
      return spectrum;
    });
    for (let row = 0; row < ny * nz; row++) {
      const ring = (signedFrequency(row % ny, ny) / ny) ** 2 + (signedFrequency(Math.floor(row / ny), nz) / nz) ** 2;
      for (let x = 0, at = 2 * row * fft.rowBins; x < fft.rowBins; x++, at += 2) {
        const shell = Math.round(edge * Math.sqrt(ring + (x / nx) * (x / nx)));
        if (shell >= ab.length) break;
        const copies = x === 0 || 2 * x === nx ? 1 : 2;
        ab[shell] += copies * (f[at] * g[at] + f[at + 1] * g[at + 1]);
        aa[shell] += copies * (f[at] * f[at] + f[at + 1] * f[at + 1]);
        bb[shell] += copies * (g[at] * g[at] + g[at + 1] * g[at + 1]);
      }
    }
  });
  return {
    frequency: ab.map((_, shell) => shell / (edge * a.pixelAngstrom)),
    correlation: ab.map((sum, shell) => (sum === 0 ? 0 : sum / Math.sqrt(aa[shell] * bb[shell]))),
  };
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
