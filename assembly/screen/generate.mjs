// The stages of the screen's FFT in 16-bit integers, unrolled for each radix.
import { dft } from '../fft/butterfly.mjs';
import { firstStage, forEachRadix, isCrowded, laterStage, withAndWithoutTwiddles } from '../fft/stage.mjs';
import { FixedPointCode } from './fixed-point.mjs';

const inPlace = (code, n) => code.load('at', 32 * n);

/** A first stage whose inputs are the products of a template's and an image's spectrum. */
function productStage(radix, twiddled) {
  const product = (code, n) => code.times(code.load('template', 32 * n), code.load('image', 32 * n));
  const advance = `template += ${32 * radix}; image += ${32 * radix};`;
  return firstStage(radix, twiddled, product, { advance, Arithmetic: FixedPointCode });
}

/** A last stage that stores no output, and returns the largest in each lane. */
function largestStage(radix) {
  const code = new FixedPointCode({ crowded: isCrowded(radix) });
  const output = (k, { re, im }) => {
    code.line(`largest = i16x8.max_s(largest, i16x8.max_s(${re}, ${im}));`);
    if (k % 2) code.settle('largest');
  };
  dft(code, radix, (n) => code.load(`at + ${n} * span`), output);
  return code.inside(
    (body) => `let largest = i16x8.splat(0);
for (let at = strip; at < strip + span; at += 32) {\n${body}\n}
return largest;`,
  );
}

export default [
  "import { timesFraction } from '../../assembly/common/simd';\n",
  withAndWithoutTwiddles('productStage', ['strip', 'end', 'template', 'image'], productStage),
  withAndWithoutTwiddles('firstStage', ['strip', 'end'], (radix, twiddled) =>
    firstStage(radix, twiddled, inPlace, { Arithmetic: FixedPointCode }),
  ),
  withAndWithoutTwiddles('laterStage', ['strip', 'end', 'span'], (radix, twiddled) =>
    laterStage(radix, twiddled, FixedPointCode),
  ),
  forEachRadix('largestStage', ['strip', 'span'], largestStage, { returns: 'v128' }),
].join('\n');
