// Micrographs of noise with Thon rings and common flaws. They share no code with the engine, so that they can check it.

/** Seeded uniform and normal numbers. */
export function randomOf(seed) {
  let state = (Math.imul(seed + 1, 0x9e3779b1) | 1) >>> 0;
  const uniform = (low = 0, high = 1) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return low + ((high - low) * (state >>> 0)) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(uniform(0, 2 * Math.PI)) };
}

/** The unitary transform of a square whose edge is a power of two, in place. */
function transform(real, imaginary, edge, sign) {
  const cosines = Float64Array.from({ length: edge }, (_, at) => Math.cos((2 * Math.PI * at) / edge));
  const sines = Float64Array.from({ length: edge }, (_, at) => sign * Math.sin((2 * Math.PI * at) / edge));
  const reversed = new Int32Array(edge);
  for (let at = 1; at < edge; at++) reversed[at] = (reversed[at >> 1] + (at & 1) * edge) >> 1;
  const re = new Float64Array(edge);
  const im = new Float64Array(edge);
  for (const step of [1, edge]) {
    for (let start = 0; start < (edge * edge) / step; start += edge / step) {
      for (let at = 0; at < edge; at++) {
        re[reversed[at]] = real[start + at * step];
        im[reversed[at]] = imaginary[start + at * step];
      }
      for (let half = 1; half < edge; half *= 2) {
        for (let first = 0; first < edge; first += 2 * half) {
          for (let a = first, b = first + half, turn = 0; a < first + half; a++, b++, turn += edge / (2 * half)) {
            const x = re[b] * cosines[turn] - im[b] * sines[turn];
            const y = re[b] * sines[turn] + im[b] * cosines[turn];
            re[b] = re[a] - x;
            im[b] = im[a] - y;
            re[a] += x;
            im[a] += y;
          }
        }
      }
      for (let at = 0; at < edge; at++) {
        real[start + at * step] = re[at] / Math.sqrt(edge);
        imaginary[start + at * step] = im[at] / Math.sqrt(edge);
      }
    }
  }
}

function backWithGains(real, imaginary, edge, pixelAngstrom, gainAt) {
  const frequency = (index) => (2 * index < edge ? index : index - edge) / (edge * pixelAngstrom);
  for (let at = 0; at < real.length; at++) {
    const gain = gainAt(frequency(at % edge), frequency(Math.floor(at / edge)));
    real[at] *= gain;
    imaginary[at] *= gain;
  }
  transform(real, imaginary, edge, 1);
  return { size: [edge, edge, 1], pixelAngstrom, values: real };
}

/** Gaussian noise whose power at (kx, ky), in 1/Å, is `powerAt`; 1 everywhere gives unit variance. */
export function noiseImage(edge, pixelAngstrom, seed, powerAt = () => 1) {
  const { normal } = randomOf(seed);
  const part = () => new Float32Array(edge * edge).map(normal);
  return backWithGains(part(), part(), edge, pixelAngstrom, (kx, ky) => Math.sqrt(powerAt(kx, ky)));
}

/** A square image, filtered by a function of the frequency in 1/Å. */
export function filtered({ size: [edge], pixelAngstrom, values }, gainAt) {
  const real = values.slice();
  const imaginary = new Float32Array(real.length);
  transform(real, imaginary, edge, -1);
  return backWithGains(real, imaginary, edge, pixelAngstrom, (kx, ky) => gainAt(Math.hypot(kx, ky)));
}

export const cosineLowPass = (fromAngstrom, toAngstrom) => (k) => {
  const along = (k - 1 / fromAngstrom) / (1 / toAngstrom - 1 / fromAngstrom);
  return (1 + Math.cos(Math.PI * Math.max(0, Math.min(1, along)))) / 2;
};

/**
 * The power of shot noise and of a sample seen through the CTF of Rohou and Grigorieff (2015), with Cs 2.7 mm and 7%
 * amplitude contrast. The sample's power is `strength` at 10 Å, falls with a B-factor, and rises steeply beyond 20 Å.
 */
export function thonPower({ kilovolts = 300, defocus, phaseShiftRad = 0, strength = 0.2, bFactor = 100 }) {
  const wavelength = { 200: 0.025079, 300: 0.019687 }[kilovolts];
  const { firstAngstrom, secondAngstrom, angleRad } = defocus;
  return (kx, ky) => {
    const k2 = kx * kx + ky * ky;
    const turn = Math.cos(2 * (Math.atan2(ky, kx) - angleRad));
    const along = (firstAngstrom + secondAngstrom + (firstAngstrom - secondAngstrom) * turn) / 2;
    const phase = Math.PI * wavelength * k2 * (along - 0.5 * wavelength ** 2 * k2 * 2.7e7) + phaseShiftRad + 0.07;
    const sample = strength * (Math.exp((-bFactor * (k2 - 0.01)) / 2) + 30 * Math.exp(-1500 * k2));
    return 1 + sample * Math.sin(phase) ** 2;
  };
}

/** The image with `valueAt(value, x, y)` in each pixel. */
export function mapped(image, valueAt) {
  const [width] = image.size;
  return { ...image, values: image.values.map((value, at) => valueAt(value, at % width, Math.floor(at / width))) };
}

export function cropped({ size, pixelAngstrom, values }, left, top, width, height) {
  const blank = { size: [width, height, 1], pixelAngstrom, values: new Float32Array(width * height) };
  return mapped(blank, (_, x, y) => values[(top + y) * size[0] + left + x]);
}

/** Takes an image of unit noise as counts of 40 electrons a pixel, of which `shareAt(x, y)` get through. */
export function dimmed(image, shareAt) {
  return mapped(image, (value, x, y) => 40 * shareAt(x, y) + Math.sqrt(40 * shareAt(x, y)) * value);
}

/** Adds a dense ball, such as a piece of ice, which is `depth` dark at its centre. */
export function withBlob(image, centreX, centreY, radius, depth) {
  const inside = (x, y) => Math.max(0, 1 - ((x - centreX) ** 2 + (y - centreY) ** 2) / radius ** 2);
  return mapped(image, (value, x, y) => value - depth * Math.sqrt(inside(x, y)));
}
