// Writes small forward DFTs. `input(n)` is called once for each n, when that input is first needed; then `output(k, value)`
// once for each k, as soon as it is known. That keeps few values alive at a time.

const range = (count) => Array.from({ length: count }, (_, index) => index);
const parts = (make) => ({ re: make('re'), im: make('im') });
const sum = (code, a, b) => parts((part) => code.add(a[part], b[part]));
const difference = (code, a, b) => parts((part) => code.subtract(a[part], b[part]));
/** base + factor·a */
const addScaled = (code, base, factor, a) =>
  parts((part) =>
    (factor < 0 ? code.multiplySubtract : code.multiplyAdd)(a[part], code.constant(Math.abs(factor)), base[part]),
  );

/** a − i·factor·b */
function minusTurned(code, a, factor, b) {
  const [plus, minus] = [1, -1].map((sign) => (x, y) => {
    if (Math.abs(factor) === 1) return (sign * factor > 0 ? code.add : code.subtract)(x, y);
    return (sign * factor > 0 ? code.multiplyAdd : code.multiplySubtract)(y, code.constant(Math.abs(factor)), x);
  });
  return { re: plus(a.re, b.im), im: minus(a.im, b.re) };
}

function sumAndDifference(code, a, b) {
  const both = [sum(code, a, b), difference(code, a, b)];
  code.settle(...both);
  return both;
}

function dft4(code, input, output) {
  const [evenSum, evenDifference] = sumAndDifference(code, input(0), input(2));
  const [oddSum, oddDifference] = sumAndDifference(code, input(1), input(3));
  output(0, sum(code, evenSum, oddSum));
  output(2, difference(code, evenSum, oddSum));
  output(1, minusTurned(code, evenDifference, 1, oddDifference));
  output(3, minusTurned(code, evenDifference, -1, oddDifference));
}

/** Inputs n and −n share their cosines and sines, and so do outputs k and −k. */
function dftOddPrime(code, length, input, output) {
  const pairs = range(length >> 1).map((index) => {
    const [a, b] = sumAndDifference(code, input(index + 1), input(length - 1 - index));
    return { n: index + 1, sum: a, difference: b };
  });
  const first = input(0);
  const angle = (k, { n }) => (2 * Math.PI * ((n * k) % length)) / length;
  output(
    0,
    pairs.reduce((total, pair) => sum(code, total, pair.sum), first),
  );
  // Real and imaginary parts go one after the other, so that each frees its registers for the next.
  const mix = (termsOf) => {
    const [re, im] = ['re', 'im'].map((part) => {
      const mixed = pairs.map(({ n: k }) => {
        const [base, ...terms] = termsOf(k);
        return terms.reduce(
          (total, [factor, value]) =>
            (factor < 0 ? code.multiplySubtract : code.multiplyAdd)(
              value[part],
              code.constant(Math.abs(factor)),
              total,
            ),
          base[part],
        );
      });
      if (pairs.length > 1 && part === 'im') code.settle(...mixed);
      return mixed;
    });
    return pairs.map((_, index) => ({ re: re[index], im: im[index] }));
  };
  const evens = mix((k) => [first, ...pairs.map((pair) => [Math.cos(angle(k, pair)), pair.sum])]);
  for (const { n: k } of pairs) {
    // The first sine is factored out, so that it joins the last addition.
    const sine = Math.sin(angle(k, pairs[0]));
    const odd = pairs
      .slice(1)
      .reduce(
        (total, pair) => addScaled(code, total, Math.sin(angle(k, pair)) / sine, pair.difference),
        pairs[0].difference,
      );
    output(k, minusTurned(code, evens[k - 1], sine, odd));
    output(length - k, minusTurned(code, evens[k - 1], -sine, odd));
  }
}

/** a·exp(−2πi·turns) */
function turned(code, a, turns) {
  if (turns === 0) return a;
  if (turns === 1 / 4) return { re: a.im, im: code.value(`f32x4.neg(${a.re})`) };
  return code.times(a, {
    re: code.constant(Math.cos(2 * Math.PI * turns)),
    im: code.constant(-Math.sin(2 * Math.PI * turns)),
  });
}

function outputsOf(code, length, input) {
  const outputs = [];
  dft(code, length, input, (k, value) => (outputs[k] = value));
  code.settle(...outputs);
  return outputs;
}

function dft8(code, input, output) {
  const [even, odd] = [0, 1].map((first) => outputsOf(code, 4, (n) => input(first + 2 * n)));
  output(0, sum(code, even[0], odd[0]));
  output(4, difference(code, even[0], odd[0]));
  output(2, minusTurned(code, even[2], 1, odd[2]));
  output(6, minusTurned(code, even[2], -1, odd[2]));
  // exp(−iπ/4) is (1 − i)/√2, and exp(−3iπ/4) is −i times that.
  const [first, third] = [odd[1], odd[3]].map(({ re, im }) => ({ re: code.add(re, im), im: code.subtract(im, re) }));
  output(1, addScaled(code, even[1], Math.SQRT1_2, first));
  output(5, addScaled(code, even[1], -Math.SQRT1_2, first));
  output(3, minusTurned(code, even[3], Math.SQRT1_2, third));
  output(7, minusTurned(code, even[3], -Math.SQRT1_2, third));
}

/** Good and Thomas's map for coprime factors, which needs no twiddles, and otherwise Cooley and Tukey's. */
function dftComposite(code, outer, inner, input, output) {
  const length = outer * inner;
  const coprime = outer !== inner;
  const rows = range(outer).map((q) =>
    outputsOf(code, inner, (m) => input(((coprime ? inner * q : q) + outer * m) % length)),
  );
  for (const j of range(inner)) {
    const indexOf = (p) => (coprime ? range(length).find((k) => k % outer === p && k % inner === j) : j + inner * p);
    dft(
      code,
      outer,
      (q) => turned(code, rows[q][j], coprime ? 0 : (q * j) / length),
      (p, value) => output(indexOf(p), value),
    );
  }
}

const FACTORS = { 6: [3, 2], 9: [3, 3], 10: [5, 2], 12: [3, 4] };

export function dft(code, length, input, output) {
  if (length === 2) {
    const a = input(0);
    const b = input(1);
    output(0, sum(code, a, b));
    output(1, difference(code, a, b));
  } else if (length === 4) dft4(code, input, output);
  else if (length === 8) dft8(code, input, output);
  else if (FACTORS[length]) dftComposite(code, ...FACTORS[length], input, output);
  else dftOddPrime(code, length, input, output);
}
