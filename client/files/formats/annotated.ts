/** Tables in which a few cells of annotation start each line, and numbers fill the rest. */
import { quote } from '../../../shared/errors.js';
import type { Values } from '../../../shared/sparse/csr.js';
import { atLine, badInput, checkLimit, counted } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { cellsAt, cellText, CellWalker, isBlank, isComment, splitCells } from '../text/cells.js';
import type { Delimiter } from '../text/cells.js';
import { DecimalScanner, POINT } from '../text/decimal.js';
import type { Lines, Sample } from '../text/lines.js';
import { notANumber, NumberStyle, scanPlain } from '../text/number-style.js';
import { ValueList } from '../text/value-list.js';

export interface AnnotatedLayout {
  readonly delimiter: Delimiter;
  /** Every cell of the header. */
  readonly header: readonly string[];
  /** How many cells of each line are annotation. */
  readonly lead: number;
  /** The columns of numbers to read, in this order. */
  readonly columns: readonly number[];
  /** Whether `NA` is allowed. It is then read as NaN. */
  readonly gaps?: boolean;
}

export interface AnnotatedRows {
  /** For each column of annotation, its cells. */
  readonly annotations: string[][];
  /** Row by row. */
  readonly values: Values;
}

export interface AnnotatedTable {
  readonly format: string;
  readonly layout: AnnotatedLayout;
  /** Row by row. */
  readonly values: Values;
  /** The column of annotation that names the rows. */
  readonly labelColumn: number;
  readonly rowNames: readonly string[];
  readonly samplesIn: 'rows' | 'columns';
  readonly rowVariants?: readonly string[];
  readonly columnVariants?: readonly string[];
}

/** Spreadsheets save these formats again with other delimiters. */
export const DELIMITERS: readonly Delimiter[] = ['\t', ',', ';', '|', ' '];

/** Reads the next line, which must be ready, without the empty cells that end it. */
export function takeCells(lines: Lines, delimiter: Delimiter, text = lines.peek()): string[] {
  const cells = splitIfPlain(text, delimiter) ?? cellsAt(lines.bytes, lines.position, delimiter);
  lines.skip();
  return withoutEmptyEnd(cells);
}

