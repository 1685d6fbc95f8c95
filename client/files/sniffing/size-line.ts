/** A first line that gives the sizes of the table, and no data. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput } from '../../inputs/faults.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import type { Entries } from '../tables/entries.js';
import type { Declared } from '../tables/table.js';
import { reading } from '../text/number-style.js';
import { filledCount, type TextTable, withoutFirstRow } from './text-table.js';

/** A first line of another width than the rest gives "rows columns", "nodes edges" or the like. */
export function withSizeLine(
  table: TextTable,
  declared: Declared,
  settings: Settings,
): { table: TextTable; declared: Declared } {
  const { body, place, sample } = table;
  const cells = body[0].cells.filter(Boolean);
  const plausible =
    cells.length <= 3 && cells.every((cell, at) => (at < 2 ? /^[1-9]\d*$/ : /^\d+$/).test(cell));
  if (settings.sizeLine && !plausible) {
    throw badInput(
      place,
      `${quote(body[0].text)} is no line of sizes; drop ${option('sizeLine', true)}`,
    );
  }
  const later = body.slice(1);
  const differs =
    later.length > 0 &&
    later.every(
      (row) =>
        filledCount(row) === filledCount(later[0]) && row.cells.length !== body[0].cells.length,
    );
  const lacksValue = table.names !== undefined && table.above.length > 0;
  if (!(settings.sizeLine ?? (plausible && differs && !lacksValue && !declared.format)))
    return { table, declared };

  const [first, second, third] = cells.map(Number);
  const rest = withoutFirstRow(table);
  const width = filledCount(later[0]);
  const dense =
    (second ?? first) === width &&
    third === undefined &&
    (width > 3 || (sample.complete && later.length === first));
  const counts =
    second === later.length ||
    (!sample.complete && second > first && width <= 3) ||
    (width === 2 && settings.sizeLine);
  const sizes: Declared =
    third === undefined && !dense && counts
      ? { nodeCount: first, shape: [first, first], entryCount: second }
      : { shape: [first, second ?? first], entryCount: third };
  return {
    table: rest,
    declared: {
      ...declared,
      ...sizes,
      format: 'size line',
      matrixAs: dense && width > 3 ? 'dense' : undefined,
    },
  };
}

/** A first line of "rows columns entries" or "nodes edges" looks like an entry in the far corner. */
export function checkSizeLine(
  table: TextTable,
  { extents, count }: Entries,
  columnCount: number,
  declared: Declared,
  settings: Settings,
): void {
  const headed = table.above.length > 0;
  // The flag that agrees with the file confirms that the entries start where they seem to.
  const confirmed = settings.sizeLine !== undefined || settings.header === headed;
  if (confirmed || declared.format || count < 2) return;
  if (filledCount(table.body[0]) !== columnCount) return;
  const value =
    columnCount > 2 ? Number(reading(table.body[0].cells.filter(Boolean)[2], 'point')) : undefined;
  const [rows, columns] = extents;
  const later = count - 1;
  const stated = value ?? columns.first;
  const width = value === undefined ? Math.max(rows.first, columns.first) : columns.first;
  if (rows.first === 0 || rows.first < rows.largestLater || width < columns.largestLater) return;
  const doubt = `${quote(table.body[0].text)} may be a size line`;
  const wayOut = `pass ${option('sizeLine', true)} if it is, and ${option('sizeLine', false)} or ${headerOption(settings, !!headed)} if it is an entry`;
  if (stated === later) throw badInput(table.place, `${doubt}; ${wayOut}`);
  const plausible =
    value === undefined
      ? rows.first >= columns.largestLater &&
        (2 * stated === later ||
          stated > Math.max(rows.first, columns.largestLater) ||
          rows.first > Math.max(rows.largestLater, columns.largestLater))
      : Number.isInteger(stated) && stated > 0;
  if (plausible && !(headed && table.names))
    raiseDoubt(
      settings,
      `${table.place}: ${doubt}, but is read as an entry; pass ${option('sizeLine', true)} or ${option('sizeLine', false)}`,
    );
}
