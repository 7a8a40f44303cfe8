/**
 * A micrograph's power spectrum in polar bins. A shell is a range of k², and a sector a range of directions. Thon rings
 * are evenly spaced in k², so shells of one width sample all rings equally well.
 */
import { fastLength, RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import { signedFrequency } from '../../math/grid';
import { totalOf } from '../image/cells';
import { windowQuietPart, type FlatImage } from '../image/flatten';
import { filterStartOf } from '../image/noise-spectrum';
import { Rings } from '../image/rings';

/** They span half a turn. */
export const SECTORS = 48;
/** In 1/Å². At 8 µm and 200 kV a ring is five shells wide. */
export const SHELL_WIDTH = 1e-4;
const FINEST_ANGSTROM = 2;

/** Each array has a value for each bin, at `shell * SECTORS + sector`. */
export interface PolarSpectrum {
  shells: number;
  /** The shells before this one are empty. */
  firstShell: number;
  /** How many Fourier pixels share one independent value, since the noise fills only part of the image. */
  redundancy: number;
  /** The sum of the power of the bin's Fourier pixels. */
  powers: Float64Array;
  counts: Float64Array;
  /** The mean k² of those pixels. */
  squares: Float64Array;
  /** The means of the cosine and sine of twice their direction. */
  cosines: Float64Array;
  sines: Float64Array;
}

/** From `coarsestAngstrom` to the Nyquist frequency, or to the start of a filter. */
export function polarSpectrumOf(flat: FlatImage, coarsestAngstrom: number): PolarSpectrum {
  const { size, pixelAngstrom } = flat.image;
  const width = fastLength(size[0]);
  const height = fastLength(size[1]);
  return withScratch((heap) => {
    const fft = new RealFft(heap, [width, height, 1]);
    const pixels = heap.array(Float32Array, width * height).fill(0);
    const transform = heap.array(Float32Array, fft.spectrumLength);
    const windowSquares = windowQuietPart(flat, pixels, width);
    const redundancy = redundancyOf(flat, pixels, width);
    fft.forward(pixels, transform);
    const ringPowers = new Rings(width, height, pixelAngstrom).powersOf(transform, windowSquares, true);
    const limit = Math.min(1 / FINEST_ANGSTROM, 0.5 / pixelAngstrom, filterStartOf(ringPowers, pixelAngstrom));
    const spectrum = emptySpectrum(Math.floor(limit ** 2 / SHELL_WIDTH), coarsestAngstrom, redundancy);
    // The axes are left out, since cameras leave their marks there.
    for (let row = 1; row < height; row++) {
      const ky = signedFrequency(row, height) / (height * pixelAngstrom);
      addRow(
        spectrum,
        transform.subarray(2 * row * fft.rowBins, 2 * (row + 1) * fft.rowBins),
        ky,
        width * pixelAngstrom,
      );
    }
    for (const sums of [spectrum.squares, spectrum.cosines, spectrum.sines]) {
      for (let bin = 0; bin < sums.length; bin++) sums[bin] /= spectrum.counts[bin] || 1;
    }
    return spectrum;
  });
}

/** For a window w it is mean(w⁴) / mean(w²)². The cells' variances stand for w², so uneven noise counts too. */
function redundancyOf({ cells }: FlatImage, pixels: Float32Array, stride: number): number {
  const variances = cells.meanSquares(pixels, stride);
  const padding = pixels.length / (cells.width * cells.height);
  return (padding * cells.count * totalOf(variances.map((variance) => variance ** 2))) / totalOf(variances) ** 2;
}

function emptySpectrum(shells: number, coarsestAngstrom: number, redundancy: number): PolarSpectrum {
  const zeros = (): Float64Array => new Float64Array(shells * SECTORS);
  const firstShell = Math.max(1, Math.floor(coarsestAngstrom ** -2 / SHELL_WIDTH));
  return {
    shells,
    firstShell,
    redundancy,
    powers: zeros(),
    counts: zeros(),
    squares: zeros(),
    cosines: zeros(),
    sines: zeros(),
  };
}

function addRow(spectrum: PolarSpectrum, row: Float32Array, ky: number, widthAngstrom: number): void {
  const { shells, firstShell, powers, counts, squares, cosines, sines } = spectrum;
  for (let column = 1; 2 * column < row.length; column++) {
    const kx = column / widthAngstrom;
    const square = kx * kx + ky * ky;
    const shell = Math.floor(square / SHELL_WIDTH);
    if (shell >= shells) return;
    if (shell < firstShell) continue;
    const bin = shell * SECTORS + sectorOf(kx, ky);
    powers[bin] += row[2 * column] ** 2 + row[2 * column + 1] ** 2;
    counts[bin]++;
    squares[bin] += square;
    cosines[bin] += (kx * kx - ky * ky) / square;
    sines[bin] += (2 * kx * ky) / square;
  }
}

export function sectorOf(kx: number, ky: number): number {
  return Math.min(SECTORS - 1, Math.floor((Math.atan(ky / kx) / Math.PI + 0.5) * SECTORS));
}

/** The direction of a sector's middle, from the x axis. */
export function sectorAngleRad(sector: number): number {
  return ((sector + 0.5) / SECTORS - 0.5) * Math.PI;
}

/** The k² of a shell's middle. */
export function squareOf(shell: number): number {
  return (shell + 0.5) * SHELL_WIDTH;
}

export function shellOf(resolutionAngstrom: number): number {
  return Math.floor(resolutionAngstrom ** -2 / SHELL_WIDTH);
}

/** The sum over each shell's sectors. */
export function shellSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length / SECTORS);
  for (let bin = 0; bin < values.length; bin++) sums[Math.floor(bin / SECTORS)] += values[bin];
  return sums;
}
