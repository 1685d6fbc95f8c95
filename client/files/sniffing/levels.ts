/**
 * Columns that are named on several lines, as pandas writes a MultiIndex:
 *
 *     region,,N,N,S,S
 *     sector,,farm,mill,farm,mill
 *     region,sector,,,,
 *
 * The names are "N farm", "N mill" and so on. The last line, if it is there, names the labels.
 */
import { quote } from '../../../shared/errors.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { atLine } from '../../inputs/faults.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import { areDigits, areDistinct } from '../tables/words.js';
import type { Sample } from '../text/lines.js';
import { areYears } from './numeric-header.js';
import type { RowModel } from './row-model.js';
import type { Row } from './text-table.js';

export interface Levels {
  /** The first of the lines with names, and the first row after them. */
  readonly top: number;
  readonly start: number;
  readonly names: string[];
}

/** `headers` are the rows that plainly name the columns. */
export function twoLevelHead(
  rows: readonly Row[],
  headers: readonly number[],
  model: RowModel,
  sample: Sample,
  settings: Settings,
): Levels | undefined {
  const last = headers.at(-1);
  if (last === undefined || settings.header === false) return undefined;
  const isFull = (at: number): boolean => model.valuesOf(rows[at]).every(Boolean);
  let [top, end] = [last, last + 1];
  const isUpperLevel = (row: Row | undefined): boolean => {
    const values = row?.cells.length === rows[last].cells.length ? model.valuesOf(row) : [];
    return values[0] !== '' && values.filter(Boolean).length > 1;
  };
  while (isUpperLevel(rows[top - 1])) top--;
  const upper = model.valuesOf(rows[top]);
  if (areDistinct(upper) && isFull(top)) return undefined;
  // Under names that repeat, a row of whole numbers that tells them apart may be a level of years.
  const numbered =
    top === last && rows[end + 1] !== undefined && isLevel(rows[top], rows[end], model);
  if (numbered) end++;
  const lines = rows.slice(top, end).map((row) => model.namesIn(row) ?? row.cells);
  if (lines.length < 2 || !isFull(end - 1)) return undefined;

  const labels =
    rows[end] && !model.valuesOf(rows[end]).some(Boolean) ? rows[end].cells : undefined;
  if (!labels && !numbered && areDistinct(model.valuesOf(rows[end - 1]))) return undefined;
  const names = joined(lines, model.firstValue);
  if (!areDistinct(names.slice(model.firstValue))) return undefined;
  labels?.slice(0, model.firstValue).forEach((name, at) => (names[at] = name));
  if (numbered && !labels && !settings.header && !settings.known?.has(names.at(-1)!)) {
    const { number, text } = rows[end - 1];
    const doubt = `${quote(text)} is read as a second line of names, since those above it repeat`;
    const wayOut = `pass ${headerOption(settings, true)} if it is, or make the names above it differ`;
    raiseDoubt(settings, `${atLine(sample.name, number)}: ${doubt}; ${wayOut}`);
  }
  return { top, start: labels ? end + 1 : end, names };
}

/**
 * Whether whole numbers tell the names above them apart. Every name must have the same ones, unless
 * they are years or have no label, and stand under an empty corner.
 */
function isLevel(above: Row, row: Row, model: RowModel): boolean {
  const [upper, lower] = [above, row].map((it) => model.valuesOf(it));
  const pairs = upper.map((name, at) => `${name} ${lower[at]}`);
  const [names, numbers] = [upper, lower].map((level) => new Set(level).size);
  if (numbers < 2 || !areDigits(lower) || !areDistinct(pairs)) return false;
  const cornered = model.firstValue > 0 && above.cells[0] === '';
  if (cornered && (row.cells[0] === '' || areYears(lower))) return true;
  return names > 1 && names * numbers === upper.length;
}

/** A merged cell of a spreadsheet has its name in the first of its columns only. */
function joined(lines: readonly (readonly string[])[], firstValue: number): string[] {
  const current = lines.map(() => '');
  return lines.at(-1)!.map((own, at) => {
    if (at < firstValue) return own;
    lines.forEach((line, level) => (current[level] = line[at] || current[level]));
    return current.join(' ').trim();
  });
}
