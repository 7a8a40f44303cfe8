// Writes the loops round the butterflies.
//
// Two habits of V8's compiler shape them. It does all of a butterfly's loads before its arithmetic, so twiddles are applied
// to the outputs of the stage before the one that needs them, where each is loaded only as it is used. And it rebuilds a
// vector constant at every use, so constants are loaded from memory before the loop.
import { Code, dft } from './butterfly.mjs';

const RADICES = [2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 16];

export const IMPORTS = "import { multiplyAdd, multiplySubtract } from '../../assembly/common/simd';\n";

function withHoistedConstants(body) {
  const constants = new Map();
  const rest = body.replace(/f32x4\.splat\(<f32>([^)]*)\)/g, (_, text) => {
    const number = Math.fround(text);
    if (!constants.has(number)) constants.set(number, `c${constants.size}`);
    return constants.get(number);
  });
  const loads = [...constants].map(
    ([number, name]) => `const ${name} = v128.load32_splat(memory.data<f32>([${number}]));\n`,
  );
  return loads.join('') + rest;
}

/** One function for each radix, whose body `bodyOf` writes, and one that picks among them by its first argument. */
export function forEachRadix(name, parameters, bodyOf, returns = 'void') {
  const declared = parameters.map((parameter) => `${parameter}: usize`).join(', ');
  const call = (radix) => `${name}${radix}(${parameters.join(', ')})`;
  const cases = RADICES.map(
    (radix) => `case ${radix}: ${returns === 'void' ? `${call(radix)}; return` : `return ${call(radix)}`};`,
  );
  const functions = RADICES.map(
    (radix) => `function ${name}${radix}(${declared}): ${returns} {\n${withHoistedConstants(bodyOf(radix))}\n}`,
  );
  return `${functions.join('\n')}
export function ${name}(radix: i32, ${declared}): ${returns} {
switch (radix) {\n${cases.join('\n')}\n}
${returns === 'void' ? '' : 'return unreachable();'}
}\n`;
}

/** A stage whose last argument is its twiddles, or zero. They repeat; their first word is the address of their end. */
export function withAndWithoutTwiddles(name, parameters, bodyOf) {
  const given = ['radix', ...parameters].join(', ');
  return `${forEachRadix(`${name}Plain`, parameters, (radix) => bodyOf(radix, false))}
${forEachRadix(`${name}Twiddled`, [...parameters, 'twiddles'], (radix) => `const lastTwiddle = load<u32>(twiddles);\nlet twiddle = twiddles + 8;\n${bodyOf(radix, true)}`)}
export function ${name}(radix: i32, ${parameters.map((parameter) => `${parameter}: usize`).join(', ')}, twiddles: usize): void {
if (twiddles) ${name}Twiddled(${given}, twiddles);
else ${name}Plain(${given});
}\n`;
}

function timesTwiddle(code, value, k) {
  const splat = (offset) => code.value(`v128.load32_splat(twiddle, ${8 * k + offset})`);
  return code.times(value, { re: splat(0), im: splat(4) });
}

const NEXT_BLOCK = 'if (twiddle == lastTwiddle) twiddle = twiddles + 8;';

/** A loop of first-stage butterflies, whose outputs are neighbours in `strip`. `advance` moves their inputs on. */
export function firstStage(radix, twiddled, input, advance = '') {
  const code = new Code();
  dft(code, radix, (n) => input(code, n)).forEach((output, k) =>
    code.store('at', twiddled && k > 0 ? timesTwiddle(code, output, k) : output, 32 * k),
  );
  if (twiddled) code.line(`twiddle += ${8 * radix}; ${NEXT_BLOCK}`);
  return `let at = strip;\ndo {\n${code}\n${advance}\nat += ${32 * radix};\n} while (at < end);`;
}

/** A loop of butterflies whose elements lie `span` bytes apart. */
export function laterStage(radix, twiddled) {
  const code = new Code();
  dft(code, radix, (n) => code.load(`at + ${n} * span`)).forEach((output, k) =>
    code.store(`at + ${k} * span`, twiddled ? timesTwiddle(code, output, k) : output),
  );
  if (twiddled) code.line(`twiddle += ${8 * radix};`);
  return `for (let at = strip; at < end; at += ${radix - 1} * span) {
const blockEnd = at + span;
do {\n${code}\nat += 32;\n} while (at < blockEnd);
${twiddled ? NEXT_BLOCK : ''}
}`;
}
