/** The layers as the device holds them: spectra, weights and, unless only hits are wanted, sums. */
import { range } from 'd3-array';
import { SUM_QUANTUM, type CorrelatorSetup, type Layer } from '../../correlator';
import { RealFft } from '../../wasm/fft';
import { withScratch } from '../../wasm/heap';
import type { Gpu } from '../gpu';

/** Uploads and read-backs are staged in host memory, so even a device that binds more gets buffers of this size. */
const MAX_GROUP_BYTES = 2 ** 28;
/** A position's two totals. */
const TOTAL_BYTES = 16;

/** As many layers as share buffers, with all that the device keeps for them. */
export interface LayerGroup {
  /** How many layers come before it. */
  start: number;
  /** How many positions each layer's window has. */
  positions: number[];
  buffers: Record<'windows' | 'spectra' | 'weights', GPUBuffer>;
  /** A screen has none. */
  sums?: Record<'blockSums' | 'totals', GPUBuffer>;
}

const spectrumBytesOf = ({ width, height }: CorrelatorSetup): number => 8 * (width / 2 + 1) * height;

/**
 * The spectrum as columns.wgsl reads it, with the inverse transform's factor. The layer is rolled first, so that a
 * template that lies in the corner of its padding puts the window's first position at the origin.
 */
function spectrumOf({ width, height, box }: CorrelatorSetup, { pixels, window }: Layer): Float32Array {
  return withScratch((heap) => {
    const fft = new RealFft(heap, [width, height, 1]);
    const rolled = heap.array(Float32Array, width * height);
    const byRow = heap.array(Float32Array, fft.spectrumLength);
    const left = (window.x - box / 2 + width) % width;
    const top = (window.y - box / 2 + height) % height;
    for (let y = 0; y < height; y++) {
      const start = ((y + top) % height) * width;
      rolled.set(pixels.subarray(start + left, start + width), y * width);
      rolled.set(pixels.subarray(start, start + left), (y + 1) * width - left);
    }
    fft.forward(rolled, byRow);

    const byColumn = new Float32Array(byRow.length);
    const scale = 1 / (width * height);
    for (let kx = 0, to = 0; kx < fft.rowBins; kx++) {
      for (let from = 2 * kx; from < byRow.length; from += 2 * fft.rowBins) {
        byColumn[to++] = scale * byRow[from];
        byColumn[to++] = scale * byRow[from + 1];
      }
    }
    return byColumn;
  });
}

/** The weights of kx ≥ 0. */
function halfWeights(box: number, { normWeights }: Layer): Float32Array {
  const half = new Float32Array((box * box) / 2);
  for (let ky = 0; ky < box; ky++) half.set(normWeights.subarray(ky * box, (ky + 0.5) * box), (ky * box) / 2);
  return half;
}

function uploadGroup(gpu: Gpu, setup: CorrelatorSetup, layers: readonly Layer[], start: number): LayerGroup {
  const spectrumBytes = spectrumBytesOf(setup);
  const weightBytes = 2 * setup.box ** 2;
  const spectra = gpu.allocate(layers.length * spectrumBytes);
  const weights = gpu.allocate(layers.length * weightBytes);
  const positions = layers.map(({ window }) => window.width * window.height);
  const windows = new Uint32Array(3 * layers.length);
  let sumCount = 0;
  for (const [index, layer] of layers.entries()) {
    gpu.write(spectra, spectrumOf(setup, layer), index * spectrumBytes);
    gpu.write(weights, halfWeights(setup.box, layer), index * weightBytes);
    windows.set([layer.window.width, layer.window.height, sumCount], 3 * index);
    sumCount += positions[index];
  }
  const group = { start, positions, buffers: { windows: gpu.upload(windows), spectra, weights } };
  if (setup.hitsOnly) return group;
  return { ...group, sums: { blockSums: gpu.allocate(8 * sumCount), totals: gpu.allocate(TOTAL_BYTES * sumCount) } };
}

/** Uploads the layers, in as few groups as the limit on a binding allows. */
export function uploadLayers(gpu: Gpu, setup: CorrelatorSetup, layers: readonly Layer[]): LayerGroup[] {
  const layerBytes = setup.hitsOnly ? spectrumBytesOf(setup) : TOTAL_BYTES * setup.width * setup.height;
  const fitting = Math.floor(Math.min(gpu.maxBindingBytes, MAX_GROUP_BYTES) / layerBytes);
  const size = Math.max(1, Math.min(fitting, gpu.device.limits.maxComputeWorkgroupsPerDimension));
  return range(0, layers.length, size).map((start) =>
    uploadGroup(gpu, setup, layers.slice(start, start + size), start),
  );
}

/** Reads and zeroes the totals, and returns them as `Correlator.takeSums` does. */
export async function takeTotals(gpu: Gpu, { positions, sums }: LayerGroup): Promise<Float64Array[]> {
  if (!sums) return [];
  const bytes = await gpu.checked(() => {
    const reading = gpu.read(sums.totals);
    gpu.clear(sums.totals);
    return reading;
  });
  const words = new Int32Array(bytes);
  const totalAt = (word: number): number => ((words[word] >>> 0) + words[word + 1] * 2 ** 32) * SUM_QUANTUM;
  let word = 0;
  return positions.map((count) => {
    const values = new Float64Array(2 * count);
    for (let position = 0; position < count; position++, word += 4) {
      values[position] = totalAt(word);
      values[count + position] = totalAt(word + 2);
    }
    return values;
  });
}
