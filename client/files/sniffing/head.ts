/** Where a table's titles and header end and its rows begin. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { atLine, badInput, counted } from '../../inputs/faults.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import { rolesIn } from '../tables/entry-columns.js';
import { areKnown, knownAmong } from '../tables/evidence.js';
import { areDigits, areDistinct, areIndices, isFeatureName, isKeyName } from '../tables/words.js';
import { countsFrom, isSampleName, isTextName, rises } from '../tables/words.js';
import { type Delimiter, isComment, wordsOf } from '../text/cells.js';
import type { Lines, Sample } from '../text/lines.js';
import { isNumber, notANumber, resemblesNumber } from '../text/number-style.js';
import { isText } from './cell-kinds.js';
import { isProse } from './comments.js';
import { twoLevelHead } from './levels.js';
import { RowModel } from './row-model.js';
import { type Row, rowsOf, tableOf, type TextTable } from './text-table.js';

/** MATLAB and Octave display an array under a common factor, which must not pass for a title. */
const COMMON_FACTOR = /^\s*[\d.]+(?:e[-+]?\d+)?\s*\*\s*$/i;

const isCorner = (cell: string): boolean =>
  cell !== '' && [isKeyName, isTextName, isSampleName, isFeatureName].some((is) => is(cell));

/** Finds the first row, having made sure that no data is among the lines above it. */
export function readHead(
  lines: Lines,
  sample: Sample,
  delimiter: Delimiter,
  settings: Settings,
): TextTable {
  const rows = rowsOf(sample, delimiter);
  const withNumbers = rows.filter(({ cells }) => cells.some(isNumber));
  if (withNumbers.length === 0) throw noNumbers(sample, rows);
  const model = new RowModel(sample, delimiter, withNumbers, settings);
  const firstData = rows.indexOf(rows.find((row) => model.isData(row)) ?? withNumbers[0]);
  const headers = headersAmong(rows, firstData, model);
  const levels = twoLevelHead(rows, headers, model, sample, settings);
  const named = headers.length === 0 ? lineOfKnownNames(rows, firstData, model, settings) : -1;
  if (named >= 0) headers.push(named);
  const start = levels?.start ?? firstRow(rows, firstData, headers.at(-1), model, settings);
  if (start < 0 || start === rows.length) throw noNumbers(sample, rows);

  const [above, body] = [rows.slice(0, start), rows.slice(start)];
  above.slice(0, levels?.top).forEach((row, at) => {
    if (headers.includes(at) && (settings.header !== false || at === named)) return;
    const last = at === start - 1;
    const header =
      last && (settings.header || isCorner(row.cells[0]) || namesColumns(row, body[0], settings));
    const is = { header, overHeader: at <= (headers.at(-1) ?? -1), fits: model.namesIn(row) };
    checkTitle(sample, row, is, settings);
    if (header || settings.header || !is.fits || !model.isData(row)) return;
    const doubt = `${quote(row.text)} is read as a title, but may be a row`;
    const wayOut = `pass ${headerOption(settings, true)} if it is a title, or move it under the header`;
    raiseDoubt(settings, `${atLine(sample.name, row.number)}: ${doubt}; ${wayOut}`);
  });
  const head = { lines, sample, delimiter, above, body };
  return tableOf({
    ...head,
    nameRows: levels ? [levels.names] : nameRowsOf(head, model, settings),
  });
}

function firstRow(
  rows: readonly Row[],
  firstData: number,
  header: number | undefined,
  model: RowModel,
  settings: Settings,
): number {
  const start =
    header === undefined
      ? firstData
      : rows.findIndex((row, at) => at > header && isRowUnderHeader(row, model, settings));
  // A title may have as many words as there are columns, and pandas' ",0" still follow it.
  const open = header === undefined || (rows[start]?.cells[0] === '' && !model.labelled);
  const named = open && rows[start + 1] && namesColumns(rows[start], rows[start + 1], settings);
  return named ? start + 1 : start;
}

