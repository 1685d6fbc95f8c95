import { LIMITS } from '../../../shared/protocol/limits.js';
import { atLine, checkLimit } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Lines } from '../text/lines.js';
import { isNumber, type NumberStyle } from '../text/number-style.js';
import { type Label, ROLE, Rows } from '../text/rows.js';
import { ValueList } from '../text/value-list.js';
import type { GridColumns } from './grid-columns.js';
import { type Grid, totalsOf, without } from './grid.js';
import { firstLine, styleOf, type Table, titleOf } from './table.js';
import { isTotalName } from './words.js';

export interface ReadGrid {
  readonly grid: Grid;
  readonly style: NumberStyle;
  /** The first row past those expected, or else the last. */
  readonly place: string;
  /** The first blank line between rows. */
  readonly gapLine: number | undefined;
}

/** A row of totals may have gaps, or its label in a column of numbers. */
export function isTotalsRow(cells: readonly string[]): boolean {
  return cells.slice(0, 8).some(isTotalName) && cells.some(isNumber);
}

/** "#2 pump" and "% share" are labels. "#old" may be a row that was commented out. */
export function mayBeCommentedOut(start: string, { columns }: Table): boolean {
  return /^\s*(?:#\D|\/\/)/.test(start) || (columns[0].kind === 'number' && !start.startsWith('"'));
}

/** Streams the rows by the roles of their columns. `expected` is how many there should be, if known. */
export async function readGrid(
  lines: Lines,
  table: Table,
  columns: GridColumns,
  expected: number | undefined,
  settings: Settings,
): Promise<ReadGrid> {
  const { roles, naming, numbering, skipFlag } = columns;
  const style = styleOf(table, roles, settings);
  const values = new ValueList();
  const advice = (index: number): string =>
    table.width > 1 && table.names?.[index]
      ? `, or leave out ${titleOf(table, index)} with ${skipFlag}`
      : '';
  const isDispensable = settings.totals === false ? undefined : isTotalsRow;
  lines.skipTo(firstLine(table));
  const rows = new Rows(
    lines,
    { delimiter: table.delimiter, roles, style, isDispensable, advice },
    values,
  );

  const labels: Label[][] = [naming, numbering]
    .filter((it, at) => it && (at === 0 || it !== naming))
    .map(() => []);
  const signed: number[] = [];
  let [count, surplusLine, doubtfulLine] = [0, 0, 0];
  await rows.forEach(() => {
    if (rows.signed) {
      signed.push(count);
      if (mayBeCommentedOut(rows.signed, table)) doubtfulLine ||= rows.line;
    }
    for (let label = 0; label < labels.length; label++) labels[label].push(rows.labels[label]);
    if (count++ === expected) surplusLine = rows.line;
    if (count > LIMITS.rows) checkLimit(rows.place, 'rows', count);
    if (values.length > LIMITS.entries) checkLimit(rows.place, 'entries', values.length);
  });

  const width = values.length / count;
  const later = naming && numbering && naming.index > numbering.index;
  let grid: Grid = {
    values,
    rows: {
      count,
      stride: width,
      names: labels.at(later ? 1 : 0),
      indices: numbering && labels.at(later ? 0 : -1),
    },
    columns: { count: width, stride: 1, names: namesOf(table, roles) },
  };
  if (signed.length > 0) {
    const totals = Object.values(totalsOf(grid, settings)).flat().length;
    const fits = (rowCount: number): boolean =>
      rowCount === expected || rowCount - totals === expected;
    if (!fits(count) && fits(count - signed.length))
      grid = { ...grid, rows: without(grid.rows, signed) };
    else if (!fits(count) && doubtfulLine && signed.length < count) {
      const doubt =
        'this is read as a row, but may be a comment; quote its label, or delete the line';
      raiseDoubt(settings, `${atLine(lines.name, doubtfulLine)}: ${doubt}`);
    }
  }
  return {
    grid,
    style,
    place: surplusLine ? atLine(lines.name, surplusLine) : rows.place,
    gapLine: rows.gapLine,
  };
}

function namesOf({ names }: Table, roles: Uint8Array): string[] | undefined {
  const kept = names?.filter((_, index) => roles[index] === ROLE.number);
  return kept?.length === roles.reduce((count, role) => count + Number(role === ROLE.number), 0)
    ? kept
    : undefined;
}
