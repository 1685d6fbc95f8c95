import { HeSpmvError, quote } from '../../../shared/errors.js';
import { atLine, badInput, counted } from '../../inputs/faults.js';
import { cellsAt, cellText, CellWalker, decoded, isBlank, isComment } from './cells.js';
import { type Delimiter, NEWLINE, NO_BYTE, QUOTE, QUOTED_BYTES, SPACE } from './cells.js';
import { COMMA, DecimalScanner, POINT } from './decimal.js';
import type { Lines } from './lines.js';
import { notANumber, type NumberStyle, reading, scanPlain } from './number-style.js';
import { Tally } from './tally.js';
import type { ValueList } from './value-list.js';

/** What becomes of a column's cells. */
export const ROLE = { number: 0, label: 1, unused: 2, empty: 3 } as const;
const { number: NUMBER, label: LABEL, empty: EMPTY } = ROLE;

/** An entry has no more numbers. Any further ones are only counted, for the message. */
const KEPT = 3;

/** The most columns of a table whose rows `readPlainRow` tries first. */
const NARROW = 16;

/** Row numbers stay numbers, which take a fraction of the memory of strings. */
export type Label = string | number;

/** What is wanted of a table's rows. */
export interface RowRequest {
  /** The ROLE of each column. */
  readonly roles: Uint8Array;
  /** Takes the numbers, in place of `values`. */
  readonly sink?: ValueList;
  /** A further way out of a fault in this column. */
  readonly advice?: (column: number) => string;
}

/** A line that has numbers, but is no whole row and was taken for totals or for a comment. */
export interface PassedRow {
  readonly line: number;
  readonly label: string;
  /** By column, with NaN for any other cell. */
  readonly numbers: readonly number[];
  readonly comment?: boolean;
}

/** The rows of a table, one at a time. `Rows` below says what each field holds. */
export type RowReader = Readonly<
  Pick<Rows, 'values' | 'residuals' | 'labels' | 'line' | 'place' | 'forEach' | 'tallies'> &
    Partial<Pick<Rows, 'signed' | 'gapLine' | 'emptyLine' | 'passed'>>
>;

/** Without `roles`, a row is any count of plain numbers with a decimal point. */
export interface RowFormat {
  readonly delimiter: Delimiter;
  /** The ROLE of each column. Cells past them must be empty. */
  readonly roles?: Uint8Array;
  readonly style?: NumberStyle;
  /** Whether a faulty row may be passed over, as a row of totals with gaps in it may. */
  readonly isDispensable?: (cells: readonly string[]) => boolean;
  /** A further way out of a fault in this column. */
  readonly advice?: (column: number) => string;
}

/** Reads lines as rows of finite numbers and labels. Only an unusual cell becomes a string. */
export class Rows {
  /** The current row is the first `count` of these: see INEXACT for residuals. */
  readonly values = new Float64Array(KEPT);
  readonly residuals = new Int16Array(KEPT);
  readonly labels: Label[] = [];
  count = 0;
  /** The line of the current row. */
  line = 0;
  /** Set if the row starts as a comment does, and yet has a label and all its numbers. */
  signed: string | undefined;
  /** The first blank line that has rows on both sides. */
  gapLine: number | undefined;
  /** The first such line that has delimiters, as pandas writes a row of NaN. */
  emptyLine: number | undefined;
  /** By column, for those of labels and those not used. */
  readonly tallies: Tally[] = [];
  /** The first few. */
  readonly passed: PassedRow[] = [];
  private blankLine: number | undefined;
  private delimitedLine: number | undefined;
  private readonly scanner = new DecimalScanner();
  private readonly walker: CellWalker;
  private readonly roles: Uint8Array;
  private readonly numberCount: number;
  private readonly labelled: boolean;
  /** Whether `readPlainRow` is worth trying, and the cells that it has read so far. */
  private narrow: boolean;
  private readonly cellValues = new Float64Array(NARROW);
  private misses = 0;
  private labelCount = 0;
  private mark = NO_BYTE;
  private quotedMark = NO_BYTE;