/** The line whose cells the other operand has as names, or the table itself as its row labels. */
function lineOfKnownNames(
  rows: readonly Row[],
  firstData: number,
  model: RowModel,
  settings: Settings,
): number {
  if (settings.header === false && !settings.shared?.header) return -1;
  const labels = knownAmong(rows.slice(firstData).map(({ cells }) => cells[0]));
  for (const known of [settings.known, labels]) {
    if (!known) continue;
    const isNames = (row: Row): boolean =>
      (known !== labels || isText(row.cells[0])) && areKnown(model.valuesOf(row), known);
    const at = rows.slice(0, firstData + 1).findIndex(isNames);
    // In a list of edges, every line has such names.
    if (at >= 0 && rows[at + 1] && !rows.slice(at + 1, at + 20).some(isNames)) return at;
  }
  return -1;
}

/** The lines above the rows that have a name for each column, the nearest first. */
function nameRowsOf(
  { sample, delimiter, above, body }: Pick<TextTable, 'sample' | 'delimiter' | 'above' | 'body'>,
  model: RowModel,
  settings: Settings,
): string[][] {
  const [{ cells, hidden, number }] = body;
  const nameRows = above
    .slice(-8)
    .reverse()
    .flatMap((row) => [model.namesIn(row) ?? []].filter(({ length }) => length > 0));
  const last = above.at(-1);
  const filled = last?.cells.filter(Boolean).length ?? 0;
  if (last && nameRows.length === 0 && delimiter !== ' ' && filled > 1) {
    const fault = `found ${counted(cells.length + hidden, 'cell')} under ${quote(last.text)}`;
    const place = atLine(sample.name, number);
    if (model.labelled)
      throw badInput(
        place,
        `${fault}; give each column a name, and quote any cell that holds a delimiter`,
      );
    const labels = settings.length === undefined ? 'rowLabels' : 'indexColumn';
    const settled =
      settings.rowLabels ?? settings.indexColumn ?? settings.indexBase ?? settings.matrixAs;
    if (
      filled === cells.length + hidden - 1 &&
      settled === undefined &&
      !rolesIn(last.cells).some((at) => at >= 0)
    )
      raiseDoubt(
        settings,
        `${place}: ${fault}, which is read as a title; pass ${option(labels, true)} if the first column labels the rows, or ${option(labels, false)}`,
      );
  }
  // NumPy and SNAP name the columns in a comment.
  const comment = sample.lines.findLast((line) => line.number < number && isComment(line.text));
  const words = comment && model.namesIn(comment);
  const indexed = comment && namesBesideIndex(comment.text, words, body, delimiter);
  if (indexed) return [...nameRows, indexed];
  if (!words || (words.slice(0, 1000).some(resemblesNumber) && !isCorner(words[0])))
    return nameRows;
  const [row, column] = rolesIn(words);
  const declares = (row >= 0 && column >= 0) || areKnown(words, settings.known);
  const listed = delimiter !== ' ' && comment.text.includes(delimiter);
  const worded = !words.slice(0, 1000).some(resemblesNumber);
  return declares || listed || (worded && !isProse(words)) ? [...nameRows, words] : nameRows;
}

