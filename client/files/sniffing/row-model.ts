import type { Settings } from '../../inputs/read-options.js';
import { areKnown } from '../tables/evidence.js';
import { areDigits, areDistinct, countsFrom } from '../tables/words.js';
import { cellsAt, type Delimiter, isComment, wordsOf } from '../text/cells.js';
import type { Line, Sample } from '../text/lines.js';
import { isMissing, isNumber, resemblesNumber } from '../text/number-style.js';
import { holdsNumbers } from './delimiter.js';
import { isText, isValueLike } from './cell-kinds.js';
import type { Row } from './text-table.js';

/** What a table's rows look like. The later ones show that, as they are past any title. */
export class RowModel {
  /** Whether there is a column of text. */
  readonly labelled: boolean;
  private readonly later: readonly Row[];
  /** The cells that hold numbers. */
  private readonly numeric: readonly number[];
  private readonly names = new Map<Line, string[] | undefined>();

  constructor(
    private readonly sample: Sample,
    private readonly delimiter: Delimiter,
    private readonly withNumbers: readonly Row[],
    private readonly settings: Settings,
  ) {
    this.later = withNumbers.slice(withNumbers.length >> 1).slice(0, 100);
    const [{ cells }] = this.later;
    this.numeric = [...cells.keys()].filter((at) => {
      const column = this.later.map((row) => row.cells[at]).filter(Boolean);
      return 2 * column.filter(isNumber).length > column.length;
    });
    this.labelled = cells.some((cell, at) => isText(cell) && !this.numeric.includes(at));
  }

  /** The first column that holds numbers. */
  get firstValue(): number {
    return this.numeric[0] ?? 0;
  }

  isData(row: Row): boolean {
    const aligned = this.delimiter !== ' ' || row.cells.length === this.later[0].cells.length;
    return holdsNumbers(row.text) || (aligned && this.valuesOf(row).every(isNumber));
  }

  /** Whether the row names every column, and is no row of values with slips in it. */
  isHeader(row: Row): boolean {
    const values = this.valuesOf(row);
    if (values.some((cell) => isNumber(cell) || isMissing(cell))) return false;
    const slips =
      row.cells.some(resemblesNumber) && (values.length < 2 || values.every(isValueLike));
    return !slips && this.namesIn(row) !== undefined;
  }

  /** The cells of a line or comment as a name for each column, if they can be that. */
  namesIn(line: Line): string[] | undefined {
    if (this.names.has(line)) return this.names.get(line);
    const { delimiter } = this;
    const sign = delimiter === '\t' ? /^\s*[#%/]* */ : /^\s*[#%/]*[ \t]*/;
    const start =
      line.start + (isComment(line.text) ? Buffer.byteLength(sign.exec(line.text)![0]) : 0);
    const cells = cellsAt(this.sample.bytes, start, delimiter);
    // The later rows may have a cell too many, which is then to be reported where it is.
    const next = this.withNumbers.find(({ number }) => number > line.number);
    const trusted = next && delimiter !== ' ' && next.cells.filter(isNumber).length > 1;
    const names =
      this.fitted(cells, line, this.later) ??
      (trusted ? this.fitted(cells, line, [next]) : undefined);
    this.names.set(line, names);
    return names;
  }

  /** The cells of a row in the columns that hold numbers. */
  valuesOf({ cells }: Row): string[] {
    return this.numeric.map((at) => cells[at] ?? '');
  }

  private fitted(cells: string[], line: Line, rows: readonly Row[]): string[] | undefined {
    const { delimiter, labelled } = this;
    const [{ cells: model, hidden }] = rows;
    const needed = model.findLastIndex(Boolean) + 1 + hidden;
    const given = cells.findLastIndex(Boolean) + 1;
    const indent = model.findIndex(Boolean);
    const widest = Math.max(...rows.map((row) => row.cells.length + row.hidden));
    const named = given > indent + 1 || (given > 0 && needed === indent + 1);
    // A column of notes at the end may have no name, or be empty.
    const nameless = cells.length === widest && !hidden && !model.slice(given).some(isNumber);
    const wider = given > needed && delimiter !== ' ' && (labelled || given <= widest);
    if (named && (given === needed || nameless || wider)) return cells;

    if (given === needed - 1 && this.lacksCorner(cells, line, rows[0])) return ['', ...cells];
    const words = wordsOf(line.text.replace(/^[\s#%/]+/, ''));
    if (labelled || words.length !== needed - indent) return undefined;
    return [...Array<string>(indent).fill(''), ...words];
  }

  /** R leaves out the name of the row labels. Between blanks, pandas writes a blank for it. */
  private lacksCorner(cells: readonly string[], line: Line, { cells: model, text }: Row): boolean {
    const { delimiter, withNumbers, settings } = this;
    const quoted =
      /^"1"\s[^"]/.test(withNumbers[0].text) ||
      (/^"\d+"[\s,;][^"\s]/.test(text) && line.text.startsWith('"'));
    const worded = isText(model[0]) && (delimiter !== ',' || text.startsWith('"'));
    const indented = /^ \S/.test(line.text) && /^\d+ \S/.test(text);
    if (quoted || worded) return true;
    if (delimiter === ' ' && (indented || cells.slice(0, 4).join() === 'i,j,x')) return true;
    if (isComment(line.text)) return false;
    const firsts = withNumbers
      .filter(({ number }) => number > line.number)
      .map((row) => row.cells[0]);
    if (!areDigits(firsts) || !areDistinct(firsts)) return false;
    if (areKnown(cells, settings.known)) return true;
    if (cells.length < 2 || cells.some(isNumber)) return false;
    const flagged = settings.rowLabels ?? settings.indexColumn;
    return (
      flagged ??
      (delimiter !== ' ' && cells.length > 2 && firsts.length > 1 && countsFrom(1, firsts))
    );
  }
}
