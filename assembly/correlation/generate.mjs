// The two FFT stages that the search fuses with its own work, unrolled for each radix.
import { Code, dft } from '../fft/butterfly.mjs';
import { firstStage, forEachRadix, IMPORTS, withAndWithoutTwiddles } from '../fft/stage.mjs';

/** A first stage whose inputs are the products of a template's and an image's spectrum. */
function productStage(radix, twiddled) {
  const product = (code, n) => code.times(code.load('template', 32 * n), code.load('image', 32 * n));
  return firstStage(radix, twiddled, product, `template += ${32 * radix}; image += ${32 * radix};`);
}

/**
 * A last stage that stores no output. Real and imaginary parts, each times its own of the two `scales`, are two
 * templates' values: it adds them and their squares to `sums`, in the order of their making, and returns the largest.
 */
function summingStage(radix) {
  const code = new Code();
  dft(code, radix, (n) => code.load(`at + ${n} * span`)).forEach(({ re, im }, k) => {
    const [first, second] = [code.multiply(re, 'firstScale'), code.multiply(im, 'secondScale')];
    const sums = code.load('sums', 32 * k);
    const squares = code.multiplyAdd(first, first, code.multiplyAdd(second, second, sums.im));
    code.store('sums', { re: code.add(sums.re, code.add(first, second)), im: squares }, 32 * k);
    code.line(`largest = f32x4.pmax(largest, f32x4.pmax(${first}, ${second}));`);
  });
  return `const firstScale = v128.load32_splat(scales), secondScale = v128.load32_splat(scales, 4);
let largest = f32x4.splat(-Infinity);
for (let at = strip; at < strip + span; at += 32) {\n${code}\nsums += ${32 * radix};\n}
return largest;`;
}

export default [
  IMPORTS,
  withAndWithoutTwiddles('productStage', ['strip', 'end', 'template', 'image'], productStage),
  forEachRadix('summingStage', ['strip', 'span', 'scales', 'sums'], summingStage, 'v128'),
].join('\n');
