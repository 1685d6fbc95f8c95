/** Turns the text of a matrix into a table. Its header depends on whether the lines are entries. */
import { HeSpmvError, quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput, counted } from '../../inputs/faults.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import { anyEntryColumns, isRoleName, numberColumns, rolesIn } from '../tables/entry-columns.js';
import { withEvidence } from '../tables/evidence.js';
import { kindOf, readMatrixTable } from '../tables/matrix-table.js';
import type { NamedMatrix } from '../tables/reading.js';
import type { Declared } from '../tables/table.js';
import { countsFrom } from '../tables/words.js';
import { cellsAt, isComment, wordsOf } from '../text/cells.js';
import type { Line, Lines, Sample } from '../text/lines.js';
import { declaredIn } from './comments.js';
import { delimiterOf, filledLines } from './delimiter.js';
import { readHead } from './head.js';
import { namedEdgesHead } from './named-edges.js';
import { headerDoubt, underFirstRow, withNumericHeader } from './numeric-header.js';
import { checkSizeLine, withSizeLine } from './size-line.js';
import { tableOf, type TextTable } from './text-table.js';

export async function readTextMatrix(
  lines: Lines,
  sample: Sample,
  given: Settings,
): Promise<NamedMatrix> {
  const delimiter = delimiterOf(sample);
  // Names stand in the first lines, or at the start of each.
  const cells = (): string[] =>
    filledLines(sample).flatMap(({ start }, at) =>
      cellsAt(sample.bytes, start, delimiter).slice(0, at < 4 ? undefined : 4),
    );
  const settings = await withEvidence(cells, given);
  const head =
    namedEdgesHead(lines, sample, delimiter, settings) ??
    readHead(lines, sample, delimiter, settings);
  const { table, declared } = withSizeLine(head, declaredIn(sample, head.body[0].number), settings);
  const withRoles = withRoleNames(table);
  const matrixAs = kindOf(withRoles, declared, settings);
  if (matrixAs.value === 'dense') {
    if (matrixAs.by !== 'flag') doubtThousands(table, settings);
    const rowCount = (settings.shape ?? declared.shape)?.[0];
    const dense = declared.format ? table : withNumericHeader(table, rowCount, settings);
    return readMatrixTable(dense, declared, matrixAs, settings);
  }
  const list = withEntryHeader(withRoles, declared, settings);
  if (!settings.entryColumns && !declared.format) {
    checkHeaderWidth(list);
    doubtComment(list, settings);
  }
  return readMatrixTable(list, declared, matrixAs, settings, (entries, columnCount) =>
    checkSizeLine(list, entries, columnCount, declared, settings),
  );
}

/** Of the lines that could name the columns, takes one that names a row, a column or a value. */
function withRoleNames(table: TextTable): TextTable {
  const { nameRows, sample, body, width, names } = table;
  // Any comment above may name both axes, also as "Format: <target> <source> <weight>".
  const remarks = sample.lines
    .filter(({ number, text }) => number < body[0].number && isComment(text))
    .slice(-20)
    .map(({ text }) => wordsOf(text.replace(/^[\s#%/]+(?:[\w ]+:)?/, '')))
    .filter(
      (words) =>
        words.length === width && !rolesIn(words.filter(isRoleName)).slice(0, 2).includes(-1),
    );
  const found = [...nameRows, ...remarks].find((row) => rolesIn(row).some((at) => at >= 0));
  return found && found !== names ? tableOf({ ...table, nameRows: [found] }) : table;
}

/** Among blanks, an entry whose value is "5 234,50" looks like a row with one cell more. */
function doubtThousands({ delimiter, names, body, place }: TextTable, settings: Settings): void {
  const isSplit = ({ text }: Line): boolean => /(?:^| )-?[1-9]\d{0,2} \d{3},\d+\s*$/.test(text);
  if (delimiter !== ' ' || names || !body.every(isSplit)) return;
  const doubt = `${quote(body[0].text)} may end in one number, but each blank is read as the end of a cell`;
  raiseDoubt(
    settings,
    `${place}: ${doubt}; remove blanks between thousands, or pass ${option('matrixAs', 'dense')}`,
  );
}

/** "# count gene cell" puts the value first, but "# data set one" only seems to. */
function doubtComment({ above, names, place, width }: TextTable, settings: Settings): void {
  const [row, column, value] = rolesIn(names);
  if (above.length > 0 || (row >= 0 && column >= 0) || value < 0 || value > 1 || width < 3) return;
  const doubt = `the comment ${quote(names!.join(' '))} is taken to put the values in column ${value + 1}`;
  raiseDoubt(settings, `${place}: ${doubt}; pass ${anyEntryColumns()}`);
}

/** pandas heads unnamed columns with 0,1,2, which is also a possible entry. */
function withEntryHeader(table: TextTable, declared: Declared, settings: Settings): TextTable {
  const { above, body, delimiter, sample, place } = table;
  const { header, shared } = settings;
  if (above.length > 0 || header === false) return table;
  const first = body[0].cells.filter(Boolean);
  const found = rolesIn(table.names);
  const explained = declared.format !== undefined || (found[0] >= 0 && found[1] >= 0);
  const isHeader = !explained && countsFrom(0, first);
  const doubt = headerDoubt(table, 'an entry', settings);
  if (header && shared?.header) {
    if (!explained)
      raiseDoubt(settings, `${doubt}; it is read as ${isHeader ? 'a header' : 'an entry'}`);
  } else if (header && !isHeader && !explained && !countsFrom(1, first)) {
    throw badInput(
      place,
      `${quote(body[0].text)} is an entry, not a header; drop ${headerOption(settings, true)} or the line`,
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

/** A header that does not fit the rows must not pass for a title: lost values would all read as 1. */
function checkHeaderWidth(table: TextTable): void {
  const header = table.above.at(-1)?.text ?? '';
  const words = wordsOf(header);
  if (words.length < 2 || !words.every(isRoleName) || table.names?.some(isRoleName)) return;
  const fault = `found ${counted(numberColumns(table).length, 'number')} under the header ${quote(header.trim())}`;
  throw badInput(table.place, `${fault}; give each column a name, and each name a column`);
}
