/** Rows that are totals of others. Turn the grid to find such columns. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import { type Axis, type Grid, valueAt, without } from './grid.js';
import { areSiblings, isStatisticName, isTotalName, MAY_BE_TOTAL } from './words.js';

export class Sum {
  value = 0;
  magnitude = 0;
  count = 0;

  add(term: number): void {
    this.value += term;
    this.magnitude += Math.abs(term);
    this.count++;
  }
}

/** A spreadsheet adds before it rounds, so each term may be off by half of the total's last digit. */
export function addsUp(total: number, { value, magnitude, count }: Sum): boolean {
  const gap = Math.abs(total - value);
  if (gap <= 1e-9 * magnitude) return true;
  return gap <= 0.005 * magnitude && gap <= (lastDigit(total) * (count + 1)) / 2;
}

function isMean(mean: number, { value, magnitude, count }: Sum): boolean {
  const gap = Math.abs(mean * count - value);
  return gap <= 1e-9 * magnitude || (gap <= 0.005 * magnitude && gap <= lastDigit(mean) * count);
}

function lastDigit(value: number): number {
  return 10 ** -(/\.(\d+)$/.exec(String(value))?.[1].length ?? 0);
}

export interface Totals {
  /** Called a total, and adding up in every column. */
  readonly proven: number[];
  /** The last or first row, called a total and adding up in most columns, as beside a rate. */
  readonly likely: number[];
  /** Only called so, or only adding up. */
  readonly doubtful: number[];
}

/** A name that the other operand has is data, whatever it is called. */
export function totalsOf(grid: Grid, { totals, known }: Settings): Totals {
  const { names = [], count } = grid.rows;
  const found: Totals = { proven: [], likely: [], doubtful: [] };
  if (totals === false || count < 2) return found;
  const called: number[] = [];
  for (let row = 0; row < names.length; row++) {
    const name = names[row];
    if (typeof name !== 'string') continue;
    const unlabelled = name === '' && row === count - 1 && names[0] !== '';
    const statistic = called.at(-1) === row - 1 && isStatisticName(name);
    if ((unlabelled || statistic || MAY_BE_TOTAL.test(name)) && !known?.has(name)) called.push(row);
  }
  if (called.length === 0 && !known?.has(String(names[count - 1])) && endsInSum(grid))
    found.doubtful.push(count - 1);
  // Where most rows have such a word, as in "mean radius", it marks no summary.
  if (called.length === 0 || (called.length > 2 && 2 * called.length > count)) return found;
  const shares = sharesAddingUp(grid, called);
  called.forEach((row, at) => {
    const afterTotal = found.proven.length + found.likely.length > 0;
    const name = String(names[row]);
    const atEnd = row === 0 || called.length - at === count - row;
    const verdict = verdictOn(name, shares[at], count - called.length, atEnd);
    if (verdict) found[verdict].push(row);
    else if (afterTotal && isStatisticName(name)) found.doubtful.push(row);
  });
  return found;
}

function verdictOn(
  name: string,
  share: number,
  terms: number,
  atEnd: boolean,
): keyof Totals | undefined {
  const plain = isTotalName(name);
  if (share <= 0.5 || (!plain && terms < 2)) return plain ? 'doubtful' : undefined;
  if (!plain && !/^\p{L}*$|\b(?:sub)?total$/iu.test(name)) return 'doubtful';
  return share === 1 ? 'proven' : atEnd ? 'likely' : 'doubtful';
}

/** For each row that is `called` a total, the share of the columns in which it is one. */
function sharesAddingUp(grid: Grid, called: readonly number[]): number[] {
  const { rows, columns } = grid;
  const means = called.map((row) => /mean|average|avg|mittel/i.test(String(rows.names![row])));
  const agreeing = called.map(() => 0);
  for (let column = 0; column < columns.count; column++) {
    const all = new Sum();
    // A subtotal adds the rows since the last one.
    const parts = [new Sum()];
    for (let row = 0; row < rows.count; row++) {
      if (row === called[parts.length - 1]) {
        parts.push(new Sum());
        continue;
      }
      const value = valueAt(grid, row, column);
      all.add(value);
      parts[parts.length - 1].add(value);
    }
    called.forEach((row, at) => {
      const value = valueAt(grid, row, column);
      if (means[at] ? isMean(value, all) : addsUp(value, all) || addsUp(value, parts[at]))
        agreeing[at]++;
    });
  }
  return agreeing.map((count) => count / columns.count);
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
    const sum = new Sum();
    for (let row = 0; row < count - 1; row++) {
      const value = valueAt(grid, row, column);
      sum.add(value);
      if (value !== 0) parts++;
    }
    if (Math.abs(valueAt(grid, count - 1, column) - sum.value) > 1e-9 * sum.magnitude) return false;
  }
  return parts >= 3 * width;
}

/**
 * The rows without totals, and those among them that may yet be totals. `expected` holds the counts
 * of rows that would fit. `accountForTotals` tells of any row that goes without proof.
 */
export function withoutTotals(
  grid: Grid,
  expected: readonly (number | undefined)[],
  settings: Settings,
): { kept: Axis; suspects: number[] } {
  const { rows } = grid;
  const { proven, likely, doubtful } = totalsOf(grid, settings);
  const sure = [...proven, ...likely];
  const all = [...sure, ...doubtful];
  const needed = expected.includes(rows.count);
  if (settings.totals || (!needed && expected.includes(rows.count - all.length)))
    return { kept: without(rows, all), suspects: [] };
  // "all" or "mean" may be a value that the matrix needs, and add up by chance.
  const name = String(rows.names?.[sure[0]] ?? '');
  if (needed && sure.length === 1 && (likely.length > 0 || (name !== '' && !isTotalName(name))))
    return { kept: rows, suspects: sure };
  return { kept: without(rows, sure), suspects: doubtful };
}

export function doubtTotals(
  file: string,
  { names }: Axis,
  suspects: readonly number[],
  axis: 'row' | 'column',
  settings: Settings,
): void {
  if (suspects.length === 0) return;
  const title = names ? quote(String(names[suspects[0]])) : `the last ${axis}`;
  raiseDoubt(
    settings,
    `${file}: ${title} is read as values, but may be a total; pass ${option('totals', true)} to leave it out, or ${option('totals', false)}`,
  );
}
