// The Correlator contract written out as plain sums in doubles. It shares no code with any back end.
import { SUM_QUANTUM } from '../../ts/compute/correlator';

const wrap = (index, period) => ((index % period) + period) % period;

function bin({ reach, values }, x, y, z) {
  const sign = x < 0 ? -1 : 1;
  const at = 2 * (((sign * z + reach) * (2 * reach + 1) + sign * y + reach) * (reach + 1) + sign * x);
  return [values[at], sign * values[at + 1]];
}

function interpolate(volume, point) {
  const sum = [0, 0];
  for (let corner = 0; corner < 8; corner++) {
    const node = point.map((coordinate, axis) => Math.floor(coordinate) + ((corner >> axis) & 1));
    const weight = node.reduce((product, index, axis) => product * (1 - Math.abs(point[axis] - index)), 1);
    bin(volume, ...node).forEach((part, index) => (sum[index] += weight * part));
  }
  return sum;
}

/** One rotation's template: `norm(layer)`, and `valueAt(layer, x, y)` at a position of the layer. */
export function referenceTemplate({ volume, width, height, box }, rotation) {
  const half = box / 2;
  const cosines = Float64Array.from({ length: box }, (_, step) => Math.cos((2 * Math.PI * step) / box));
  const sines = Float64Array.from({ length: box }, (_, step) => Math.sin((2 * Math.PI * step) / box));
  const power = new Float64Array(box * box);
  const pixels = new Float64Array(box * box);
  for (let ky = -half; ky < half; ky++) {
    const rowReal = new Float64Array(box);
    const rowImaginary = new Float64Array(box);
    for (let kx = -half; kx < half; kx++) {
      if (kx * kx + ky * ky >= half * half) continue;
      const point = [0, 1, 2].map((axis) => ((rotation[axis] * kx + rotation[3 + axis] * ky) * volume.edge) / box);
      const [real, imaginary] = interpolate(volume, point);
      power[wrap(ky, box) * box + wrap(kx, box)] = real * real + imaginary * imaginary;
      for (let x = 0; x < box; x++) {
        const step = wrap(kx * (x - half), box);
        rowReal[x] += real * cosines[step] - imaginary * sines[step];
        rowImaginary[x] += real * sines[step] + imaginary * cosines[step];
      }
    }
    for (let y = 0; y < box; y++) {
      const step = wrap(ky * (y - half), box);
      for (let x = 0; x < box; x++) pixels[y * box + x] += rowReal[x] * cosines[step] - rowImaginary[x] * sines[step];
    }
  }

  const norms = new Map();
  function norm(layer) {
    if (!norms.has(layer)) norms.set(layer, Math.sqrt(power.reduce((sum, p, k) => sum + p * layer.normWeights[k], 0)));
    return norms.get(layer);
  }
  function valueAt(layer, px, py) {
    let sum = 0;
    for (let y = 0; y < box; y++) {
      const row = ((py + y - half + height) % height) * width;
      for (let x = 0; x < box; x++) sum += layer.pixels[row + ((px + x - half + width) % width)] * pixels[y * box + x];
    }
    return sum / norm(layer);
  }
  return { norm, valueAt };
}

export function openReferenceCorrelator(setup) {
  let layers = [];
  let sums = [];
  const zeroSums = () => layers.map(({ window }) => new Float64Array(2 * window.width * window.height));
  return {
    backend: 'cpu',
    workers: 1,
    concurrency: 1,
    async load(given) {
      layers = given;
      sums = zeroSums();
    },
    async correlate(rotations) {
      const hits = [];
      const norms = [];
      const blockSums = zeroSums();
      for (let rotation = 0; rotation < rotations.length / 9; rotation++) {
        const template = referenceTemplate(setup, rotations.subarray(9 * rotation, 9 * rotation + 9));
        layers.forEach((given, layer) => {
          const { x, y, width, height } = given.window;
          norms.push(template.norm(given));
          for (let position = 0; position < width * height; position++) {
            const value = template.valueAt(given, x + (position % width), y + Math.floor(position / width));
            if (value > setup.threshold) hits.push({ rotation, layer, position, value });
            blockSums[layer][position] += value;
            blockSums[layer][width * height + position] += value * value;
          }
        });
      }
      blockSums.forEach((values, layer) =>
        values.forEach((value, index) => (sums[layer][index] += Math.round(value / SUM_QUANTUM) * SUM_QUANTUM)),
      );
      return { hits, norms: Float32Array.from(norms) };
    },
    async takeSums() {
      const taken = sums;
      sums = zeroSums();
      return taken;
    },
    close() {},
  };
}