/** A line of ASCII with no quote, comment or padding is split much faster as a string. */
function splitIfPlain(text: string, delimiter: Delimiter): string[] | undefined {
  if (/[^\t -~]|["'#]/.test(text)) return undefined;
  if (delimiter === ' ') return text.trim().split(/\s+/);
  return (delimiter === '\t' ? / / : /\s/).test(text) ? undefined : text.split(delimiter);
}

export function withoutEmptyEnd(cells: string[]): string[] {
  return cells.at(-1) ? cells : cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

/** Reads cells as numbers, with the one decimal mark that the file uses. */
export class CellNumbers {
  readonly scanner = new DecimalScanner();
  readonly style: NumberStyle;

  /** The cells in `columns` of the sample's unread lines settle the mark. */
  constructor(
    private readonly lines: Lines,
    sample: Sample,
    { delimiter, columns }: Pick<AnnotatedLayout, 'delimiter' | 'columns'>,
    settings: Settings,
  ) {
    const shown = sample.lines
      .filter(({ number, text }) => number > lines.number && !isComment(text))
      .map(({ text }) => splitCells(text, delimiter));
    // These formats write no thousands separators, so "1.234" needs no proof beside "1".
    const marked = shown
      .flatMap((cells) => columns.slice(0, cells.length).map((column) => cells[column] ?? ''))
      .filter((cell) => /[.,]/.test(cell));
    this.style = new NumberStyle([marked], delimiter, lines.place, settings);
  }

  /** As `read`, and faster for a caller who needs only the double. */
  double(cell: string, line: number, column: string): number {
    const isPlain = this.style.mark === 'point' && /^-?\d+(?:\.\d+)?(?:e[-+]?\d\d?)?$/i.test(cell);
    return isPlain && cell.length < 100 ? Number(cell) : this.read(cell, line, column);
  }

  /** `line` and `column` are for the message. The scanner keeps the number's residual. */
  read(cell: string, line: number, column: string): number {
    const place = `${atLine(this.lines.name, line)}, column ${column}`;
    const plain = this.style.plain(cell, place);
    if (plain === undefined) throw badInput(place, notANumber(cell));
    return scanPlain(this.scanner, plain, place);
  }
}

/** Reads the rest of the file. */
export async function readAnnotatedRows(
  lines: Lines,
  sample: Sample,
  layout: AnnotatedLayout,
  settings: Settings,
): Promise<AnnotatedRows> {
  const { delimiter, header, lead, columns, gaps } = layout;
  const walker = new CellWalker(delimiter);
  const numbers = new CellNumbers(lines, sample, layout, settings);
  const { scanner, style } = numbers;
  const annotations = Array.from({ length: lead }, (): string[] => []);
  const list = new ValueList();
  const starts = new Uint32Array(header.length);
  const ends = new Uint32Array(header.length);

  const readValue = (bytes: Buffer, column: number): void => {
    const start = starts[column];
    const end = ends[column];
    const isPlain =
      scanner.scan(bytes, start, style.mark === 'point' ? POINT : -1) === end &&
      Number.isFinite(scanner.value);
    if (!isPlain) {
      const cell = cellText(bytes, start, end);
      if (gaps && cell === 'NA') return list.push(NaN, 0);
      numbers.read(cell, lines.number + 1, quote(header[column]));
    }
    list.push(scanner.value, scanner.residual);
  };

  while (await lines.more()) {
    const { bytes, position } = lines;
    let count = 0;
    let filled = 0;
    walker.walk(bytes, position, (start, end) => {
      starts[count] = start;
      ends[count++] = end;
      if (end > start) filled = count;
    });
    if (filled !== header.length) {
      const text = lines.text();
      if (isBlank(text) || isComment(text)) continue;
      const fault = `found ${counted(filled, 'cell')} where the header has ${header.length}`;
      throw badInput(lines.place, `${fault}; fill every cell, or write the file again`);
    }
    annotations.forEach((cells, at) => cells.push(cellText(bytes, starts[at], ends[at])));
    for (const column of columns) readValue(bytes, column);
    lines.skip();
    checkLimit(lines.name, 'entries', list.length);
    checkLimit(lines.name, 'rows', annotations[0].length);
  }
  style.confirm();
  if (list.length === 0) throw badInput(lines.name, 'there are no numbers under the header');
  return { annotations, values: list.select(list.length, (index) => index) };
}

/** The columns after the annotation, as far as the flags for a matrix or for vectors want them. */
export function wantedColumns(
  name: string,
  header: readonly string[],
  lead: number,
  { only, skipped = [] }: ColumnWishes,
): number[] {
  const unwanted = new Set(columnsCalled(name, header, skipped));
  const wanted = only ? new Set(columnsCalled(name, header, only)) : header.keys();
  return [...wanted].filter((column) => column >= lead && !unwanted.has(column));
}

export interface ColumnWishes {
  readonly only?: readonly string[];
  readonly skipped?: readonly string[];
}

/** A flag gives each column by its name, or by its number from 1. */
export function columnsCalled(
  name: string,
  header: readonly string[],
  given: readonly string[],
): number[] {
  return given.map((called) => {
    const named = header.findIndex((cell) => cell.toLowerCase() === called.toLowerCase());
    const exact = header.indexOf(called);
    const column = exact >= 0 ? exact : named >= 0 ? named : Number(called) - 1;
    if (Number.isInteger(column) && column >= 0 && column < header.length) return column;
    const fault = `there is no column ${quote(called)}`;
    throw badInput(name, `${fault}; give its name, or its number from 1 to ${header.length}`);
  });
}
