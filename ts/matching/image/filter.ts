import { RealFft } from '../../compute/wasm/fft';
import { withScratch } from '../../compute/wasm/heap';
import { signedFrequency, type Grid } from '../../math/grid';

/** Visits the half spectrum of an image of `width` × `height`, with the index of each bin's real part. */
export function forEachBin(width: number, height: number, visit: (at: number, kx: number, ky: number) => void): void {
  for (let row = 0, at = 0; row < height; row++) {
    const ky = signedFrequency(row, height);
    for (let kx = 0; 2 * kx <= width; kx++, at += 2) visit(at, kx, ky);
  }
}

/** The image, after `edit` has changed its half spectrum in place. */
export function editSpectrum(image: Grid, edit: (spectrum: Float32Array) => void): Grid {
  return withScratch((heap) => {
    const fft = new RealFft(heap, image.size);
    const pixels = heap.array(Float32Array, image.values);
    const spectrum = heap.array(Float32Array, fft.spectrumLength);
    fft.forward(pixels, spectrum);
    edit(spectrum);
    fft.inverse(spectrum, pixels);
    const values = pixels.slice();
    for (let index = 0; index < values.length; index++) values[index] /= values.length;
    return { ...image, values };
  });
}
