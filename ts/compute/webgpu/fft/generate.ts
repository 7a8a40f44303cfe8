/** Writes the WGSL of a transform of one length, for a kernel to call. */
import complexArithmetic from '../../../../shaders/complex.wgsl?raw';
import { butterflyFunction, range, type Sign } from './butterfly';
import type { LinePlan } from './plan';

export interface LineTransform {
  plan: LinePlan;
  sign: Sign;
  /** Inputs from here on are zero, and are not loaded. */
  inputLength?: number;
  /** Transforms, passes each element through `weigh`, and transforms again, all without leaving the workgroup. */
  twice?: boolean;
  /**
   * For each NAME, `fn NAMEAtEachSlot(thread: u32)` calls the kernel's `fn NAME(index: u32, slot: u32)` as `store` is
   * called. A loop would do the same, but a compiler that fails to unroll it moves the kernel's array out of registers.
   */
  visitors?: string[];
}

/** One butterfly that each thread does in a stage. */
interface Share {
  /** The WGSL name of its array of results. */
  values: string;
  /** The WGSL name of its number in the stage, j. Its inputs are elements j + m·length/radix. */
  index: string;
  /** The condition under which the thread has one. */
  exists: string;
  lowestIndex: number;
}

interface Stage {
  radix: number;
  /** The length of the transforms that earlier stages have finished. */
  span: number;
  shares: Share[];
}

/** The expression for input `m` of a stage's share number `share`. */
type Inputs = (share: number, m: number) => string;

/** Writes the body of a Stockham transform, and collects the twiddle factors that it reads. */
class Writer {
  readonly statements: string[] = [];
  readonly twiddles = [1, 0];
  private stageCount = 0;

  constructor(
    private readonly plan: LinePlan,
    private readonly sign: Sign,
  ) {}

  /** Returns the last stage, whose outputs lie as its inputs did. */
  transform(radices: number[], input: (stage: Stage) => Inputs): Stage {
    let stage = this.stage(radices[0], 1);
    this.butterflies(stage, input(stage));
    for (const radix of radices.slice(1)) {
      const next = this.stage(radix, stage.span * stage.radix);
      this.butterflies(next, this.twiddled(next, this.exchange(stage, next)));
      stage = next;
    }
    return stage;
  }

  /** The place in the line of a share's element `m`. */
  place({ radix, shares }: Stage, share: number, m: number): string {
    return `${shares[share].index} + ${(m * this.plan.length) / radix}u`;
  }

  private stage(radix: number, span: number): Stage {
    const { length, threadsPerLine } = this.plan;
    const count = length / radix;
    const number = this.stageCount++;
    const shares = range(Math.ceil(count / threadsPerLine)).map((share) => {
      const lowestIndex = share * threadsPerLine;
      const index = `j${number}_${share}`;
      const allExist = lowestIndex + threadsPerLine <= count;
      this.statements.push(`let ${index} = min(lane + ${lowestIndex}u, ${count - 1}u);`);
      const exists = allExist ? 'true' : `lane < ${count - lowestIndex}u`;
      return { values: `v${number}_${share}`, index, exists, lowestIndex };
    });
    return { radix, span, shares };
  }

  private butterflies({ radix, shares }: Stage, inputs: Inputs): void {
    shares.forEach(({ values, exists }, share) => {
      const call = `butterfly${radix}(${range(radix).map((m) => inputs(share, m))})`;
      this.statements.push(`var ${values} = array<vec4f, ${radix}>();`, `if (${exists}) { ${values} = ${call}; }`);
    });
  }

  /** WGSL's own sines may be wrong by 2^-11, so they come from a table, laid out for neighbours to read together. */
  private twiddled({ radix, span, shares }: Stage, inputs: Inputs): Inputs {
    const start = this.twiddles.length / 2;
    for (let m = 1; m < radix; m++) {
      for (let k = 0; k < span; k++) {
        const angle = (this.sign * 2 * Math.PI * k * m) / (span * radix);
        this.twiddles.push(Math.cos(angle), Math.sin(angle));
      }
    }
    return (share, m) =>
      m === 0
        ? inputs(share, m)
        : `times(${inputs(share, m)}, twiddles[${start + (m - 1) * span}u + ${shares[share].index} % ${span}u])`;
  }

