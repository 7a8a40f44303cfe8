// The stages of the FFT, unrolled for each radix. strip.ts says how they fit together.
import { Code, dft, firstStage, forEachRadix, IMPORTS, stridedInput } from './butterfly.mjs';

function laterStage(radix, twiddled) {
  const code = new Code();
  dft(code, radix, stridedInput(code, twiddled)).forEach((output, k) => code.store(`at + ${k} * span`, output));
  return `for (let block = strip; block < end; block += ${radix} * span) {
${twiddled ? 'let twiddle = twiddles;' : ''}
for (let at = block; at < block + span; at += 32) {\n${code}\n${twiddled ? `twiddle += ${8 * (radix - 1)};` : ''}\n}
}`;
}

export default [
  IMPORTS,
  forEachRadix('firstStage', ['strip', 'end'], (radix) => firstStage(radix, (code, n) => code.load('at', 32 * n), '')),
  forEachRadix('gatheringStage', ['strip', 'end', 'source', 'offsets'], (radix) =>
    firstStage(radix, (code, n) => code.load(code.value(`source + load<u32>(offsets, ${4 * n})`)), `offsets += ${4 * radix};`),
  ),
  forEachRadix('plainStage', ['strip', 'end', 'span'], (radix) => laterStage(radix, false)),
  forEachRadix('twiddledStage', ['strip', 'end', 'span', 'twiddles'], (radix) => laterStage(radix, true)),
].join('\n');
