/** A sample of a text file as a table of named, typed columns. */
import { atLine, badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { byFile, type Reading } from '../tables/reading.js';
import type { Column, Table } from '../tables/table.js';
import { areDistinct, isKeyName, isTextName, isTotalName } from '../tables/words.js';
import {
  cellsAt,
  cellText,
  CellWalker,
  type Delimiter,
  isBlank,
  isComment,
} from '../text/cells.js';
import type { Line, Lines, Sample } from '../text/lines.js';
import { isMissing, isNumber, NumberStyle } from '../text/number-style.js';
import { ROLE, type RowReader, type RowRequest, Rows } from '../text/rows.js';
import { isText } from './cell-kinds.js';
import { filledLines } from './delimiter.js';

/** Of a wide row only the ends are looked at. The columns between them hold values. */
const [FIRST_CELLS, LAST_CELLS] = [1024, 16];

export interface Row extends Line {
  readonly cells: readonly string[];
  /** How many cells of a wide row are left out after the first. */
  readonly hidden: number;
}

export interface Head {
  readonly lines: Lines;
  readonly sample: Sample;
  readonly delimiter: Delimiter;
  /** Titles and the header. */
  readonly above: readonly Row[];
  /** Never empty. */
  readonly body: readonly Row[];
  /** The lines above, and the last comment, that have a name for each column; the nearest first. */
  readonly nameRows: readonly (readonly string[])[];
}

export type TextTable = Head & Omit<Table, 'body'>;

export function rowsOf(sample: Sample, delimiter: Delimiter): Row[] {
  const { bytes } = sample;
  const walker = new CellWalker(delimiter);
  const rows: Row[] = [];
  const last = new Uint32Array(2 * LAST_CELLS);
  let next = 0;
  for (const line of filledLines(sample)) {
    // A line within a quoted cell belongs to the row before.
    if (line.start < next) continue;
    const cells: string[] = [];
    let later = 0;
    next = walker.walk(bytes, line.start, (start, end) => {
      if (cells.length < FIRST_CELLS) return void cells.push(cellText(bytes, start, end));
      last[2 * (later % LAST_CELLS)] = start;
      last[2 * (later++ % LAST_CELLS) + 1] = end;
    });
    const hidden = Math.max(later - LAST_CELLS, 0);
    for (let cell = hidden; cell < later; cell++) {
      cells.push(cellText(bytes, last[2 * (cell % LAST_CELLS)], last[2 * (cell % LAST_CELLS) + 1]));
    }
    rows.push({
      text: line.text,
      cut: line.cut,
      number: line.number,
      start: line.start,
      cells,
      hidden,
    });
  }
  return rows;
}

export function filledCount({ cells, hidden }: Row): number {
  return cells.filter(Boolean).length + hidden;
}

export function tableOf(head: Head): TextTable {
  const { sample, body, delimiter } = head;
  // A line of units under the header repeats itself, where names do not.
  const names =
    head.nameRows.find((row, _, all) => all.length === 1 || areDistinct(row.filter(Boolean))) ??
    head.nameRows.at(0);
  const twoLabels = body[0].cells.length > 1 && body[0].cells.slice(0, 2).every(isText);
  const [{ hidden }] = body;
  const shown = Math.max(body[0].cells.length, (names?.length ?? 0) - hidden);
  const counted = body.filter(({ cells }, row) => row === 0 || !isTotalName(cells[0]));
  let afterNumbers = false;
  const columns = Array.from({ length: shown }, (_, at): Column => {
    const index = at < FIRST_CELLS ? at : at + hidden;
    const name = names && (names[index] ?? '');
    const cells = counted.map((row) => row.cells[at]).filter(Boolean);
    let kind = kindOf(name, cells, index === 0);
    // Without a name, only a cell in the first row shows that a column is there.
    if (!name && !body[0].cells[at] && kind === 'number') kind = 'empty';
    // Without a header, nothing says that a gap between values is no value.
    if (!names && kind === 'empty' && afterNumbers && body[0].cells.findLastIndex(isNumber) > at)
      kind = 'number';
    // Between blanks, the words of "5 million" and "about 5" belong to the number.
    const loose = !names && delimiter === ' ' && kind === 'text';
    if (loose && (afterNumbers || !(twoLabels || areDistinct(cells)))) kind = 'number';
    afterNumbers ||= kind === 'number';
    return { index, name, cells, kind };
  });
  const above = head.above.at(-1);
  const under = above && names && sample.lines.find(({ number }) => number === above.number + 1);
  const emptyLine =
    under && isBlank(under.text) && under.text.includes(delimiter) ? under.number : undefined;
  const table: TextTable = {
    ...head,
    file: sample.name,
    complete: sample.complete,
    text: { delimiter, above, first: body[0], emptyLine },
    open: (request, settings) => openRows(table, request, settings),
    names,
    columns,
    width: shown + hidden,
    place: atLine(sample.name, body[0].number),
  };
  return table;
}

/** A column of values with slips in it must not be left out as text. */
function kindOf(
  name: string | undefined,
  cells: readonly string[],
  first: boolean,
): Column['kind'] {
  if (cells.length === 0) return 'empty';
  const others = cells.filter((cell) => !isNumber(cell));
  if (others.length < cells.length && others.every(isMissing)) return 'number';
  if (isTextName(name) || (isKeyName(name) && (first || name))) return 'text';
  const [numbers, texts] = [cells.length - others.length, others.filter(isText).length];
  return (first ? texts > numbers : numbers === 0 && 2 * texts >= cells.length) ? 'text' : 'number';
}

/** The table after its first row, which may hold the names. */
export function withoutFirstRow(table: TextTable, names?: readonly string[]): TextTable {
  const { above, body, nameRows } = table;
  if (body.length < 2) throw badInput(table.place, 'no numbers follow this line; add them');
  return tableOf({
    ...table,
    above: [...above, body[0]],
    body: body.slice(1),
    nameRows: names ? [names] : nameRows,
  });
}

/** The first line that may be a row. One with a label such as "#1" looks like a comment. */
function firstLine({ above, body, sample, columns, delimiter }: TextTable): number {
  const header = above.at(-1)?.number ?? 0;
  // Over an index, the sign alone is the corner of a header, as in "# ,0,1".
  const indexed = columns[0].name === '' && columns[0].kind === 'number';
  const isCorner = ({ start }: Line): boolean =>
    indexed && /^[\s#%/"]*$/.test(cellsAt(sample.bytes, start, delimiter)[0]);
  const isSigned = (line: Line): boolean =>
    line.number > header && line.number < body[0].number && isComment(line.text) && !isCorner(line);
  return Math.min(sample.lines.find(isSigned)?.number ?? Infinity, body[0].number);
}

function openRows(
  table: TextTable,
  request: RowRequest,
  settings: Settings,
): { rows: RowReader; reading: Reading } {
  const { lines, delimiter, place } = table;
  const used = table.columns.filter(({ index }) => request.roles[index] === ROLE.number);
  const style = new NumberStyle(
    used.map(({ cells }) => cells),
    delimiter,
    place,
    settings,
  );
  const { mark, by } = style;
  const isDispensable = settings.totals === false ? undefined : isTotalsRow;
  const headed = table.above.length > 0 && table.names !== undefined;
  lines.skipTo(firstLine(table));
  return {
    rows: new Rows(lines, { ...request, delimiter, style, isDispensable }, request.sink),
    reading: {
      format: byFile('text table'),
      delimiter: byFile(delimiter),
      header: { value: headed, by: settings.header === headed ? 'flag' : 'file' },
      ...(mark && by && { decimal: { value: mark, by } }),
    },
  };
}

/** A row of totals may have gaps, or its label in a column of numbers. */
function isTotalsRow(cells: readonly string[]): boolean {
  return cells.slice(0, 8).some(isTotalName) && cells.some(isNumber);
}
