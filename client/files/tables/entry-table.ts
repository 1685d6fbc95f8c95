/** Tables in which each line is one entry. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput } from '../../inputs/faults.js';
import { checkStatedShape, type Settings } from '../../inputs/read-options.js';
import { type PassedRow, ROLE, type RowReader } from '../text/rows.js';
import { accountForColumns, accountForPassed } from './account.js';
import { Entries } from './entries.js';
import { type EntryColumns, entryColumns, entryOption } from './entry-columns.js';
import { doubtMixed, doubtSpellings, type NameList, nameLists } from './entry-names.js';
import { mayBeCommentedOut } from './read-grid.js';
import { decided, type NamedMatrix, type Reading } from './reading.js';
import type { Declared, Table } from './table.js';
import { Sum } from './totals.js';
import { isTotalName } from './words.js';

const asDense = (): string => `${option('matrixAs', 'dense')} if each line is a row of the matrix`;

/** Looks at numbered entries once all are read, for a first line that was none. */
export type EntryCheck = (entries: Entries, columnCount: number) => void;

/** `guessed` says that the table may as well be dense. */
export async function readEntryTable(
  table: Table,
  declared: Declared,
  guessed: boolean,
  settings: Settings,
  check?: EntryCheck,
): Promise<NamedMatrix> {
  const plan = entryColumns(table, declared, settings);
  const used = plan.columns.value;
  const axes = used
    .slice(0, 2)
    .flatMap((at) => table.columns.find(({ index }) => index === at) ?? []);
  const worded = axes.some(({ kind }) => kind === 'text');
  const entryIds = decided<'names' | 'positions'>(
    settings.entryIds,
    worded ? 'names' : 'positions',
    () => 'positions',
  );
  const stated = plan.direction === undefined ? declared : { ...declared, undirected: false };
  const graph = plan.graph || plan.direction !== undefined || Boolean(settings.undirected);
  const lists = entryIds.value === 'names' ? nameLists(table, axes, graph, settings) : undefined;
  if (lists) doubtMixed(table, axes, settings);
  // The names fix the shape and the base, so flags for those are checked afterwards.
  const own = lists ? { ...settings, shape: undefined, indexBase: undefined } : settings;
  const entries = new Entries(table.file, stated, own);
  entries.mayBeNames = true;
  if (guessed) entries.otherwise = `, or pass ${asDense()}`;

  const syntax = await gather(table, declared, plan, lists, entries, settings);
  const titles = used.map((index) => table.names?.[index] || String(index + 1));
  const reading = { ...syntax, entryColumns: { ...plan.columns, value: titles } };
  if (lists) {
    doubtSpellings(table.file, lists, settings);
    const [rowNames, columnNames] = lists.map(({ names }) => names);
    const named = entries.finishNamed(rowNames, columnNames);
    checkStatedShape(table.file, rowNames.length, columnNames.length, settings);
    return { ...named, rowNames, columnNames, reading: { ...reading, entryIds, ...named.reading } };
  }
  check?.(entries, used.length);
  const open = guessed && settings.indexBase === undefined && settings.undirected === undefined;
  const square = declared.square ?? (plan.graph || used.length === 2);
  const finished = finishedUnlessDense(table, used, entries, square, open, settings);
  return { ...finished, reading: { ...reading, ...finished.reading } };
}

