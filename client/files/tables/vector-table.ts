/** Text with one value per line, one line of values, or a vector in each column or row. */
import { quote } from '../../../shared/errors.js';
import { badInput } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { type Settings } from '../../inputs/read-options.js';
import type { Lines, Sample } from '../text/lines.js';
import { ROLE } from '../text/rows.js';
import { checkedBatch, doubtSquare, fitsRows, statedDirection } from './batch.js';
import { declaredIn } from './declared.js';
import { vectorDelimiter } from './delimiter.js';
import {
  type Axis,
  columnOf,
  doubtTotal,
  type Grid,
  picked,
  totalsOf,
  turned,
  valueAt,
  without,
  withoutTotals,
} from './grid.js';
import { readHead } from './head.js';
import { areMereNumbers, doubtOrder, matchedByName, matches, placedByIndex } from './matching.js';
import { withNumericHeader } from './numeric-header.js';
import { readGrid } from './read-grid.js';
import type { NamedVectors } from './reading.js';
import { listed, type Table, titleOf } from './table.js';
import { checkGap, doubtKeys, explainLength } from './vector-checks.js';
import { type Plan, planOf } from './vector-columns.js';
import { isFeatureName, isSampleName, rises } from './words.js';

export async function readVectorTable(
  lines: Lines,
  sample: Sample,
  settings: Settings,
): Promise<NamedVectors> {
  const { name } = lines;
  const { length } = settings;
  const head = readHead(sample, vectorDelimiter(sample, settings), settings);
  const declared = declaredIn(sample, head.body[0].number);
  if (declared.format === 'Octave' && declared.matrixAs === 'entries') {
    throw badInput(name, "Octave's sparse vectors are not read; save full(x)");
  }
  const table = declared.format ? head : withNumericHeader(head, length, settings);
  const plan = planOf(table, settings);
  const read = await readGrid(lines, table, plan, length, settings);
  checkGap(name, read, settings);
  let { grid } = read;
  if (plan.order) grid = { ...grid, columns: picked(grid.columns, plan.order) };
  grid = { ...grid, rows: withoutTotals(grid, name, length, settings) };

  const fitted = fittedColumns(grid, settings);
  const alongRows = directionOf({ ...grid, columns: fitted }, table, plan, settings);
  if (alongRows) grid = turned({ ...grid, columns: fitted });
  else {
    const { sure, doubtful } = totalsOf(turned(grid), settings);
    if (settings.totals) grid = { ...grid, columns: without(grid.columns, [...sure, ...doubtful]) };
    else if (sure.length > 0 && !settings.columns)
      doubtTotal(name, quote(String(grid.columns.names![sure[0]])), settings);
  }
  const rows =
    matchedByName(grid.rows, name, settings) ??
    inOrder(grid.rows, alongRows, table, plan, settings);
  if (length !== undefined && rows.count !== length)
    explainLength(read, rows.count, table, settings);
  checkedBatch(read.place, rows.count, grid.columns.count, false, settings);
  if (!alongRows && !settings.columns) doubtKeys(grid, table, plan, settings);
  return vectorsOf({ ...grid, rows });
}

/** Each column is a vector. */
export function vectorsOf(grid: Grid): NamedVectors {
  const vectors = Array.from({ length: grid.columns.count }, (_, column) => columnOf(grid, column));
  const names = grid.columns.names?.map(String);
  const { interceptPlace, stride } = grid.rows;
  if (interceptPlace === undefined) return { vectors, names };
  const row = turned({ ...grid, rows: { count: 1, stride, places: [interceptPlace] } });
  return { vectors, names, intercepts: columnOf(row, 0) };
}

/** The columns that a row would take its values from: without totals, if that makes it fit. */
function fittedColumns(grid: Grid, settings: Settings): Axis {
  const { length } = settings;
  const { columns } = grid;
  if (length === undefined || columns.count < length) return columns;
  const { sure, doubtful } = totalsOf(turned(grid), settings);
  const totals = [...sure, ...doubtful];
  return without(columns, columns.count - totals.length === length ? totals : sure);
}

function directionOf(grid: Grid, table: Table, plan: Plan, settings: Settings): boolean {
  const { rows, columns } = grid;
  const { length } = settings;
  const stated = statedDirection(rows.count, columns.count, settings) ?? plan.alongRows;
  if (stated !== undefined) return stated;
  const inHeader = matches(columns, settings);
  if (matches(rows, settings) !== inHeader) return inHeader;
  const corner = plan.naming?.name;
  if (
    (isFeatureName(corner) &&
      rows.count > 1 &&
      plan.naming!.index < plan.roles.indexOf(ROLE.number)) ||
    (length === undefined && plan.numbering)
  )
    return false;
  if (rows.count !== (length ?? columns.count) || rows.count < 2)
    return fitsRows(rows.count, columns.count, length);

  if (isSampleName(corner) && columns.count > 1) {
    const doubt = `${titleOf(table, plan.naming!.index)} says that each row is a sample`;
    const wayOut = 'pass --vectors-in rows or --vectors-in columns';
    if (columns.count === rows.count)
      throw badInput(table.place, `${doubt}, but a square table is read by columns; ${wayOut}`);
    raiseDoubt(
      settings,
      `${table.place}: ${doubt}, but only the columns have the right length, and are read as the vectors; ${wayOut}`,
    );
  } else if (columns.count === rows.count && !isSymmetric(grid))
    doubtSquare(table.sample.name, settings);
  return false;
}

function isSymmetric(grid: Grid): boolean {
  for (let row = 0; row < grid.rows.count; row++) {
    for (let column = 0; column < row; column++) {
      if (valueAt(grid, row, column) !== valueAt(grid, column, row)) return false;
    }
  }
  return true;
}

/** The values of a vector that is not matched by name. */
function inOrder(
  rows: Axis,
  alongRows: boolean,
  table: Table,
  plan: Plan,
  settings: Settings,
): Axis {
  const { indices, names } = rows;
  if (settings.match === 'position' || rows.count !== (settings.length ?? rows.count)) return rows;
  if (
    settings.namesUnknown &&
    names &&
    (alongRows || plan.alongRows === false) &&
    !areMereNumbers(names)
  ) {
    const doubt = `the values go by position, as ${listed(names)}, for a pattern file has no names`;
    raiseDoubt(
      settings,
      `${table.sample.name}: ${doubt}; pass the matrix owner's file to --matrix-names, or --match position`,
    );
  }
  if (!indices || !plan.numbering) {
    doubtOrder(table.sample.name, names, settings);
    return rows;
  }
  const title = titleOf(table, plan.numbering.index);
  const placed = placedByIndex(rows);
  if (placed && placed !== rows && settings.indexColumn && !settings.match) {
    raiseDoubt(
      settings,
      `${table.place}: the values are placed by ${title}; pass --match names to confirm that, or --match position for the file's order`,
    );
  }
  if (placed || rises(indices) || settings.indexColumn) return placed ?? rows;
  const doubt = `${title} is out of order, and does not hold each position once`;
  const wayOut = 'sort the rows, or pass --match position to take them in this order';
  if (plan.numbering.index > 0) raiseDoubt(settings, `${table.place}: ${doubt}; ${wayOut}`);
  else
    throw badInput(
      table.place,
      `${doubt}; ${wayOut}, as --index-column does, or --no-index-column if it is a vector`,
    );
  return rows;
}
