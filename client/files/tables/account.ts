/**
 * A number in the file is used, or the user is told. These checks run after every decision and on
 * the whole file, and take no guess as a reason: only a flag, the format, or proof.
 */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { atLine } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { type PassedRow, ROLE, type RowReader } from '../text/rows.js';
import type { Axis, Grid } from './grid.js';
import { listed, type Table } from './table.js';
import { addsUp, type Sum, totalsOf } from './totals.js';
import { isKeyName, mayBeKeyName } from './words.js';

/**
 * For the columns that gave no values. `excused` are those that a flag or the format leaves out, or
 * whose cells were used as names. `wayOut` gives the flags that settle the others.
 */
export function accountForColumns(
  table: Table,
  { tallies }: RowReader,
  roles: Uint8Array,
  excused: ReadonlySet<number>,
  wayOut: (lost: number[]) => string,
  settings: Settings,
): void {
  const lost: number[] = [];
  const first = table.columns.find(({ kind }) => kind !== 'empty')?.index;
  tallies.forEach((tally, index) => {
    if (excused.has(index) || !tally.holdsNumbers) return;
    const name = table.names?.[index];
    const calledKey = isKeyName(name) || (index === first && mayBeKeyName(name));
    const keys = tally.asKeys();
    const proven = keys && (calledKey || (keys === 'numbering' && roles[index] === ROLE.label));
    if (!proven && !table.columns[index]?.isIndex) lost.push(index);
  });
  if (lost.length === 0) return;
  const titles = listed(lost.map((index) => table.names?.[index] || index + 1));
  const doubt = `the numbers in ${lost.length > 1 ? 'columns' : 'column'} ${titles} are left out`;
  raiseDoubt(settings, `${table.file}: ${doubt}; ${wayOut(lost)}`);
}

/** For the rows of `grid` that are not among the `kept` ones. Turn the grid for its columns. */
export function accountForTotals(grid: Grid, kept: Axis, file: string, settings: Settings): void {
  const { rows } = grid;
  if (kept.count === rows.count || settings.totals) return;
  const used = new Set(Array.from(kept.places!));
  const proven = new Set(totalsOf(grid, settings).proven);
  for (let row = 0; row < rows.count; row++) {
    if (used.has(rows.places?.[row] ?? row)) continue;
    const label = String(rows.names?.[row] ?? '');
    if (proven.has(row) && !settings.otherTotals?.has(label)) continue;
    const why = proven.has(row) ? 'both files have that name' : 'it does not add up on every line';
    const doubt = `${label ? quote(label) : 'the last line'} is left out as a total, but ${why}`;
    return raiseDoubt(
      settings,
      `${file}: ${doubt}; pass ${option('totals', true)}, or ${option('totals', false)} to read it`,
    );
  }
}

/** For lines that were no whole rows. `sumOf` gives the values of a column that has any. */
export function accountForPassed(
  file: string,
  passed: readonly PassedRow[],
  sumOf: (column: number) => Sum | undefined,
  settings: Settings,
): void {
  const isProven = ({ numbers }: PassedRow): boolean =>
    numbers.every((total, column) => {
      const sum = Number.isNaN(total) ? undefined : sumOf(column);
      return !sum || addsUp(total, sum);
    });
  const lost = passed.find((row) => row.comment || !(settings.totals || isProven(row)));
  if (!lost) return;
  const doubt = lost.comment
    ? 'is read as a comment, but may be a row with a gap; fill the gap, or delete the line'
    : `is left out as a total, but does not add up; pass ${option('totals', true)}, or fill its gaps and pass ${option('totals', false)}`;
  raiseDoubt(settings, `${atLine(file, lost.line)}: ${quote(lost.label)} ${doubt}`);
}