  /** With a `sink`, the numbers go there and not to `values`. */
  constructor(
    private readonly lines: Lines,
    private readonly format: RowFormat,
    private readonly sink?: ValueList,
  ) {
    this.walker = new CellWalker(format.delimiter);
    const roles = (this.roles = format.roles ?? new Uint8Array());
    this.numberCount = 0;
    for (let column = 0; column < roles.length; column++) {
      if (roles[column] === NUMBER) this.numberCount++;
      else if (roles[column] !== EMPTY) this.tallies[column] = new Tally();
    }
    this.labelled = roles[0] === LABEL || roles[0] === ROLE.unused;
    this.narrow = roles.length > 0 && roles.length <= NARROW && !roles.includes(EMPTY);
    this.adoptMark();
  }

  get place(): string {
    return atLine(this.lines.name, this.line || Math.max(this.lines.number, 1));
  }

  /** Calls `visit` on every row up to the end of the file. */
  async forEach(visit: () => void): Promise<void> {
    const { lines } = this;
    const margin = this.numberCount < this.roles.length ? QUOTED_BYTES : 0;
    for (
      let end = await lines.readyUpTo(margin);
      lines.ready;
      end = await lines.readyUpTo(margin)
    ) {
      this.visitUpTo(end, visit);
    }
    this.format.style?.confirm();
  }

  private visitUpTo(end: number, visit: () => void): void {
    const { lines } = this;
    while (lines.position < end) {
      const line = lines.number + 1;
      if (!(this.narrow && this.readPlainRow()) && !this.readRow()) continue;
      this.line = line;
      this.gapLine = this.blankLine;
      this.emptyLine = this.delimitedLine;
      visit();
    }
  }

  /**
   * The usual line of a long table: bare numbers with one delimiter between them. Nothing is kept
   * until the line has ended, so that `readRow` can start afresh on any other.
   */
  private readPlainRow(): boolean {
    const { lines, roles, scanner, cellValues, mark } = this;
    const { bytes } = lines;
    const last = roles.length - 1;
    const delimiter = this.walker.delimiter === NO_BYTE ? SPACE : this.walker.delimiter;
    let position = lines.position;
    for (let column = 0; column <= last; column++) {
      const start = position;
      const ending = column < last ? delimiter : NEWLINE;
      let byte = bytes[position];
      let integer = 0;
      for (; byte >= 0x30 && byte <= 0x39; byte = bytes[++position]) {
        integer = (Math.imul(integer, 10) + byte - 0x30) | 0;
      }
      const digits = position - start;
      // "007" is a label of its own, and not 7.
      if (byte === ending && digits > 0 && digits < 10 && (digits === 1 || bytes[start] !== 0x30)) {
        cellValues[column] = integer;
      } else {
        if (roles[column] !== NUMBER) return this.missed();
        position = scanner.scanAny(bytes, start, mark);
        if (position < 0 || bytes[position] !== ending) return this.missed();
        if (scanner.residual !== 0 || !Number.isFinite(scanner.value)) return this.missed();
        cellValues[column] = scanner.value;
      }
      position++;
    }
    this.keepPlainRow();
    lines.position = position;
    lines.number++;
    return true;
  }

  private keepPlainRow(): void {
    const { roles, cellValues, sink } = this;
    let count = 0;
    let labelCount = 0;
    for (let column = 0; column < roles.length; column++) {
      const value = cellValues[column];
      if (roles[column] !== NUMBER) {
        this.tallies[column].take(value | 0);
        if (roles[column] === LABEL) this.labels[labelCount++] = value | 0;
      } else if (sink) sink.push(value, 0);
      else {
        this.values[count] = value;
        this.residuals[count++] = 0;
      }
    }
    this.count = this.numberCount;
    this.signed = undefined;
  }