/** Streams the lines into `entries`, and accounts for every number that did not get there. */
async function gather(
  table: Table,
  declared: Declared,
  { columns, direction }: EntryColumns,
  lists: readonly NameList[] | undefined,
  entries: Entries,
  settings: Settings,
): Promise<Reading> {
  const used = columns.value;
  const roles = new Uint8Array(table.width).fill(ROLE.unused);
  for (const { index, kind, name } of table.columns)
    if (kind === 'empty' && !name) roles[index] = ROLE.empty;
  used.forEach((index, role) => (roles[index] = lists && role < 2 ? ROLE.label : ROLE.number));
  if (direction !== undefined) roles[direction] = ROLE.label;
  // A row holds its numbers and its labels apart, each in the order of the columns.
  const slotOf = (index: number): number =>
    roles.subarray(0, index).filter((role) => role === roles[index]).length;
  const [row, column, value] = used.map(slotOf);
  const type = direction === undefined ? undefined : slotOf(direction);
  const advice = (index: number): string =>
    used.slice(0, 2).includes(index) ? `, or pass ${option('entryIds', 'names')}` : '';
  const { rows, reading } = table.open({ roles, advice }, settings);
  const { values, residuals, labels } = rows;
  const passed: PassedRow[] = [];
  const sum = new Sum();
  let commented = 0;
  await rows.forEach(() => {
    const { line, signed } = rows;
    const isNode = signed && lists && settings.known?.has(String(labels[row]));
    if (signed && !isNode && mayBeCommentedOut(signed, table)) return void (commented ||= line);
    if (lists && labels[column] === '' && isTotalName(String(labels[row]))) {
      const numbers = Array.from(roles, (_, at) => (at === used[2] ? values[value] : NaN));
      return void passed.push({ line, label: String(labels[row]), numbers });
    }
    const list = entries.add(
      line,
      lists ? lists[0].placeOf(labels[row], rows) : values[row],
      lists ? lists[1].placeOf(labels[column], rows) : values[column],
      type === undefined ? undefined : isUndirected(rows, type, table.names?.[direction!]),
    );
    if (value === undefined) return;
    sum.add(values[value]);
    list.values.push(values[value], residuals[value]);
  });

  if (commented) {
    const doubt = 'this is read as a comment; quote its first cell if it is an entry';
    raiseDoubt(settings, `${table.file}, line ${commented}: ${doubt}`);
  }
  const settled = columns.by === 'flag' || declared.format !== undefined;
  const excused = new Set(settled ? roles.keys() : [...used, direction ?? -1]);
  const wayOut = (): string =>
    `pass ${entryOption(table, used)} if that is meant, or name other columns there`;
  accountForColumns(table, rows, roles, excused, wayOut, settings);
  passed.push(...(rows.passed ?? []));
  accountForPassed(table.file, passed, (at) => (at === used[2] ? sum : undefined), settings);
  return reading;
}

/** Where the kind of table is `open`, refuses or doubts one that reads as well as a dense matrix. */
function finishedUnlessDense(
  table: Table,
  used: readonly number[],
  entries: Entries,
  square: boolean,
  open: boolean,
  settings: Settings,
): ReturnType<Entries['finish']> {
  const { file, names } = table;
  const dense = `${entries.count}x${used.length}`;
  const mayBeDense = open && (!settings.shape || settings.shape.join('x') === dense);
  const doubt = `this may be a dense ${dense} matrix`;
  if (mayBeDense && looksDense(table, used, entries)) {
    throw badInput(
      file,
      `${doubt}; pass ${asDense()}, or ${option('indexBase', 0)} or 1 if it is one entry`,
    );
  }
  const finished = entries.finish(square, names !== undefined && names[used[0]] !== 'u');
  const { rowCount, columnCount } = finished.matrix;
  const sameVector = settings.transposed ? rowCount === entries.count : columnCount === used.length;
  const valued = /^val(?:ue)?s?$/i.test(names?.[used[2]] ?? '');
  if (mayBeDense && !valued && (sameVector || entries.count === used.length)) {
    const wayOut = `pass ${option('matrixAs', 'entries')} or ${option('matrixAs', 'dense')}`;
    raiseDoubt(settings, `${file}: each line is read as one entry, but ${doubt}; ${wayOut}`);
  }
  return finished;
}

/** It is square, or all digits in no order. Programs write entries sorted by row or by column. */
function looksDense(
  { columns }: Table,
  used: readonly number[],
  { count, extents }: Entries,
): boolean {
  const [rows, inputs, values = []] = used.map((at) =>
    columns.find(({ index }) => index === at)!.cells.map(Number),
  );
  const falls = (cells: readonly number[]): boolean =>
    cells.some((cell, at) => cell < cells[at - 1]);
  const width = 1 + Math.max(extents[1].largest, used.length === 2 ? extents[0].largest : 0);
  const digits = values.every((value) => Number.isInteger(value) && value >= 0 && value <= 9);
  return (
    count === columns.filter(({ kind }) => kind === 'number').length ||
    (width === used.length && digits && falls(rows) && falls(inputs))
  );
}

/** `name` is that of the column, which may be "directed" or "undirected" over true and false. */
function isUndirected({ labels, place }: RowReader, slot: number, name = ''): boolean {
  const type = String(labels[slot]).toLowerCase();
  if (['directed', 'undirected', 'mutual'].includes(type)) return type !== 'directed';
  const answer = ['false', 'true', 'no', 'yes', '0', '1'].indexOf(type);
  if (answer >= 0 && /directed/i.test(name)) return /undirected/i.test(name) === (answer % 2 === 1);
  throw badInput(
    place,
    `${quote(String(labels[slot]))} is no type of edge; write Directed or Undirected`,
  );
}
