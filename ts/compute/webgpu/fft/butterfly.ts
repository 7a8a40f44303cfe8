/** Writes the WGSL of a butterfly: the short transform that a thread does in its registers. */

/** The sign of a transform's exponent: −1 forward, +1 inverse. */
export type Sign = 1 | -1;

export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

const float = (value: number): string => `(${value.toPrecision(9)}f)`;

/** Straight-line WGSL for a short transform. Each method takes and returns the names of vec4f values. */
class Butterfly {
  readonly statements: string[] = [];

  constructor(private readonly sign: Sign) {}

  transform(inputs: string[]): string[] {
    const size = inputs.length;
    const factor = [4, 2, 3, 5, 7].find((candidate) => candidate < size && size % candidate === 0);
    if (factor) return this.split(inputs, factor);
    if (size === 2) return [this.name(inputs.join(' + ')), this.name(inputs.join(' - '))];
    return this.oddPrime(inputs);
  }

  private name(expression: string): string {
    this.statements.push(`let t${this.statements.length} = ${expression};`);
    return `t${this.statements.length - 1}`;
  }

  /** Cooley and Tukey's step: `factor` transforms of every factor-th input, twiddles, then transforms across them. */
  private split(inputs: string[], factor: number): string[] {
    const size = inputs.length;
    const partSize = size / factor;
    const parts = range(factor).map((part) => this.transform(inputs.filter((_, index) => index % factor === part)));
    const across = range(partSize).map((k) =>
      this.transform(parts.map((values, part) => this.turned(values[k], (part * k) / size))),
    );
    return range(size).map((k) => across[k % partSize][Math.floor(k / partSize)]);
  }

  private turned(value: string, turns: number): string {
    if (turns === 0) return value;
    if (turns === 0.25) return this.name(`${this.sign < 0 ? '-' : ''}timesI(${value})`);
    const angle = this.sign * 2 * Math.PI * turns;
    return this.name(`times(${value}, vec2f(${float(Math.cos(angle))}, ${float(Math.sin(angle))}))`);
  }

  /** Outputs k and −k share their products, since cosines are even and sines odd. */
  private oddPrime([first, ...rest]: string[]): string[] {
    const size = rest.length + 1;
    const pairs = range(rest.length / 2).map((index) => [rest[index], rest[rest.length - 1 - index]]);
    const sums = pairs.map((pair) => this.name(pair.join(' + ')));
    const differences = pairs.map((pair) => this.name(pair.join(' - ')));
    const outputs = [this.name([first, ...sums].join(' + '))];
    for (let k = 1; 2 * k < size; k++) {
      const weighted = (values: string[], wave: (angle: number) => number): string =>
        values
          .map((value, index) => `${float(wave((this.sign * 2 * Math.PI * k * (index + 1)) / size))} * ${value}`)
          .join(' + ');
      const even = this.name(`${first} + ${weighted(sums, Math.cos)}`);
      const odd = this.name(`timesI(${weighted(differences, Math.sin)})`);
      outputs[k] = this.name(`${even} + ${odd}`);
      outputs[size - k] = this.name(`${even} - ${odd}`);
    }
    return outputs;
  }
}

/** The WGSL function `butterfly<radix>`, which takes `radix` elements and returns their transform as an array. */
export function butterflyFunction(radix: number, sign: Sign): string {
  const inputs = range(radix).map((index) => `x${index}`);
  const butterfly = new Butterfly(sign);
  const outputs = butterfly.transform(inputs);
  return [
    `fn butterfly${radix}(${inputs.map((input) => `${input}: vec4f`).join(', ')}) -> array<vec4f, ${radix}> {`,
    ...butterfly.statements,
    `return array(${outputs.join(', ')});`,
    '}',
  ].join('\n');
}
