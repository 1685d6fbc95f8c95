/** Text tables in which each line is one entry. */
import { HeSpmvError, quote } from '../../../shared/errors.js';
import { badInput } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { flagFor, type Settings } from '../../inputs/read-options.js';
import type { Lines } from '../text/lines.js';
import { ROLE, Rows } from '../text/rows.js';
import type { Declared } from './declared.js';
import { Entries } from './entries.js';
import { entryColumns, namedRoles } from './entry-columns.js';
import { headerDoubt, underFirstRow } from './numeric-header.js';
import { isTotalsRow, mayBeCommentedOut } from './read-grid.js';
import type { Decision, NamedMatrix } from './reading.js';
import { describe, filledCount, firstLine, styleOf, type Table } from './table.js';
import { countsFrom } from './words.js';

const DENSE = '--matrix-as dense if each line is a row of the matrix';

export async function readEntryTable(
  lines: Lines,
  given: Table,
  declared: Declared,
  matrixAs: Decision<'entries' | 'dense'>,
  settings: Settings,
): Promise<NamedMatrix> {
  const table = withEntryHeader(given, declared, settings);
  const { columns, direction, square } = entryColumns(table, declared, settings);
  const roles = new Uint8Array(table.width).fill(ROLE.unused);
  for (const { index, kind, name } of table.columns)
    if (kind === 'empty' && !name) roles[index] = ROLE.empty;
  for (const index of columns.value) roles[index] = ROLE.number;
  if (direction !== undefined) roles[direction] = ROLE.label;
  const [row, column, value] = columns.value.map(
    (index) => columns.value.filter((other) => other < index).length,
  );
  const style = styleOf(table, roles, settings);
  lines.skipTo(firstLine(table));
  const isDispensable = settings.totals === false ? undefined : isTotalsRow;
  const rows = new Rows(lines, { delimiter: table.delimiter, roles, style, isDispensable });

  const entries = new Entries(
    lines.name,
    direction === undefined ? declared : { ...declared, undirected: false },
    settings,
  );
  if (matrixAs.by === 'guess') entries.otherwise = `, or pass ${DENSE}`;
  let firstValue: number | undefined;
  let commented: number | undefined;
  await rows.forEach(() => {
    const { values, residuals, line } = rows;
    if (rows.signed && mayBeCommentedOut(rows.signed, table)) return void (commented ??= line);
    const list = entries.add(
      line,
      values[row],
      values[column],
      direction === undefined ? undefined : isUndirected(rows, table.names?.[direction]),
    );
    if (value === undefined) return;
    firstValue ??= values[value];
    list.values.push(values[value], residuals[value]);
  });
  if (commented) {
    raiseDoubt(
      settings,
      `${lines.name}, line ${commented}: this is read as a comment; quote its first cell if it is an entry`,
    );
  }

  if (filledCount(table.body[0]) === columns.value.length)
    checkSizeLine(table, entries, firstValue, declared, settings);
  const mayBeDense =
    matrixAs.by === 'guess' &&
    settings.indexBase === undefined &&
    settings.undirected === undefined;
  const dense = `${entries.count}x${columns.value.length}`;
  const fitsShape = !settings.shape || settings.shape.join('x') === dense;
  const doubt = `this may be a dense ${dense} matrix`;
  if (mayBeDense && fitsShape && looksDense(table, columns.value, entries)) {
    throw badInput(
      lines.name,
      `${doubt}; pass ${DENSE}, or --index-base 0 or 1 if it is one entry`,
    );
  }
  const { matrix, reading } = entries.finish(
    square,
    table.names !== undefined && table.names[columns.value[0]] !== 'u',
  );
  const sameVector = settings.transposed
    ? matrix.rowCount === entries.count
    : matrix.columnCount === columns.value.length;
  const valued = /^val(?:ue)?s?$/i.test(table.names?.[columns.value[2]] ?? '');
  if (
    mayBeDense &&
    fitsShape &&
    !valued &&
    (sameVector || entries.count === columns.value.length)
  ) {
    raiseDoubt(
      settings,
      `${lines.name}: each line is read as one entry, but ${doubt}; pass --matrix-as entries or --matrix-as dense`,
    );
  }
  const { names } = namedRoles(table);
  const titles = columns.value.map((index) => names[index] || String(index + 1));
  const described = describe(table, style, declared.format, settings);
  return {
    matrix,
    reading: { ...described, matrixAs, entryColumns: { ...columns, value: titles }, ...reading },
  };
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
function isUndirected({ labels, place }: Rows, name = ''): boolean {
  const type = String(labels[0]).toLowerCase();
  if (['directed', 'undirected', 'mutual'].includes(type)) return type !== 'directed';
  const answer = ['false', 'true', 'no', 'yes', '0', '1'].indexOf(type);
  if (answer >= 0 && /directed/i.test(name)) return /undirected/i.test(name) === (answer % 2 === 1);
  throw badInput(
    place,
    `${quote(String(labels[0]))} is no type of edge; write Directed or Undirected`,
  );
}

/** pandas heads unnamed columns with 0,1,2, which is also a possible entry. */
function withEntryHeader(table: Table, declared: Declared, settings: Settings): Table {
  const { above, body, delimiter, sample, place } = table;
  const { header, shared } = settings;
  if (above.length > 0 || header === false) return table;
  const first = body[0].cells.filter(Boolean);
  const { found } = namedRoles(table);
  const explained = declared.format !== undefined || (found[0] >= 0 && found[1] >= 0);
  const isHeader = !explained && countsFrom(0, first);
  const doubt = headerDoubt(table, 'an entry', settings);
  if (header && shared?.header) {
    if (!explained)
      raiseDoubt(settings, `${doubt}; it is read as ${isHeader ? 'a header' : 'an entry'}`);
  } else if (header && !isHeader && !explained && !countsFrom(1, first)) {
    throw badInput(
      place,
      `${quote(body[0].text)} is an entry, not a header; drop ${flagFor(settings, 'header')} or the line`,
    );
  } else if (header && !explained) return underFirstRow(table);
  if (header && isHeader) return underFirstRow(table);
  const commented =
    sample.lines[0].number < body[0].number &&
    sample.lines.some(({ text, number }) => number < body[0].number && /\S/.test(text));
  if (isHeader && !commented && (delimiter !== ' ' || first.length > 2))
    throw new HeSpmvError('BAD_INPUT', doubt);
  return table;
}

/** A first line of "rows columns entries" or "nodes edges" looks like an entry in the far corner. */
function checkSizeLine(
  table: Table,
  { extents, count }: Entries,
  value: number | undefined,
  declared: Declared,
  settings: Settings,
): void {
  const headed = table.above.length > 0;
  // The flag that agrees with the file confirms that the entries start where they seem to.
  const confirmed = settings.sizeLine !== undefined || settings.header === headed;
  if (confirmed || declared.format || count < 2) return;
  const [rows, columns] = extents;
  const later = count - 1;
  const stated = value ?? columns.first;
  const width = value === undefined ? Math.max(rows.first, columns.first) : columns.first;
  if (rows.first === 0 || rows.first < rows.largestLater || width < columns.largestLater) return;
  const doubt = `${quote(table.body[0].text)} may be a size line`;
  const wayOut = `pass --size-line if it is, and --no-size-line or ${flagFor(settings, 'header', !headed)} if it is an entry`;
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
      `${table.place}: ${doubt}, but is read as an entry; pass --size-line or --no-size-line`,
    );
}
