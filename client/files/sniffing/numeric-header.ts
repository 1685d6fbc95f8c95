/** A first row of numbers may be a header: pandas writes 0,1,2 there, and people write years. */
import { HeSpmvError, quote } from '../../../shared/errors.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import { cellsAt } from '../text/cells.js';
import { type TextTable, withoutFirstRow } from './text-table.js';
import { areDigits, countsFrom, rises } from '../tables/words.js';

export function underFirstRow(table: TextTable): TextTable {
  return withoutFirstRow(table, cellsAt(table.sample.bytes, table.body[0].start, table.delimiter));
}

export function headerDoubt({ place, body }: TextTable, other: string, settings: Settings): string {
  const flags = `${headerOption(settings, true)} or ${headerOption(settings, false)}`;
  return `${place}: ${quote(body[0].text)} may be a header or ${other}; pass ${flags}`;
}

/** For a dense table or a batch. `rowCount` is how many rows it should have, if that is known. */
export function withNumericHeader(
  table: TextTable,
  rowCount: number | undefined,
  settings: Settings,
): TextTable {
  const { above, body, sample, columns } = table;
  const { header, shared, matrixAs, vectorsIn, shape } = settings;
  if (!hasOpenHeader(table, settings)) return table;
  if (header && !shared?.header) return underFirstRow(table);
  const labelled = columns[0].kind === 'text';
  const [first, ...others] = body.map(({ cells }) =>
    cells.slice(0, 1000).filter((cell, at) => cell !== '' && columns[at]?.kind !== 'text'),
  );
  const counting = countsFrom(0, first);
  const [needed, spare] = [body.length === rowCount, body.length - 1 === rowCount];
  const doubt = headerDoubt(table, 'values', settings);
  const read = (isHeader: boolean, sure: boolean): TextTable => {
    if (!sure) raiseDoubt(settings, `${doubt}; it is read as ${isHeader ? 'a header' : 'values'}`);
    return isHeader ? underFirstRow(table) : table;
  };
  if (header) {
    // The flag may be meant for another file. A wrong length would show that, if there is one.
    const checked = sample.complete ? spare : rowCount !== undefined && first.length !== rowCount;
    return read(checked || (counting && !needed), checked);
  }

  const years = areYears(first) && countsFrom(Number(first[0]), first);
  const series = first.length === 2 && body.length > 2 && countsFrom(0, columns[0].cells);
  if (series || !mayBeHeader(first, others, labelled)) return table;
  if (first.length > 2 && !needed) {
    if (counting && areUnlikeCounts(others.flat(), first.length))
      return read(true, first.length > 4 || spare);
    if (years && labelled) return read(true, true);
  }
  const flagged = above.length > 0 || matrixAs || vectorsIn || (shape && needed);
  if (counting && !labelled && !flagged) throw new HeSpmvError('BAD_INPUT', doubt);
  return read(false, needed && vectorsIn !== 'rows');
}

/** A title that names no columns leaves open whether the next line does. */
function hasOpenHeader({ above, names, body }: TextTable, { header }: Settings): boolean {
  return header !== false && body.length > 1 && (above.length === 0 || !(header || names));
}

/** Whether no row of these cells could be the numbers from 0 up to `width`. */
function areUnlikeCounts(cells: readonly string[], width: number): boolean {
  const smaller = width > 4 && cells.every((cell) => Math.abs(Number(cell)) < width - 2);
  return smaller || cells.every((cell) => /[.,]/.test(cell));
}

export function areYears(cells: readonly string[]): boolean {
  return cells.every((cell) => /^(?:19|20)\d\d$/.test(cell));
}

function mayBeHeader(
  first: readonly string[],
  others: readonly string[][],
  labelled: boolean,
): boolean {
  if (first.length < 2) return false;
  const counts = countsFrom(Number(first[0]), first);
  if (counts && (first[0] === '0' || areYears(first) || (first[0] === '1' && first.length > 5)))
    return true;
  // Wavelengths, doses or every fifth year, over rows that look different.
  return (
    first.length > 2 &&
    areDigits(first) &&
    rises(first) &&
    (labelled || others.length > 2) &&
    !others.some(areYears(first) ? areYears : areDigits)
  );
}
