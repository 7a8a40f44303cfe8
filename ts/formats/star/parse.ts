/** The syntax that mmCIF, RELION and cisTEM share (CIF 1.1). */
import { decodeText, quoted, type TextInput } from '../text';
import { StarTable, ValueList } from './table';

const MAX_LABELS = 1_000_000;
const KEYWORD = /^(?:data_|save_|(?:loop|stop|global)_$)/i;
const NEW_LINE = 10;
const SPACE = 32;
const NO_BREAK_SPACE = 160;

function isBlank(code: number): boolean {
  return !(code > SPACE) || code === NO_BREAK_SPACE;
}

function categoryOf(label: string): string {
  return label.slice(0, label.indexOf('.') + 1).toLowerCase();
}

class StarParser {
  private readonly tables: StarTable[] = [];
  private readonly values: ValueList;
  private block?: string;
  private table?: StarTable;
  private inLoop = false;
  private labelCount = 0;
  private at = 0;
  private startsLine = true;
  /** Where a loop's rows first stop lining up with its lines, which is where a value is most likely missing. */
  private firstRaggedRow?: number;

  constructor(
    private readonly text: string,
    private readonly rowPerLine: boolean,
    file?: string,
  ) {
    this.values = new ValueList(text, file);
  }

  parse(): StarTable[] {
    const { text } = this;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (isBlank(code)) {
        this.startsLine ||= code === NEW_LINE;
        this.at++;
      } else if (text[this.at] === '#') this.skipLine();
      else {
        this.readToken();
        this.startsLine = false;
      }
    }
    this.endTable();
    return this.tables;
  }

  private skipLine(): void {
    const end = this.text.indexOf('\n', this.at);
    this.at = end < 0 ? this.text.length : end;
  }

  private readToken(): void {
    const { text, at: start } = this;
    const first = text[start];
    if (this.block !== undefined) {
      if (first === ';' && text[start - 1] === '\n') return this.readTextField();
      if (first === '"' || first === "'") return this.readQuoted(first);
    }
    while (!isBlank(text.charCodeAt(this.at))) this.at++;
    if (first === '_') return this.addLabel(text.slice(start + 1, this.at));
    const mayBeKeyword = text[start + 4] === '_' || text[start + 6] === '_';
    if (mayBeKeyword && this.takeKeyword(text.slice(start, this.at))) return;
    // What stands above the first block is a title.
    if (this.block === undefined) this.skipLine();
    else this.addValue(start, this.at);
  }

  private readTextField(): void {
    const end = this.text.indexOf('\n;', this.at);
    if (end < 0) throw this.values.error('this text field is never closed. Is the file cut short?', this.at);
    this.addValue(this.at + 1, end);
    this.at = end + 2;
  }

  /** A quote closes a value only before a blank. */
  private readQuoted(quote: string): void {
    const { text, at: start } = this;
    let end = start + 1;
    for (; text[end] !== quote || !isBlank(text.charCodeAt(end + 1)); end++) {
      if (end >= text.length || text[end] === '\n') throw this.values.error('a quote is not closed.', start);
    }
    this.addValue(start + 1, end);
    this.at = end + 1;
  }

  private takeKeyword(word: string): boolean {
    if (!KEYWORD.test(word)) return false;
    const isLoop = /^loop_$/i.test(word);
    // RELION does not quote a file name such as data_1.mrc.
    const restOfLine = /[ \t]*[^\s#_]/y;
    restOfLine.lastIndex = this.at;
    if (this.inLoop && !isLoop && (!this.startsLine || restOfLine.test(this.text))) return false;
    this.endTable();
    if (/^data_/i.test(word)) this.block = word.slice(5);
    if (isLoop) this.beginTable(true);
    return true;
  }

  private beginTable(inLoop: boolean): StarTable {
    this.endTable();
    this.inLoop = inLoop;
    return (this.table = new StarTable(this.values, (this.block ??= '')));
  }

  private addLabel(label: string): void {
    if (++this.labelCount > MAX_LABELS) throw this.values.error(`it has over ${MAX_LABELS} labels.`, this.at);
    let { table } = this;
    const continues = this.inLoop
      ? table?.valueCount === 0 && categoryOf(table.labels[0] ?? label) === categoryOf(label)
      : table && table.valueCount === table.labels.length && categoryOf(table.labels[0]) === categoryOf(label);
    if (!table || !continues) table = this.beginTable(false);
    if (!table.addLabel(label)) throw this.values.error(`the label ${quoted(`_${label}`)} stands twice.`, this.at);
  }

  private addValue(start: number, end: number): void {
    const { table } = this;
    if (!table?.labels.length || (!this.inLoop && table.valueCount === table.labels.length)) {
      throw this.values.error(`${quoted(this.text.slice(start, end))} belongs to no label.`, start);
    }
    if (this.inLoop && this.startsLine !== (table.valueCount % table.labels.length === 0)) {
      this.firstRaggedRow ??= Math.max(0, Math.floor((table.valueCount - 1) / table.labels.length));
    }
    this.values.add(start, end);
    table.valueCount++;
  }

  private endTable(): void {
    const { table, firstRaggedRow } = this;
    if (table?.labels.length) {
      const width = table.labels.length;
      if (!this.inLoop && table.valueCount < width) {
        throw this.values.error(`${quoted(`_${table.labels.at(-1)}`)} has no value.`, this.at);
      }
      if (table.valueCount % width !== 0 || (this.rowPerLine && firstRaggedRow !== undefined)) {
        const hint =
          firstRaggedRow === undefined
            ? 'Is the file cut short?'
            : 'Part values by blanks, and quote any that holds one.';
        const cause = `this row does not have one value for each of the table's ${width} labels. ${hint}`;
        throw table.error(cause, firstRaggedRow ?? table.rowCount);
      }
      this.tables.push(table);
    }
    [this.table, this.inLoop, this.firstRaggedRow] = [undefined, false, undefined];
  }
}

/** Every table of every block, in order. CIF lets a row run over lines; RELION and cisTEM keep `rowPerLine`. */
export function parseStar(input: TextInput, file?: string, { rowPerLine = true } = {}): StarTable[] {
  return new StarParser(decodeText(input, file), rowPerLine, file).parse();
}

export function isStar(text: string): boolean {
  return /^[ \t]*(?:data_\S*|loop_)[ \t]*(?:#.*)?$/im.test(text);
}
