/** A rectangle of numbers with names along its sides: a dense matrix, or a batch of vectors. */
import { quote } from '../../../shared/errors.js';
import type { Values } from '../../../shared/sparse/csr.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Label } from '../text/rows.js';
import type { ValueList } from '../text/value-list.js';
import { areSiblings, isStatisticName, isTotalName, MAY_BE_TOTAL } from './words.js';

/** The rows, or the columns. */
export interface Axis {
  readonly count: number;
  /** How far apart neighbours are stored. */
  readonly stride: number;
  /** Where each is stored, once some are left out or moved. −1 stands for a zero that is not. */
  readonly places?: ArrayLike<number>;
  readonly names?: readonly Label[];
  /** The cells of an index column. */
  readonly indices?: readonly Label[];
  /** Where the intercept is stored, once it is taken out of the values. */
  readonly interceptPlace?: number;
}

export interface Grid {
  readonly values: ValueList;
  readonly rows: Axis;
  readonly columns: Axis;
}

export function turned(grid: Grid): Grid {
  return { ...grid, rows: grid.columns, columns: grid.rows };
}

export function offsetOf({ places, stride }: Axis, index: number): number {
  return (places ? places[index] : index) * stride;
}

export function valueAt({ values, rows, columns }: Grid, row: number, column: number): number {
  return values.at(offsetOf(rows, row) + offsetOf(columns, column));
}

export function columnOf({ values, rows, columns }: Grid, column: number): Values {
  const start = offsetOf(columns, column);
  return values.select(rows.count, (row) => {
    const offset = offsetOf(rows, row);
    return offset < 0 ? -1 : start + offset;
  });
}

export function picked(axis: Axis, kept: readonly number[]): Axis {
  const { places, names, indices, stride } = axis;
  return {
    count: kept.length,
    stride,
    interceptPlace: axis.interceptPlace,
    places: places ? kept.map((index) => places[index] ?? -1) : kept,
    names: names && kept.map((index) => names[index]),
    indices: indices && kept.map((index) => indices[index]),
  };
}

export function without(axis: Axis, dropped: readonly number[]): Axis {
  if (dropped.length === 0) return axis;
  const gone = new Set(dropped);
  return picked(
    axis,
    Array.from({ length: axis.count }, (_, at) => at).filter((at) => !gone.has(at)),
  );
}

/** The rows that are totals of others, and those that are only called so. */
export function totalsOf(
  grid: Grid,
  { totals, columnNames }: Settings,
): { sure: number[]; doubtful: number[] } {
  const { names = [], count } = grid.rows;
  const found = { sure: [] as number[], doubtful: [] as number[] };
  if (totals === false || count < 2) return found;
  const wanted = new Set(columnNames);
  const called: number[] = [];
  names.forEach((name, row) => {
    if (typeof name !== 'string' || wanted.has(name)) return;
    const unlabelled = name === '' && row === count - 1 && names[0] !== '';
    const statistic = called.at(-1) === row - 1 && isStatisticName(name);
    if (unlabelled || statistic || MAY_BE_TOTAL.test(name)) called.push(row);
  });
  if (called.length === 0 && !wanted.has(String(names[count - 1])) && endsInSum(grid))
    found[totals ? 'sure' : 'doubtful'].push(count - 1);
  // Where most rows have such a word, as in "mean radius", it marks no summary.
  if (called.length === 0 || (called.length > 2 && 2 * called.length > count)) return found;

  // Each column has three sums: of all other rows, of their magnitudes, and of the rows since the last total.
  const width = Math.min(grid.columns.count, 64);
  const [all, size, recent] = [0, 1, 2].map(() => new Float64Array(width));
  const parts = new Map(called.map((row) => [row, recent]));
  for (let row = 0; row < count; row++) {
    if (parts.has(row)) {
      parts.set(row, recent.slice());
      recent.fill(0);
      continue;
    }
    for (let column = 0; column < width; column++) {
      const value = valueAt(grid, row, column);
      all[column] += value;
      recent[column] += value;
      size[column] += Math.abs(value);
    }
  }
  for (const [row, part] of parts) {
    const name = String(names[row]);
    const plain = isTotalName(name);
    const share = /mean|average|avg|mittel/i.test(name) ? count - called.length : 1;
    // A spreadsheet adds before it rounds.
    const slack = plain || share > 1 ? 0.005 / share : 1e-9;
    const agreeing = all.filter((total, column) =>
      [total / share, part[column]].some(
        (it) => Math.abs(valueAt(grid, row, column) - it) <= slack * size[column],
      ),
    );
    const summary =
      plain || name === '' || /^\p{L}+$/u.test(name) || /\b(?:sub)?total$/i.test(name);
    if (2 * agreeing.length > width && summary && (plain || count - called.length > 1))
      found.sure.push(row);
    else if (
      plain ||
      (2 * agreeing.length > width && count - called.length > 1) ||
      (found.sure.length > 0 && isStatisticName(name))
    )
      found[totals ? 'sure' : 'doubtful'].push(row);
  }
  return found;
}

/** A total may be labelled in any language, or not at all. Few numbers add up by chance, though. */
function endsInSum(grid: Grid): boolean {
  const { names = [], count } = grid.rows;
  const [before, last] = names.slice(-2).map(String);
  const labelled = /^\D{2,}$/.test(last ?? '') && !areSiblings(before, last);
  const width = Math.min(grid.columns.count, 64);
  if (width < 3 && !labelled) return false;
  let parts = 0;
  for (let column = 0; column < width; column++) {
    let [sum, size] = [0, 0];
    for (let row = 0; row < count - 1; row++) {
      const value = valueAt(grid, row, column);
      sum += value;
      size += Math.abs(value);
      if (value !== 0) parts++;
    }
    if (Math.abs(valueAt(grid, count - 1, column) - sum) > 1e-9 * size) return false;
  }
  return parts >= 3 * width;
}

/** The rows without totals. One that does not add up goes only if that leaves the `expected` count. */
export function withoutTotals(
  grid: Grid,
  name: string,
  expected: number | undefined,
  settings: Settings,
  axis: 'row' | 'column' = 'row',
): Axis {
  const { rows } = grid;
  const { sure, doubtful } = totalsOf(grid, settings);
  if (rows.count - sure.length - doubtful.length === expected)
    return without(rows, [...sure, ...doubtful]);
  // "all" or "mean" may be a value that the matrix needs, and add up by chance.
  const names = sure.map((row) => String(rows.names?.[row] ?? ''));
  if (
    rows.count === expected &&
    !settings.totals &&
    names.length === 1 &&
    names[0] !== '' &&
    !isTotalName(names[0])
  ) {
    doubtTotal(name, quote(names[0]), settings);
    return rows;
  }
  if (doubtful.length > 0) {
    const label = rows.names?.[doubtful[0]];
    doubtTotal(name, label === undefined ? `the last ${axis}` : quote(String(label)), settings);
  }
  return without(rows, sure);
}

export function doubtTotal(name: string, title: string, settings: Settings): void {
  raiseDoubt(
    settings,
    `${name}: ${title} is read as values, but may be a total; pass --totals to leave it out, or --no-totals`,
  );
}
