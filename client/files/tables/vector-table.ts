/** A table with a vector in each column, or in each row. */
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput } from '../../inputs/faults.js';
import type { OtherNames, Settings } from '../../inputs/read-options.js';
import { ROLE } from '../text/rows.js';
import { accountForTotals } from './account.js';
import { checkedBatch, doubtSquare, fitsRows, statedDirection } from './batch.js';
import { knownAmong } from './evidence.js';
import { type Axis, columnOf, type Grid, picked, turned, valueAt, without } from './grid.js';
import { areMereNumbers, doubtOrder, matchedByName, matches, placedByIndex } from './matching.js';
import { placing, wantedNames } from './matching.js';
import { readGrid, withTotalsLeftOut } from './read-grid.js';
import { type NamedVectors, type Reading } from './reading.js';
import { listed, type Table, titleOf } from './table.js';
import { doubtTotals, totalsOf, withoutTotals } from './totals.js';
import { checkGap, doubtKeys, doubtVectorAsKeys, explainLength } from './vector-checks.js';
import { type Plan, planOf } from './vector-columns.js';
import {
  areDistinct,
  isFeatureName,
  isNumbering,
  isSampleName,
  isTotalName,
  MAY_BE_TOTAL,
  rises,
} from './words.js';

/** With the matrix's names as evidence, unless they only count the columns. */
export function withMatrixNames(settings: Settings): Settings {
  const names = wantedNames(settings) ?? settings.columnNames?.filter((name) => /\D/.test(name));
  return { ...settings, known: names?.length ? knownAmong(names) : undefined };
}

export async function readVectorTable(table: Table, settings: Settings): Promise<NamedVectors> {
  const { file } = table;
  const { length } = settings;
  const plan = planOf(table, settings);
  const read = await readGrid(table, plan, length, settings);
  checkGap(file, read, settings);
  const all = plan.order
    ? { ...read.grid, columns: picked(read.grid.columns, plan.order) }
    : read.grid;
  const { kept, suspects } = withoutTotals(all, [length], settings);
  doubtTotals(file, all.rows, suspects, 'row', settings);
  accountForTotals(all, kept, file, settings);

  const trimmed = { ...all, rows: kept };
  const fitted = fittedColumns(trimmed, settings);
  const alongRows = directionOf({ ...trimmed, columns: fitted }, table, plan, settings);
  const columns = alongRows ? fitted : vectorColumns(trimmed, file, settings);
  accountForTotals(turned(trimmed), columns, file, settings);
  const used = { ...trimmed, columns };
  const grid = alongRows ? turned(used) : used;

  const rows =
    matchedByName(grid.rows, file, settings) ??
    inOrder(grid.rows, alongRows, table, plan, settings);
  if (length !== undefined && rows.count !== length)
    explainLength(read, rows.count, table, settings);
  checkedBatch(read.place, rows.count, grid.columns.count, false, settings);
  if (!alongRows && !settings.columns) {
    doubtKeys(grid, table, plan, settings);
    doubtVectorAsKeys(table, plan, settings);
  }
  const reading: Reading = {
    ...withTotalsLeftOut(read.reading, all, used),
    vectorsIn: { value: alongRows ? 'rows' : 'columns', by: settings.vectorsIn ? 'flag' : 'file' },
    ...placing(grid.rows, rows, settings),
  };
  return { ...vectorsOf({ ...grid, rows }), reading };
}

/** The names in a table of vectors, as evidence for reading the matrix. Nothing is decided here. */
export async function namesInTable(table: Table, settings: Settings): Promise<OtherNames> {
  const { names = [], columns, body, width } = table;
  const plan = planOf(table, settings);
  const [first] = columns;
  const labels = columns.filter(
    (it) =>
      it.kind === 'text' || (it === first && width > 1 && plan.roles[it.index] !== ROLE.number),
  );
  const texts = new Set(labels.map(({ index }) => index));
  const header = names.filter((name, index) => name && !texts.has(index));
  // A first column of numbers may hold ids, whatever it is called.
  const ids = width > 1 && first.kind === 'number' && areDistinct(first.cells) ? [first.cells] : [];
  const valueCount = plan.roles.filter((role) => role === ROLE.number).length;
  const named = labels.filter(({ cells }) => !isNumbering(cells)).slice(0, 4);
  const found = (
    sides: (readonly string[])[],
    rowCount: number,
    totals: string[] = [],
  ): OtherNames => ({
    sides: sides
      .filter((side) => !isNumbering(side))
      .map((side) => side.filter((it) => !totals.includes(it))),
    totals,
    lengths: [rowCount, valueCount],
  });
  if (named.length === 0 && !header.some((name) => MAY_BE_TOTAL.test(name)))
    return found([header, ...ids], table.complete ? body.length : -1);

  for (const { index } of named) plan.roles[index] = ROLE.label;
  const { grid, labels: cells } = await readGrid(table, plan, undefined, settings);
  // Two spreadsheets may each end in a total. Any other name, such as "avg", is a feature.
  const totals = [grid, turned(grid)]
    .flatMap((it) => totalsOf(it, settings).proven.map((row) => String(it.rows.names![row])))
    .filter(isTotalName);
  const lists = named.map(({ index }) => cells.get(index)!.map(String));
  return found([header, ...lists, ...ids], totals.length > 0 ? -1 : grid.rows.count, totals);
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
  const totals = totalsOf(turned(grid), settings);
  const all = Object.values<number[]>({ ...totals }).flat();
  const fits = columns.count - all.length === length;
  return without(columns, fits ? all : [...totals.proven, ...totals.likely]);
}