  private exchange(from: Stage, to: Stage): Inputs {
    const { length, linesPerWorkgroup, floatsPerRound } = this.plan;
    const rounds = { 4: ['xyzw'], 2: ['xy', 'zw'], 1: ['x', 'y', 'z', 'w'] }[floatsPerRound];
    // A first stage writes `radix` apart. A gap after each butterfly makes that odd, which spreads it over all banks.
    const gap = from.span === 1 && from.radix % 2 === 0 ? 1 : 0;
    const readStep = length / to.radix + (gap * length) / to.radix / from.radix;
    const cell = (first: string, offset: number): string =>
      `exchange[(${first}) * LINES + line + ${offset * linesPerWorkgroup}u]`;
    const received = (share: number, m: number, floats: string): string => `${to.shares[share].values}_${m}${floats}`;

    for (const floats of rounds) {
      for (const { values, index, exists } of from.shares) {
        const first = `${index} / ${from.span}u * ${from.span * from.radix + gap}u + ${index} % ${from.span}u`;
        const writes = range(from.radix).map((m) => `${cell(first, m * from.span)} = ${values}[${m}].${floats};`);
        this.statements.push(`if (${exists}) {`, ...writes, '}');
      }
      this.statements.push('workgroupBarrier();');
      to.shares.forEach(({ index }, share) => {
        const first = gap ? `${index} + ${index} / ${from.radix}u` : index;
        for (const m of range(to.radix)) {
          this.statements.push(`let ${received(share, m, floats)} = ${cell(first, m * readStep)};`);
        }
      });
      this.statements.push('workgroupBarrier();');
    }
    return (share, m) => `vec4f(${rounds.map((floats) => received(share, m, floats))})`;
  }
}

/**
 * WGSL for `fn transformLine(thread: u32)`, unnormalised, which all THREADS threads of a workgroup must call together.
 * The workgroup does LINES lines, and a thread works on line `thread % LINES`. Binding 0 is the twiddle table.
 * The kernel that it joins supplies
 * - `fn load(index: u32) -> vec4f`;
 * - `fn weigh(index: u32, value: vec4f) -> vec4f`, if the line is transformed twice;
 * - `fn store(index: u32, slot: u32, value: vec4f)`, where `slot` is a constant below SLOTS that numbers the thread's
 *   own outputs, so that an array indexed by it stays in registers.
 */
export function generateTransform(transform: LineTransform): { code: string; twiddles: Float32Array } {
  const { plan, sign, inputLength = plan.length, visitors = [] } = transform;
  const writer = new Writer(plan, sign);
  let last = writer.transform(plan.radices, (stage) => (share, m) => {
    const lowest = stage.shares[share].lowestIndex + (m * plan.length) / stage.radix;
    return lowest < inputLength ? `loadOrZero(${writer.place(stage, share, m)})` : 'vec4f()';
  });
  if (transform.twice) {
    // With the radices reversed, each thread already holds the inputs of its next butterflies.
    const { shares } = last;
    last = writer.transform(
      plan.radices.toReversed(),
      (stage) => (share, m) => `weigh(${writer.place(stage, share, m)}, ${shares[share].values}[${m}])`,
    );
  }
  const atEachOutput = (call: (place: string, slot: number, value: string) => string): string[] =>
    last.shares.flatMap(({ values, exists }, share) => [
      `if (${exists}) {`,
      ...range(last.radix).map((m) => call(writer.place(last, share, m), share * last.radix + m, `${values}[${m}]`)),
      '}',
    ]);
  const stores = atEachOutput((place, slot, value) => `store(${place}, ${slot}u, ${value});`);
  const visitAll = (visitor: string): string =>
    [
      `fn ${visitor}AtEachSlot(thread: u32) {`,
      'let lane = thread / LINES;',
      ...last.shares.map(({ index, lowestIndex }) => `let ${index} = lane + ${lowestIndex}u;`),
      ...atEachOutput((place, slot) => `${visitor}(${place}, ${slot}u);`),
      '}',
    ].join('\n');
  const cellType = { 4: 'vec4f', 2: 'vec2f', 1: 'f32' }[plan.floatsPerRound];
  const code = `
const LINES = ${plan.linesPerWorkgroup}u;
const THREADS = ${plan.linesPerWorkgroup * plan.threadsPerLine}u;
const SLOTS = ${last.shares.length * last.radix}u;
@group(0) @binding(0) var<storage, read> twiddles: array<vec2f>;
var<workgroup> exchange: array<${cellType}, ${plan.linesPerWorkgroup * plan.paddedLength}>;
${complexArithmetic}
${[...new Set(plan.radices)].map((radix) => butterflyFunction(radix, sign)).join('\n')}
fn loadOrZero(index: u32) -> vec4f {
${inputLength < plan.length ? `if (index >= ${inputLength}u) { return vec4f(); }` : ''}
return load(index);
}
${visitors.map(visitAll).join('\n')}
fn transformLine(thread: u32) {
_ = twiddles[0]; // Keeps the binding where a single stage needs no table.
let line = thread % LINES;
let lane = thread / LINES;
${[...writer.statements, ...stores].join('\n')}
}
`;
  return { code, twiddles: Float32Array.from(writer.twiddles) };
}
