// Collects straight-line AssemblyScript. A complex value is { re, im }: two vectors of four lanes.

export class Code {
  lines = [];
  /** What stands before the loop that the lines go into. */
  preamble = [];
  #constants = new Map();

  /** With many values alive, a constant is better loaded afresh after each `settle` than kept in a register. */
  constructor({ crowded = false } = {}) {
    this.crowded = crowded;
  }

  line(text) {
    this.lines.push(text);
  }

  value(expression) {
    const name = `t${this.lines.length}`;
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  constant(number) {
    return this.splat(`memory.data<f32>([${Math.fround(number)}])`);
  }

  /** From memory, since V8 rebuilds a literal vector from a scalar register at every use. */
  splat(key) {
    if (!this.#constants.has(key)) {
      const load = `v128.load32_splat(${key})`;
      const name = this.crowded ? this.value(load) : `c${this.preamble.length}`;
      if (!this.crowded) this.preamble.push(`const ${name} = ${load};`);
      this.#constants.set(key, name);
    }
    return this.#constants.get(key);
  }

  /**
   * Has `values` computed here. Node 20's compiler otherwise does every load first and each sum as late as it can, and
   * runs out of registers. The branch is never taken, since `at` is aligned.
   */
  settle(...values) {
    if (!this.crowded) return;
    const vectors = values.flatMap((value) => (value.re ? [value.re, value.im] : [value]));
    this.line(
      `if (at == 1) { ${vectors.map((vector, index) => `v128.store(at, ${vector}, ${16 * index});`).join(' ')} }`,
    );
    this.#constants.clear();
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

  /** The preamble, then what `loop` makes of the lines. */
  inside(loop) {
    return `${this.preamble.join('\n')}\n${loop(this.lines.join('\n'))}`;
  }
}
