// Writes straight-line AssemblyScript for small forward DFTs. A value is { re, im }: two vectors of four lanes.

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Collects statements, and names each intermediate vector. */
export class Code {
  lines = [];

  line(text) {
    this.lines.push(text);
  }

  value(expression) {
    const name = `t${this.lines.length}`;
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  add = (a, b) => this.value(`f32x4.add(${a}, ${b})`);
  subtract = (a, b) => this.value(`f32x4.sub(${a}, ${b})`);
  multiply = (a, b) => this.value(`f32x4.mul(${a}, ${b})`);
  multiplyAdd = (a, b, c) => this.value(`multiplyAdd(${a}, ${b}, ${c})`);
  multiplySubtract = (a, b, c) => this.value(`multiplySubtract(${a}, ${b}, ${c})`);

  load(address, offset = 0) {
    return {
      re: this.value(`v128.load(${address}, ${offset})`),
      im: this.value(`v128.load(${address}, ${offset + 16})`),
    };
  }

  store(address, { re, im }, offset = 0) {
    this.line(`v128.store(${address}, ${re}, ${offset}); v128.store(${address}, ${im}, ${offset + 16});`);
  }

  times(a, b) {
    return {
      re: this.multiplySubtract(a.im, b.im, this.multiply(a.re, b.re)),
      im: this.multiplyAdd(a.im, b.re, this.multiply(a.re, b.im)),
    };
  }

  toString() {
    return this.lines.join('\n');
  }
}

const constant = (number) => `f32x4.splat(<f32>${number})`;
const parts = (make) => ({ re: make('re'), im: make('im') });
const sum = (code, a, b) => parts((part) => code.add(a[part], b[part]));
const difference = (code, a, b) => parts((part) => code.subtract(a[part], b[part]));
/** base + factor·a */
const addScaled = (code, base, factor, a) =>
  parts((part) =>
    (factor < 0 ? code.multiplySubtract : code.multiplyAdd)(a[part], constant(Math.abs(factor)), base[part]),
  );

/** [a − i·factor·b, a + i·factor·b] */
function quarterTurns(code, a, b, factor = 1) {
  const scale = constant(factor);
  const plus = (x, y) => (factor === 1 ? code.add(x, y) : code.multiplyAdd(y, scale, x));
  const minus = (x, y) => (factor === 1 ? code.subtract(x, y) : code.multiplySubtract(y, scale, x));
  return [
    { re: plus(a.re, b.im), im: minus(a.im, b.re) },
    { re: minus(a.re, b.im), im: plus(a.im, b.re) },
  ];
}

function dft4(code, input) {
  const pair = (first) => {
    const [a, b] = [input(first), input(first + 2)];
    return [sum(code, a, b), difference(code, a, b)];
  };
  const [[evenSum, evenDifference], [oddSum, oddDifference]] = [pair(0), pair(1)];
  const [first, third] = quarterTurns(code, evenDifference, oddDifference);
  return [sum(code, evenSum, oddSum), first, difference(code, evenSum, oddSum), third];
}

/** Inputs n and −n share their cosines and sines, and so do outputs k and −k. */
function dftOddPrime(code, length, input) {
  const pairs = range(length >> 1).map((index) => {
    const [a, b] = [input(index + 1), input(length - 1 - index)];
    return { n: index + 1, sum: sum(code, a, b), difference: difference(code, a, b) };
  });
  const first = input(0);
  const outputs = [pairs.reduce((total, pair) => sum(code, total, pair.sum), first)];
  for (const { n: k } of pairs) {
    const angle = (pair) => (2 * Math.PI * ((pair.n * k) % length)) / length;
    const even = pairs.reduce((total, pair) => addScaled(code, total, Math.cos(angle(pair)), pair.sum), first);
    // The first sine is factored out, so that it joins the last addition.
    const sine = Math.sin(angle(pairs[0]));
    const odd = pairs
      .slice(1)
      .reduce(
        (total, pair) => addScaled(code, total, Math.sin(angle(pair)) / sine, pair.difference),
        pairs[0].difference,
      );
    [outputs[k], outputs[length - k]] = quarterTurns(code, even, odd, sine);
  }
  return outputs;
}

/** a·exp(−2πi·turns) */
function turned(code, a, turns) {
  if (turns === 0) return a;
  if (turns === 1 / 4) return { re: a.im, im: code.value(`f32x4.neg(${a.re})`) };
  return code.times(a, { re: constant(Math.cos(2 * Math.PI * turns)), im: constant(-Math.sin(2 * Math.PI * turns)) });
}

function dft8(code, input) {
  const [even, odd] = [0, 1].map((first) => dft4(code, (n) => input(first + 2 * n)));
  const outputs = [];
  [outputs[0], outputs[4]] = [sum(code, even[0], odd[0]), difference(code, even[0], odd[0])];
  [outputs[2], outputs[6]] = quarterTurns(code, even[2], odd[2]);
  // exp(−iπ/4) is (1 − i)/√2, and exp(−3iπ/4) is −i times that.
  const [first, third] = [odd[1], odd[3]].map(({ re, im }) => ({ re: code.add(re, im), im: code.subtract(im, re) }));
  [outputs[1], outputs[5]] = [1, -1].map((sign) => addScaled(code, even[1], sign * Math.SQRT1_2, first));
  [outputs[3], outputs[7]] = quarterTurns(code, even[3], third, Math.SQRT1_2);
  return outputs;
}

/** Good and Thomas's map for coprime factors, which needs no twiddles, and otherwise Cooley and Tukey's. */
function dftComposite(code, outer, inner, input) {
  const [length, coprime] = [outer * inner, outer !== inner];
  const rows = range(outer).map((q) =>
    dft(code, inner, (m) => input(((coprime ? inner * q : q) + outer * m) % length)),
  );
  const outputs = [];
  for (const j of range(inner)) {
    dft(code, outer, (q) => turned(code, rows[q][j], coprime ? 0 : (q * j) / length)).forEach((output, p) => {
      outputs[coprime ? range(length).find((k) => k % outer === p && k % inner === j) : j + inner * p] = output;
    });
  }
  return outputs;
}

const FACTORS = { 6: [3, 2], 9: [3, 3], 10: [5, 2], 12: [4, 3], 15: [5, 3], 16: [4, 4] };

/** The outputs of a DFT. `input(n)` is called once for each n, when that input is first needed. */
export function dft(code, length, input) {
  if (length === 2) {
    const [a, b] = [input(0), input(1)];
    return [sum(code, a, b), difference(code, a, b)];
  }
  if (length === 4) return dft4(code, input);
  if (length === 8) return dft8(code, input);
  return FACTORS[length] ? dftComposite(code, ...FACTORS[length], input) : dftOddPrime(code, length, input);
}
