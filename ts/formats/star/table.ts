import { InputError } from '../../errors';
import { parseNumber } from '../numbers';
import { quoted } from '../text';

/** More than the largest mmCIF file that fits the limit on text. */
const MAX_VALUES = 2 ** 27;

/** A file's text, and where each of its values begins and ends. Strings are cut only when they are asked for. */
export class ValueList {
  count = 0;
  private bounds = new Uint32Array(1024);

  constructor(
    readonly text: string,
    readonly file?: string,
  ) {}

  add(start: number, end: number): void {
    if (2 * this.count === this.bounds.length) {
      if (this.count >= MAX_VALUES) throw this.error(`it is over the limit of ${MAX_VALUES} values.`, start);
      const wider = new Uint32Array(2 * this.bounds.length);
      wider.set(this.bounds);
      this.bounds = wider;
    }
    this.bounds[2 * this.count] = start;
    this.bounds[2 * this.count++ + 1] = end;
  }

  at(index: number): string {
    return this.text.slice(this.bounds[2 * index], this.bounds[2 * index + 1]);
  }

  startOf(index: number): number {
    return this.bounds[2 * index];
  }

  /** An error that names the line of the character at `offset`. */
  error(cause: string, offset: number): InputError {
    let line = 1;
    for (let at = this.text.indexOf('\n'); at >= 0 && at < offset; at = this.text.indexOf('\n', at + 1)) line++;
    return new InputError(cause, { file: this.file, line });
  }
}

export interface StarColumn {
  /** Empty for "." and "?", which stand for no value. */
  text(row: number): string;
  /** Throws unless there is a finite number, or no value and a `fallback`. */
  number(row: number, fallback?: number): number;
}

/** A loop, or a run of label-value pairs as a table of one row. Labels have no leading underscore, and any case. */
export class StarTable {
  readonly labels: string[] = [];
  valueCount = 0;
  private readonly indices = new Map<string, number>();
  private readonly first: number;

  constructor(
    private readonly values: ValueList,
    /** The name after "data_". */
    readonly block: string,
  ) {
    this.first = values.count;
  }

  get rowCount(): number {
    return Math.floor(this.valueCount / this.labels.length);
  }

  /** False if the table has that label already. */
  addLabel(label: string): boolean {
    if (this.has(label)) return false;
    this.indices.set(label.toLowerCase(), this.labels.push(label) - 1);
    return true;
  }

  has(label: string): boolean {
    return this.indices.has(label.toLowerCase());
  }

  /** The column of the first of `labels` that the table has. */
  column(...labels: string[]): StarColumn | undefined {
    const label = labels.find((candidate) => this.has(candidate));
    if (label === undefined) return undefined;
    const start = this.first + this.indices.get(label.toLowerCase())!;
    const width = this.labels.length;
    const text = (row: number): string => {
      const value = this.values.at(start + row * width);
      return value === '.' || value === '?' ? '' : value;
    };
    const number = (row: number, fallback?: number): number => {
      const value = text(row);
      // CIF may give a standard uncertainty in brackets.
      const found = value === '' ? fallback : (parseNumber(value) ?? parseNumber(value.replace(/\(\d+\)$/, '')));
      if (found === undefined) throw this.error(`_${label} is ${quoted(value || '?')}, where a number is needed.`, row);
      return found;
    };
    return { text, number };
  }

  require(...labels: string[]): StarColumn {
    const column = this.column(...labels);
    if (!column) throw new InputError(`it has no column _${labels[0]}.`, { file: this.values.file });
    return column;
  }

  map<Item>(item: (row: number) => Item): Item[] {
    return Array.from({ length: this.rowCount }, (_, row) => item(row));
  }

  /** An error that names the row's line. */
  error(cause: string, row: number): InputError {
    return this.values.error(cause, this.values.startOf(this.first + row * this.labels.length));
  }
}