  /** Where most lines are of another form, trying first only costs time. */
  private missed(): false {
    if (++this.misses > 100 && 2 * this.misses > this.lines.number) this.narrow = false;
    return false;
  }

  /** Moves past a line, and tells whether it was a row. */
  private readRow(): boolean {
    const { lines, sink, format } = this;
    const { bytes, position, number } = lines;
    this.signed = undefined;
    if (!plainlyStartsRow(bytes, position)) {
      const end = bytes.indexOf(NEWLINE, position);
      const start = decoded(bytes, position, Math.min(end, position + 200));
      if (isComment(start)) this.signed = start;
      const blank = isBlank(start) && isBlank(lines.peek());
      if (blank && this.line > 0) {
        this.blankLine ??= number + 1;
        if (/[,;|\t]/.test(start)) this.delimitedLine ??= number + 1;
      }
      if (blank || (this.signed && !this.labelled)) return this.skipLine();
    }
    const kept = sink?.length ?? 0;
    try {
      this.scanRow();
      return true;
    } catch (error) {
      if (!(error instanceof HeSpmvError)) throw error;
      const cells = this.cells();
      if (!this.signed && !format.isDispensable?.(cells)) throw error;
      sink?.truncate(kept);
      this.notePassed(number + 1, cells);
      lines.number = number;
      return this.skipLine();
    }
  }

  private notePassed(line: number, cells: readonly string[]): void {
    const comment = this.signed !== undefined;
    const mark = this.format.style?.mark ?? 'point';
    const numbers = cells.map((cell) => Number(reading(cell, mark)));
    // A comment in words does not have the table's columns.
    const isProse = comment && (cells.length !== this.roles.length || /^\W+$/.test(cells[0]));
    if (isProse || numbers.every(Number.isNaN) || this.passed.length > 100) return;
    this.passed.push({ line, label: cells.find(Boolean)!, numbers, comment });
  }

  private skipLine(): false {
    this.lines.skip();
    return false;
  }

  private scanRow(): void {
    const { lines, scanner, walker, roles } = this;
    const { delimiter, padding } = walker;
    const { bytes } = lines;
    const beyond = this.format.roles ? EMPTY : NUMBER;
    let position = walker.pastPadding(bytes, lines.position);
    this.count = this.labelCount = 0;
    for (let column = 0; ; column++) {
      const role = column < roles.length ? roles[column] : beyond;
      if (role !== EMPTY) {
        const quoted = bytes[position] === QUOTE;
        let end = quoted
          ? scanner.scan(bytes, position + 1, this.quotedMark)
          : scanner.scan(bytes, position, this.mark);
        if (end >= 0 && Number.isFinite(scanner.value) && (!quoted || bytes[end++] === QUOTE)) {
          let next = end;
          let byte = bytes[next];
          while (byte === SPACE || byte === padding) byte = bytes[++next];
          if (byte === NEWLINE || byte === delimiter || (delimiter === NO_BYTE && next > end)) {
            if (role === NUMBER) this.keep();
            else this.takeKey(column, role, position, end);
            position = next;
            if (byte === NEWLINE) break;
            if (byte !== delimiter) continue;
            do byte = bytes[++position];
            while (byte === SPACE || byte === padding);
            continue;
          }
        }
      }
      const end = walker.endOf(bytes, position);
      this.takeCell(column, role, position, end);
      position = walker.after(bytes, end);
      if (position >= 0) continue;
      position = bytes[end] === NEWLINE ? end : bytes.indexOf(NEWLINE, end);
      break;
    }
    if (this.count < this.numberCount) throw this.incomplete();
    while (this.labelCount < this.labels.length) this.labels[this.labelCount++] = '';
    lines.position = position + 1;
    lines.number++;
  }

  /** A plain number in a column that gives no values. */
  private takeKey(column: number, role: number, start: number, end: number): void {
    this.tallies[column].take(this.scanner.value);
    if (role === LABEL) this.labels[this.labelCount++] = labelAt(this.lines.bytes, start, end);
  }