/** A comment such as "# ,0,1,2" is a header with an empty corner, if the rows start with an index. */
function namesBesideIndex(
  comment: string,
  fitted: string[] | undefined,
  body: readonly Row[],
  delimiter: Delimiter,
): string[] | undefined {
  const firsts = body.map(({ cells }) => cells[0]);
  const width = body[0].cells.length + body[0].hidden;
  if (delimiter === ' ' && !fitted) {
    // Between blanks the corner does not show, so both the names and the index must count.
    const words = wordsOf(comment.replace(/^[\s#%/]+/, ''));
    const counting = countsFrom(0, words) && countsFrom(0, firsts);
    return counting && width > 3 && words.length === width - 1 ? ['', ...words] : undefined;
  }
  const [corner, ...names] = fitted ?? [];
  if (corner !== '' || !names.some(isNumber) || !areDistinct(names)) return undefined;
  // After a tab, two numbers above entries may be their shape.
  if (delimiter === '\t' && width === 3 && names[0] !== '0') return undefined;
  return areIndices(firsts) && (areDistinct(firsts) || width > 3) ? fitted : undefined;
}

/** The rows that plainly name the columns. */
function headersAmong(rows: readonly Row[], firstData: number, model: RowModel): number[] {
  const headers: number[] = [];
  for (const [at, row] of rows.slice(0, Math.min(firstData + 20, rows.length - 1)).entries()) {
    const first = headers.length === 0;
    // Lines such as "Year,2024" may stand above a header that starts with "item" or "id".
    if (at >= firstData && !(first && model.labelled && isCorner(row.cells[0]))) continue;
    // "Case 1" can be a header, but not under the one that names a column of text.
    const rowLike = /\d/.test(row.cells[0]) || wordsOf(row.text).some(isNumber);
    if ((first || !model.labelled || !rowLike) && model.isHeader(row)) headers.push(at);
  }
  return headers;
}

/** Under a header, a line with a gap or a slip is a row, and is refused as one. */
function isRowUnderHeader(row: Row, model: RowModel, { header }: Settings): boolean {
  if (COMMON_FACTOR.test(row.text)) return false;
  if (model.labelled || model.isData(row) || !row.cells.some(Boolean)) return true;
  return wordsOf(row.text).some(isNumber) || (!header && row.cells.some(resemblesNumber));
}

/** Numbers name the columns beside an empty corner, as in pandas' ",0,1", or one such as "id". */
function namesColumns({ cells }: Row, next: Row, { header, shared }: Settings): boolean {
  const [corner, ...names] = cells;
  if (header === false && !shared?.header) return false;
  if (cells.length !== next.cells.length || names.length === 0) return false;
  if (corner === '') {
    // Otherwise this is a row that lacks its first value.
    const labels =
      !isNumber(next.cells[0]) || (areIndices([next.cells[0], ...names]) && areDistinct(names));
    return next.cells[0] !== '' && names.every(Boolean) && (labels || !names.some(isNumber));
  }
  const rising = areDigits(names) && rises(names);
  return (
    isCorner(corner) && !isCorner(next.cells[0]) && (names.length > 1 ? rising : names[0] === '0')
  );
}

/** A first row with a slip in it must not be dropped as a title. */
function checkTitle(
  { name }: Sample,
  { text, number, cells: all }: Row,
  is: { header?: boolean; overHeader: boolean; fits?: readonly string[] },
  settings: Settings,
): void {
  const cells = all.filter(Boolean);
  const refuse = (wayOut: string): never => {
    const fault = notANumber(cells.find((cell) => !isNumber(cell)) ?? '');
    throw badInput(atLine(name, number), `${fault}, or ${wayOut}`);
  };
  if (COMMON_FACTOR.test(text)) {
    const fault = `${quote(text.trim())} is a factor of the values below it`;
    throw badInput(atLine(name, number), `${fault}; save them in full, with writematrix`);
  }
  if (settings.header === false && !settings.shared?.header) {
    refuse(`drop ${headerOption(settings, false)}`);
  }
  if (is.header) return;
  const resemblesRow = is.overHeader
    ? cells.every(resemblesNumber) && !settings.header
    : is.fits?.some(resemblesNumber) || cells.slice(0, 2).every(resemblesNumber);
  if (resemblesRow) refuse(`pass ${headerOption(settings, true)} if this is a header`);
}

function noNumbers({ name }: Sample, rows: readonly Row[]): Error {
  const { text, number } = rows.find((row) => row.cells.some(resemblesNumber)) ?? rows[0];
  const words = wordsOf(text).filter((word) => !isNumber(word));
  const fault = notANumber(words.find(resemblesNumber) ?? words[0] ?? '');
  return badInput(atLine(name, number), `no line holds only numbers: ${fault}`);
}
