// The two FFT stages that the search fuses with its own work, unrolled for each radix.
import { dft } from '../fft/butterfly.mjs';
import { Code } from '../fft/code.mjs';
import { firstStage, forEachRadix, IMPORTS, isCrowded, withAndWithoutTwiddles } from '../fft/stage.mjs';

/** A first stage whose inputs are the products of a template's and an image's spectrum. */
function productStage(radix, twiddled) {
  const product = (code, n) => code.times(code.load('template', 32 * n), code.load('image', 32 * n));
  return firstStage(radix, twiddled, product, { advance: `template += ${32 * radix}; image += ${32 * radix};` });
}

/**
 * A last stage that stores no output. Real and imaginary parts, each times its own of the two `scales`, are two
 * templates' values: it adds them and their squares to `sums`, in the order of their making, and returns the largest.
 */
function summingStage(radix) {
  const code = new Code({ crowded: isCrowded(radix) });
  const output = (k, { re, im }) => {
    const first = code.multiply(re, 'firstScale');
    const second = code.multiply(im, 'secondScale');
    const sums = code.load('sums', 32 * k);
    const squares = code.multiplyAdd(first, first, code.multiplyAdd(second, second, sums.im));
    code.store('sums', { re: code.add(sums.re, code.add(first, second)), im: squares }, 32 * k);
    code.line(`largest = f32x4.pmax(largest, f32x4.pmax(${first}, ${second}));`);
    if (k % 2) code.settle('largest');
  };
  dft(code, radix, (n) => code.load(`at + ${n} * span`), output);
  return code.inside(
    (body) => `const firstScale = v128.load32_splat(scales), secondScale = v128.load32_splat(scales, 4);
let largest = f32x4.splat(-Infinity);
for (let at = strip; at < strip + span; at += 32) {\n${body}\nsums += ${32 * radix};\n}
return largest;`,
  );
}

/** The four lanes of four vectors, as four vectors. */
function transposed(code, [a, b, c, d]) {
  const mix = (x, y, lanes) => code.value(`${lanes.length === 4 ? 'f32x4' : 'i64x2'}.shuffle(${x}, ${y}, ${lanes})`);
  const halves = [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ].map((lanes) => [mix(a, b, lanes), mix(c, d, lanes)]);
  const vectors = halves.flatMap(([x, y]) => [mix(x, y, [0, 2]), mix(x, y, [1, 3])]);
  code.settle(...vectors);
  return vectors;
}

/**
 * A first stage that runs across strips which lie `step` bytes apart, with their four elements at a, b, c and d as its
 * lanes. A butterfly takes radix/4 strips: its input n is lane n ÷ (radix/4) of strip n mod (radix/4).
 */
function crossingStage(radix, twiddled) {
  const strips = radix / 4;
  const groups = [];
  const input = (code, n) => {
    const strip = n % strips;
    groups[strip] ??= [0, 16].map((part) =>
      transposed(
        code,
        ['a', 'b', 'c', 'd'].map((row) => code.value(`v128.load(${row} + ${strip} * step, ${part})`)),
      ),
    );
    return { re: groups[strip][0][Math.floor(n / strips)], im: groups[strip][1][Math.floor(n / strips)] };
  };
  return firstStage(radix, twiddled, input, {
    advance: ['a', 'b', 'c', 'd'].map((row) => `${row} += ${strips} * step;`).join(' '),
    crowded: true,
  });
}

export default [
  IMPORTS,
  withAndWithoutTwiddles('productStage', ['strip', 'end', 'template', 'image'], productStage),
  withAndWithoutTwiddles('crossingStage', ['strip', 'end', 'a', 'b', 'c', 'd', 'step'], crossingStage, [4, 8, 12]),
  forEachRadix('summingStage', ['strip', 'span', 'scales', 'sums'], summingStage, { returns: 'v128' }),
].join('\n');
