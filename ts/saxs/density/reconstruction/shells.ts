/** Sorts the bins of a 3D spectrum into shells of equal q. */
import { signedFrequency } from '../../../math/grid';

/** The shells of a cube's spectrum: a bin at k cycles per box lies in shell floor(|k|). */
export interface Shells {
  /** The bins of each shell, in the whole spectrum. */
  counts: Float64Array;
  /** Their mean q. */
  q: Float64Array;
}

export function shellOf(squaredFrequency: number): number {
  return Math.floor(Math.sqrt(squaredFrequency));
}

/** The indices z·edge + y of the spectrum's rows, by their ky² + kz². */
export function rowsByRing(edge: number): Map<number, number[]> {
  const rings = new Map<number, number[]>();
  for (let row = 0; row < edge * edge; row++) {
    const ring = signedFrequency(row % edge, edge) ** 2 + signedFrequency(Math.floor(row / edge), edge) ** 2;
    if (!rings.has(ring)) rings.set(ring, []);
    rings.get(ring)!.push(row);
  }
  return rings;
}

export function shellsOf(edge: number, sideAngstrom: number): Shells {
  const counts = new Float64Array(shellOf(3 * (edge / 2) ** 2) + 1);
  const radii = counts.slice();
  for (const [ring, rows] of rowsByRing(edge)) {
    for (let kx = -edge / 2; kx < edge / 2; kx++) {
      const shell = shellOf(ring + kx * kx);
      counts[shell] += rows.length;
      radii[shell] += rows.length * Math.sqrt(ring + kx * kx);
    }
  }
  return { counts, q: radii.map((sum, shell) => (2 * Math.PI * sum) / counts[shell] / sideAngstrom) };
}
