import { LIMITS } from '../../../shared/protocol/limits.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { atLine, badInput, checkLimit } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { type Label, ROLE } from '../text/rows.js';
import { ValueList } from '../text/value-list.js';
import { accountForColumns, accountForPassed } from './account.js';
import type { GridColumns } from './grid-columns.js';
import { type Grid, valueAt, without } from './grid.js';
import { byFile, type Reading } from './reading.js';
import { argumentFor, type Column, type Table, titleOf } from './table.js';
import { Sum, totalsOf } from './totals.js';

export interface ReadGrid {
  readonly grid: Grid;
  readonly reading: Reading;
  /** The first row past those expected, or else the last. */
  readonly place: string;
  /** The first blank line between rows. */
  readonly gapLine: number | undefined;
  /** The cells of each column of labels, by its index. */
  readonly labels: ReadonlyMap<number, readonly Label[]>;
}

/** "#2 pump" and "% share" are labels. "#old" may be a row that was commented out. */
export function mayBeCommentedOut(start: string, { columns }: Table): boolean {
  return /^\s*(?:#\D|\/\/)/.test(start) || (columns[0].kind === 'number' && !start.startsWith('"'));
}

/** Streams the rows by the roles of their columns. `expected` is how many there should be, if known. */
export async function readGrid(
  table: Table,
  plan: GridColumns,
  expected: number | undefined,
  settings: Settings,
): Promise<ReadGrid> {
  const { roles, naming, numbering, skipOption } = plan;
  const values = new ValueList();
  const advice = (index: number): string =>
    table.width > 1 && table.names?.[index]
      ? `, or leave out ${titleOf(table, index)} with ${option(skipOption)}`
      : '';
  const { rows, reading } = table.open({ roles, sink: values, advice }, settings);
  const labelling = table.columns.filter(({ index }) => roles[index] === ROLE.label);
  const lists = labelling.map((): Label[] => []);
  const signed: number[] = [];
  let [count, surplusLine, doubtfulLine] = [0, 0, 0];
  await rows.forEach(() => {
    if (rows.signed) {
      signed.push(count);
      if (mayBeCommentedOut(rows.signed, table)) doubtfulLine ||= rows.line;
    }
    for (let label = 0; label < lists.length; label++) lists[label].push(rows.labels[label]);
    if (count++ === expected) surplusLine = rows.line;
    if (count > LIMITS.rows) checkLimit(rows.place, 'rows', count);
    if (values.length > LIMITS.entries) checkLimit(rows.place, 'entries', values.length);
  });

  if (count === 0) throw badInput(table.place, 'no line is a whole row of numbers; correct them');
  const labels = new Map(labelling.map(({ index }, at) => [index, lists[at]]));
  const width = values.length / count;
  const indices = numbering && labels.get(numbering.index);
  let grid: Grid = {
    values,
    rows: { count, stride: width, names: joined(naming, labels), indices },
    columns: { count: width, stride: 1, names: namesOf(table, roles, width) },
  };
  if (signed.length > 0) {
    const totals = Object.values(totalsOf(grid, settings)).flat().length;
    const fits = (rowCount: number): boolean =>
      rowCount === expected || rowCount - totals === expected;
    const comments = signed.filter((row) => !settings.known?.has(String(grid.rows.names?.[row])));
    if (!fits(count) && fits(count - comments.length))
      grid = { ...grid, rows: without(grid.rows, comments) };
    else if (!fits(count) && doubtfulLine && comments.length > 0 && signed.length < count) {
      const doubt =
        'this is read as a row, but may be a comment; quote its label, or delete the line';
      raiseDoubt(settings, `${atLine(table.file, doubtfulLine)}: ${doubt}`);
    }
  }
  // Without labels, nothing in the result would show that the later rows have moved up.
  const { text } = table;
  const emptyLine = rows.emptyLine ?? text?.emptyLine;
  const counted = width === 1 || (count === expected && width !== expected);
  if (emptyLine && labelling.length === 0 && !counted && text?.delimiter !== ' ') {
    const doubt = 'this row of empty cells is left out; fill it, or delete the line';
    raiseDoubt(settings, `${atLine(table.file, emptyLine)}: ${doubt}`);
  }
  accountForColumns(
    table,
    rows,
    roles,
    plan.excused,
    (lost) => waysOut(table, plan, lost),
    settings,
  );
  accountForPassed(table.file, rows.passed ?? [], (at) => sumOf(grid, roles, at), settings);
  return {
    grid,
    reading: { ...reading, ...labelsIn(table, plan) },
    place: surplusLine ? atLine(table.file, surplusLine) : rows.place,
    gapLine: rows.gapLine,
    labels,
  };
}

function joined(
  levels: readonly Column[],
  labels: ReadGrid['labels'],
): readonly Label[] | undefined {
  const lists = levels.map(({ index }) => labels.get(index)!);
  if (lists.length < 2) return lists.at(0);
  return lists[0].map((_, row) =>
    lists
      .map((list) => list[row])
      .join(' ')
      .trim(),
  );
}

function namesOf({ names }: Table, roles: Uint8Array, width: number): string[] | undefined {
  const kept = names?.filter((_, index) => roles[index] === ROLE.number);
  return kept?.length === width ? kept : undefined;
}

function sumOf(grid: Grid, roles: Uint8Array, index: number): Sum | undefined {
  if (roles[index] !== ROLE.number) return undefined;
  const column = roles.subarray(0, index).filter((role) => role === ROLE.number).length;
  const sum = new Sum();
  for (let row = 0; row < grid.rows.count; row++) sum.add(valueAt(grid, row, column));
  return sum;
}

function waysOut(table: Table, { skipped, skipOption }: GridColumns, lost: number[]): string {
  const all = [...skipped, ...lost].map((index) => argumentFor(table, index));
  const otherwise =
    skipOption === 'skipColumns'
      ? `name the columns with ${option('columns')}`
      : `pass ${option('rowLabels', false)}`;
  return `pass ${option(skipOption, all)} if that is meant, or else ${otherwise}`;
}

function labelsIn(
  table: Table,
  { roles, naming, labelled, skipped }: GridColumns,
): Partial<Reading> {
  const title = ({ index, name }: Column): string => name || String(index + 1);
  const unused = table.columns.filter(
    (it) => !naming.includes(it) && [ROLE.label, ROLE.unused].includes(roles[it.index] as 1),
  );
  const names = naming.map(title).join(' and ');
  return {
    ...(names && { rowLabels: labelled ? { value: names, by: 'flag' } : byFile(names) }),
    ...(unused.length > 0 && {
      leftOut: { value: unused.map(title), by: skipped.length > 0 ? 'flag' : 'file' },
    }),
  };
}

/** Adds the totals that `kept` lacks to what the reading says is left out. */
export function withTotalsLeftOut(reading: Reading, all: Grid, kept: Grid): Reading {
  const totals = (['rows', 'columns'] as const).flatMap((axis) => {
    if (all[axis].count === kept[axis].count) return [];
    const names = new Set(kept[axis].names);
    return all[axis].names?.filter((it) => !names.has(it)).map(String) ?? ['the total at the end'];
  });
  if (totals.length === 0) return reading;
  const { value = [], by = 'file' } = reading.leftOut ?? {};
  return { ...reading, leftOut: { value: [...value, ...totals], by } };
}
