// The stages of the FFT, unrolled for each radix. strip.ts says how they fit together.
import { firstStage, IMPORTS, laterStage, withAndWithoutTwiddles } from './stage.mjs';

const inPlace = (code, n) => code.load('at', 32 * n);
const gathered = (code, n) => code.load(code.value(`source + load<u32>(offsets, ${4 * n})`));

export default [
  IMPORTS,
  withAndWithoutTwiddles('firstStage', ['strip', 'end'], (radix, twiddled) => firstStage(radix, twiddled, inPlace)),
  withAndWithoutTwiddles('gatheringStage', ['strip', 'end', 'source', 'offsets'], (radix, twiddled) =>
    firstStage(radix, twiddled, gathered, { advance: `offsets += ${4 * radix};` }),
  ),
  withAndWithoutTwiddles('laterStage', ['strip', 'end', 'span'], laterStage),
].join('\n');
