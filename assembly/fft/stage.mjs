// Writes the loops round the butterflies. Twiddles go on the outputs of the stage before the one that needs them, where
// each can be loaded as it is used and takes no register from the butterfly.
import { dft } from './butterfly.mjs';
import { Code } from './code.mjs';

const RADICES = [2, 3, 4, 5, 6, 7, 8, 9, 10, 12];

/** Whether a butterfly of this radix fills the sixteen vector registers of x86. */
export const isCrowded = (radix) => radix > 4;

export const IMPORTS = "import { multiplyAdd, multiplySubtract } from '../../assembly/common/simd';\n";

/** One function for each radix, whose body `bodyOf` writes, and one that picks among them by its first argument. */
export function forEachRadix(name, parameters, bodyOf, { returns = 'void', radices = RADICES } = {}) {
  const declared = parameters.map((parameter) => `${parameter}: usize`).join(', ');
  const call = (radix) => `${name}${radix}(${parameters.join(', ')})`;
  const cases = radices.map(
    (radix) => `case ${radix}: ${returns === 'void' ? `${call(radix)}; return` : `return ${call(radix)}`};`,
  );
  const functions = radices.map((radix) => `function ${name}${radix}(${declared}): ${returns} {\n${bodyOf(radix)}\n}`);
  return `${functions.join('\n')}
export function ${name}(radix: i32, ${declared}): ${returns} {
switch (radix) {\n${cases.join('\n')}\n}
${returns === 'void' ? '' : 'return unreachable();'}
}\n`;
}

/** A stage whose last argument is its twiddles, or zero. They repeat; their first word is the address of their end. */
export function withAndWithoutTwiddles(name, parameters, bodyOf, radices) {
  const given = ['radix', ...parameters].join(', ');
  return `${forEachRadix(`${name}Plain`, parameters, (radix) => bodyOf(radix, false), { radices })}
${forEachRadix(`${name}Twiddled`, [...parameters, 'twiddles'], (radix) => `const lastTwiddle = load<u32>(twiddles);\nlet twiddle = twiddles + 8;\n${bodyOf(radix, true)}`, { radices })}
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
export function firstStage(
  radix,
  twiddled,
  input,
  { advance = '', crowded = isCrowded(radix), Arithmetic = Code } = {},
) {
  const code = new Arithmetic({ crowded });
  const output = (k, value) => code.store('at', twiddled && k > 0 ? timesTwiddle(code, value, k) : value, 32 * k);
  dft(code, radix, (n) => input(code, n), output);
  if (twiddled) code.line(`twiddle += ${8 * radix}; ${NEXT_BLOCK}`);
  return code.inside((body) => `let at = strip;\ndo {\n${body}\n${advance}\nat += ${32 * radix};\n} while (at < end);`);
}

/** A loop of butterflies whose elements lie `span` bytes apart. */
export function laterStage(radix, twiddled, Arithmetic = Code) {
  const code = new Arithmetic({ crowded: isCrowded(radix) });
  const output = (k, value) => code.store(`at + ${k} * span`, twiddled ? timesTwiddle(code, value, k) : value);
  dft(code, radix, (n) => code.load(`at + ${n} * span`), output);
  if (twiddled) code.line(`twiddle += ${8 * radix};`);
  return code.inside(
    (body) => `for (let at = strip; at < end; at += ${radix - 1} * span) {
const blockEnd = at + span;
do {\n${body}\nat += 32;\n} while (at < blockEnd);
${twiddled ? NEXT_BLOCK : ''}
}`,
  );
}