  /** Any other cell in such a column. */
  private takeText(column: number, role: number, start: number, end: number): void {
    const { bytes } = this.lines;
    const tally = this.tallies[column];
    if (role === LABEL || !tally.isText) {
      const cell = cellText(bytes, start, end);
      if (role === LABEL) this.labels[this.labelCount++] = cell;
      tally.takeText(cell);
    }
    if (bytes[start] !== QUOTE) return;
    for (let at = start; at < end; at++) if (bytes[at] === NEWLINE) this.lines.number++;
  }

  private takeCell(column: number, role: number, start: number, end: number): void {
    const { lines, scanner, format } = this;
    const { bytes } = lines;
    if (role === LABEL || role === ROLE.unused) return this.takeText(column, role, start, end);
    const cell = start < end && cellText(bytes, start, end);
    if (!cell) {
      if (role === NUMBER && bytes[start] === QUOTE) throw this.fault(notANumber(''), column);
      return;
    }
    if (role === EMPTY) {
      throw this.fault(
        column < this.roles.length
          ? `${quote(cell)} has an empty cell above it; fill or clear the column`
          : `found ${counted(this.cells().length, 'cell')} where the first row has ${this.roles.length}; give every row the same columns, and quote any text that holds a delimiter`,
      );
    }
    const place = atLine(lines.name, lines.number + 1);
    const text = format.style
      ? format.style.plain(cell, place)
      : !/[,(]/.test(cell) && reading(cell, 'point');
    if (!text) throw this.fault(notANumber(cell), column);
    scanPlain(scanner, text, place);
    this.keep();
    this.adoptMark();
  }

  private cells(): string[] {
    return cellsAt(this.lines.bytes, this.lines.position, this.format.delimiter);
  }

  private incomplete(): Error {
    const cells = this.cells();
    const column = this.roles.findIndex((role, at) => role === NUMBER && !cells[at]);
    if (cells.findLastIndex(Boolean) > column) return this.fault(notANumber(''), column);
    const fault = `found ${counted(this.count, 'number')} where the first row has ${this.numberCount}`;
    return this.fault(`${fault}; fill every empty cell, with 0 if that is meant`, column);
  }

  private fault(text: string, column?: number): Error {
    const advice = column === undefined ? '' : (this.format.advice?.(column) ?? '');
    return badInput(atLine(this.lines.name, this.lines.number + 1), text + advice);
  }

  /** Until the decimal mark is known, every number that has one is left to `takeCell`. */
  private adoptMark(): void {
    const mark = this.format.style ? this.format.style.mark : 'point';
    if (mark) this.quotedMark = mark === 'point' ? POINT : COMMA;
    if (this.quotedMark !== this.walker.delimiter) this.mark = this.quotedMark;
  }

  private keep(): void {
    const { value, residual } = this.scanner;
    if (this.sink) this.sink.push(value, residual);
    else if (this.count < KEPT) {
      this.values[this.count] = value;
      this.residuals[this.count] = residual;
    }
    this.count++;
  }
}

/** Whether a letter, a digit or a sign comes first, after any quotes and empty cells. */
function plainlyStartsRow(bytes: Buffer, start: number): boolean {
  for (let at = start; ; at++) {
    const byte = bytes[at];
    if (byte >= 0x30 && byte <= 0x39) return true;
    if (byte === SPACE || byte === QUOTE || byte === COMMA || byte === 0x3b || byte === 0x09)
      continue;
    return byte === 0x2d || (byte >= 0x41 && byte <= 0x7a);
  }
}

function labelAt(bytes: Buffer, start: number, end: number): Label {
  let number = 0;
  let at = start;
  for (; at < end && bytes[at] >= 0x30 && bytes[at] <= 0x39; at++) {
    number = 10 * number + bytes[at] - 0x30;
  }
  const length = end - start;
  const plain = at === end && length > 0 && length < 10 && (length === 1 || bytes[start] !== 0x30);
  return plain ? number : cellText(bytes, start, end);
}