/** A total of the vectors is a vector too, unless --totals leaves it out. */
function vectorColumns(grid: Grid, file: string, settings: Settings): Axis {
  const { proven, likely, doubtful } = totalsOf(turned(grid), settings);
  if (settings.totals) return without(grid.columns, [...proven, ...likely, ...doubtful]);
  if (!settings.columns)
    doubtTotals(file, grid.columns, [...proven, ...likely], 'column', settings);
  return grid.columns;
}

function directionOf(grid: Grid, table: Table, plan: Plan, settings: Settings): boolean {
  const { rows, columns } = grid;
  const { length } = settings;
  const stated = statedDirection(rows.count, columns.count, settings) ?? plan.alongRows;
  if (stated !== undefined) return stated;
  const inHeader = matches(columns, settings);
  if (matches(rows, settings) !== inHeader) return inHeader;
  const naming = plan.naming.at(0);
  const corner = naming?.name;
  if (
    (isFeatureName(corner) && rows.count > 1 && naming!.index < plan.roles.indexOf(ROLE.number)) ||
    (length === undefined && plan.numbering)
  )
    return false;
  if (rows.count !== (length ?? columns.count) || rows.count < 2)
    return fitsRows(rows.count, columns.count, length);

  if (isSampleName(corner) && columns.count > 1) {
    const doubt = `${titleOf(table, naming!.index)} says that each row is a sample`;
    const wayOut = `pass ${option('vectorsIn', 'rows')} or ${option('vectorsIn', 'columns')}`;
    if (columns.count === rows.count)
      throw badInput(table.place, `${doubt}, but a square table is read by columns; ${wayOut}`);
    raiseDoubt(
      settings,
      `${table.place}: ${doubt}, but only the columns have the right length, and are read as the vectors; ${wayOut}`,
    );
  } else if (columns.count === rows.count && plan.suspects.length === 0 && !isSymmetric(grid))
    doubtSquare(table.file, settings);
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
  const areNames =
    names &&
    (alongRows || plan.alongRows === false || plan.naming.some(({ kind }) => kind === 'text')) &&
    !areMereNumbers(names);
  // If the matrix is known to have names, numbers may be those names too.
  const keys = areNames || settings.namesArePublished ? (names ?? indices) : undefined;
  if (settings.namesUnknown && keys) {
    const doubt = `the values go by position, as ${listed(keys)}, for a pattern file has no names`;
    raiseDoubt(
      settings,
      `${table.file}: ${doubt}; pass the matrix owner's file to ${option('matrixNames')}, or ${option('match', 'position')}`,
    );
  }
  if (!indices || !plan.numbering) {
    doubtOrder(table.file, names, settings);
    return rows;
  }
  const title = titleOf(table, plan.numbering.index);
  const placed = placedByIndex(rows);
  if (placed && placed !== rows && settings.indexColumn && !settings.match) {
    raiseDoubt(
      settings,
      `${table.place}: the values are placed by ${title}; pass ${option('match', 'names')} to confirm that, or ${option('match', 'position')} for the file's order`,
    );
  }
  if (placed || rises(indices) || settings.indexColumn) return placed ?? rows;
  const doubt = `${title} is out of order, and does not hold each position once`;
  const wayOut = `sort the rows, or pass ${option('match', 'position')} to take them in this order`;
  if (plan.numbering.index > 0) raiseDoubt(settings, `${table.place}: ${doubt}; ${wayOut}`);
  else
    throw badInput(
      table.place,
      `${doubt}; ${wayOut}, as ${option('indexColumn', true)} does, or ${option('indexColumn', false)} if it is a vector`,
    );
  return rows;
}
