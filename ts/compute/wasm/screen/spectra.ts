/**
 * The screen's spectra in 16-bit integers: which columns they hold, and how they are scaled.
 *
 * A template's amplitude spans several decades. So it is divided by its mean in each shell, and the image is multiplied
 * by the same, which leaves their product alone and both of them well inside 16 bits.
 */
import { range } from 'd3-array';
import { signedFrequency } from '../../../math/grid';
import { shellsOf } from '../../fourier-shells';
import type { ScreenSetup } from '../../screener';
import { RealFft } from '../fft';
import type { Heap } from '../heap';
import type { StripPlan } from '../strip-plan';

export const LANES = 8;
/** Both spectra have about this rms, which leaves room for 16 times as much. Their product has a sixteenth of it. */
const SPECTRUM_RMS = 2048;
/** A column's transform is given about this rms, since those near kx = 0 are several times stronger. */
const COLUMN_RMS = 1000;
export const FRACTION_UNIT = 32768;

/** The kx of each lane of each column strip: all of the band, and a few beyond to fill the last strip. */
export function columnsOf({ width, bandLimit }: ScreenSetup): number[] {
  const count = Math.min(width, LANES * Math.ceil((2 * Math.ceil(bandLimit * width) - 1) / LANES));
  return range(count).map((column) => (column < count / 2 ? column : column - count + width));
}

export interface LayerSpectrum {
  address: number;
  /** The rms of its correlations with a typical template, and how many of their units make one of a float's. */
  outputRms: number;
  unitsPerValue: number;
}

export class ScreenSpectra {
  readonly columns: number[];
  readonly bytes: number;
  /** For the kernel that turns a pair of templates into integers. */
  readonly templateGains: number;
  /** The template's typical amplitude at each lane of a spectrum, or zero outside the band. */
  private readonly amplitudes: Float32Array;
  /** For each lane, its bin in an image's half spectrum: negative where that holds the conjugate. */
  private readonly bins: Int32Array;
  private readonly shellAmplitudes: Float64Array;
  private readonly fft: RealFft;

  constructor(
    private readonly heap: Heap,
    private readonly setup: ScreenSetup,
    alongY: StripPlan,
  ) {
    const { width, height, box, volume, bandLimit } = setup;
    const { power } = shellsOf(volume);
    // A round particle's shells have gaps, which the box's edge fills in.
    this.shellAmplitudes = power.map((_, shell) =>
      Math.sqrt(Math.max(...power.subarray(Math.max(0, shell - 2), shell + 3))),
    );
    this.columns = columnsOf(setup);
    this.bytes = 4 * this.columns.length * height;
    this.fft = new RealFft(heap, [width, height, 1]);
    this.amplitudes = new Float32Array(this.columns.length * height);
    this.bins = new Int32Array(this.amplitudes.length);
    const gains = heap.array(Float32Array, this.amplitudes.length);
    this.templateGains = gains.byteOffset;
    this.columns.forEach((kx, column) => {
      const isMirrored = 2 * kx > width;
      alongY.inputAt.forEach((ky, position) => {
        const lane = LANES * (Math.floor(column / LANES) * height + position) + (column % LANES);
        const frequency = Math.sqrt(
          (signedFrequency(kx, width) / width) ** 2 + (signedFrequency(ky, height) / height) ** 2,
        );
        const amplitude = frequency < bandLimit ? this.amplitudeAt(frequency) : 0;
        this.amplitudes[lane] = amplitude;
        this.bins[lane] = isMirrored
          ? -(((height - ky) % height) * this.fft.rowBins + width - kx)
          : ky * this.fft.rowBins + kx;
        gains[lane] = amplitude > 0 ? SPECTRUM_RMS / (box * box * amplitude) : 0;
      });
    });
  }

  /** The norm of a typical template under a layer's weights. */
  typicalNorm(normWeights: Float32Array): number {
    const { box } = this.setup;
    const frequencyOf = (bin: number): number =>
      Math.hypot(signedFrequency(bin % box, box), signedFrequency(Math.floor(bin / box), box)) / box;
    return Math.sqrt(
      normWeights.reduce((sum, weight, bin) => sum + weight * this.amplitudeAt(frequencyOf(bin)) ** 2, 0),
    );
  }

  /** The conjugate of a layer's spectrum. A layer that is mostly empty is scaled as if noise filled it. */
  ofLayer(pixels: Float32Array, typicalNorm: number): LayerSpectrum {
    const { heap, amplitudes, bins } = this;
    const { width, height, box } = this.setup;
    const integers = heap.array(Int16Array, this.bytes / 2);
    return heap.scoped(() => {
      const half = heap.array(Float32Array, this.fft.spectrumLength);
      this.fft.forward(heap.array(Float32Array, pixels), half);
      let power = 0;
      for (let lane = 0; lane < bins.length; lane++) {
        const at = 2 * Math.abs(bins[lane]);
        power += amplitudes[lane] ** 2 * (half[at] ** 2 + half[at + 1] ** 2);
      }
      const valuesPerBin = (box * box) / (width * height);
      const valueRms = Math.max(typicalNorm, valuesPerBin * Math.sqrt(power));
      const outputRms = COLUMN_RMS * Math.sqrt(this.columns.length);
      const unitsPerValue = valueRms > 0 ? outputRms / valueRms : 0;
      const scale = (unitsPerValue * valuesPerBin * FRACTION_UNIT) / SPECTRUM_RMS;
      const rounded = (value: number): number => Math.max(-32767, Math.min(32767, Math.round(value)));
      for (let lane = 0; lane < bins.length; lane++) {
        const from = 2 * Math.abs(bins[lane]);
        const to = 2 * lane - (lane % LANES);
        const gain = scale * amplitudes[lane];
        integers[to] = rounded(gain * half[from]);
        integers[to + LANES] = rounded((bins[lane] < 0 ? gain : -gain) * half[from + 1]);
      }
      return { address: integers.byteOffset, outputRms, unitsPerValue };
    });
  }

  private amplitudeAt(cyclesPerPixel: number): number {
    return this.shellAmplitudes[Math.round(cyclesPerPixel * this.setup.volume.edge)] ?? 0;
  }
}
