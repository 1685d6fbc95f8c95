/** What may be wrong with a table of vectors, once it is read. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { atLine, badInput, counted } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { headerOption, type Settings } from '../../inputs/read-options.js';
import { ROLE } from '../text/rows.js';
import { wrongLength } from './batch.js';
import { hitsIn } from './evidence.js';
import { keyLikeEnd } from './grid-columns.js';
import { columnOf, type Grid } from './grid.js';
import { type ReadGrid } from './read-grid.js';
import { numbersOf, type Table, titleOf } from './table.js';
import type { Plan } from './vector-columns.js';
import { areIndices, areSiblings, countsFrom, isKeyName, isLikelyKeyName } from './words.js';
import { isNumbering, isSampleName, isValueName, mayBeKeyName } from './words.js';

/** Only the expected length can show that a blank line is not a value left out. */
export function checkGap(name: string, { grid, gapLine }: ReadGrid, settings: Settings): void {
  const { length } = settings;
  if (
    !gapLine ||
    (length !== undefined && (grid.rows.count >= length || grid.columns.count === length))
  )
    return;
  if (length !== undefined && grid.rows.names) return;
  const doubt = 'this blank line may be an empty cell; write 0 if that is meant, or delete it';
  const place = atLine(name, gapLine);
  throw length === undefined
    ? badInput(place, doubt)
    : wrongLength(place, grid.rows.count, doubt, settings);
}

/** Throws, where the likely cause of a wrong length is in the file. */
export function explainLength(
  { grid, place }: ReadGrid,
  count: number,
  table: Table,
  settings: Settings,
): void {
  const { above, first } = table.text ?? {};
  const expected = settings.length!;
  const refuse = (wayOut: string, length = count): never => {
    throw wrongLength(place, length, wayOut, settings);
  };
  const width = grid.columns.count;
  if (count < grid.rows.count && grid.rows.count === expected) {
    refuse(
      `add ${counted(expected - count, 'value')}, or pass ${option('totals', false)} if no row is a total`,
    );
  }
  if (first && !above && count === expected + 1 && width !== count) {
    const header = `pass ${headerOption(settings, true)} if ${quote(first.text)} on line ${first.number} is a header`;
    if (settings.header === undefined) refuse(header);
  }
  if (width > expected && width < expected + 4 && grid.rows.count > 1) {
    const others = table.names ? `, or leave out other columns with ${option('skipColumns')}` : '';
    refuse(
      `if each row is a vector, pass ${option('indexColumn', true)} for a first column of labels${others}`,
      width,
    );
  }
  if (above && count + 1 === expected && width !== count) {
    const { text, number } = above;
    refuse(
      `add one, or correct ${quote(text)} on line ${number} if it is a value and not a header`,
    );
  }
}

/** A short vector may rise by chance, and pass for keys under a name such as "bus" or "rank". */
export function doubtVectorAsKeys(table: Table, plan: Plan, settings: Settings): void {
  const { index, kind, name, cells, isIndex } = table.columns[0];
  if (kind !== 'number' || plan.roles[index] !== ROLE.label) return;
  if (!mayBeKeyName(name) || isKeyName(name)) return;
  const proven = isIndex || isNumbering(cells) || hitsIn(cells, settings.known) > 0;
  if (proven || settings.indexColumn || cells.length !== settings.length || cells.length >= 20)
    return;
  const values = table.columns.filter((it) => plan.roles[it.index] === ROLE.number);
  // Samples over several columns have raised a doubt of their own.
  if (isSampleName(name) && values.length > 1) return;
  if (values.some((it) => isValueName(it.name) || !areIndices(it.cells))) return;
  const doubt = `${titleOf(table, index)} is read as labels of the rows, but may be a vector`;
  const wayOut = `pass ${option('indexColumn', false)} if it is, or ${option('indexColumn', true)}`;
  raiseDoubt(settings, `${table.place}: ${doubt}; ${wayOut}`);
}

/** A column of keys would pass for one more vector. */
export function doubtKeys(grid: Grid, table: Table, plan: Plan, settings: Settings): void {
  const { count, names } = grid.columns;
  if (count < 2 || settings.indexColumn === false) return;
  // Without that column the table is square, so its rows may be the vectors.
  const square = count === grid.rows.count + 1 && !settings.vectorsIn;
  const inRows = square ? ', and then each row may be a vector' : '';
  const flags = `pass ${option('indexColumn', true)}${square ? ` with ${option('vectorsIn', 'rows')} or ${option('vectorsIn', 'columns')},` : ''} or ${option('indexColumn', false)}`;
  const unlabelled =
    settings.indexColumn === undefined &&
    plan.roles.indexOf(ROLE.number) === table.columns.find(({ kind }) => kind !== 'empty')!.index;
  const siblings = areSiblings(names?.[0]?.toString(), names?.[1]?.toString());
  const first = Array.from(columnOf(grid, 0).subarray(0, 1e5) as Iterable<number | bigint>, Number);
  const counting =
    (first[0] === 0 || first[0] === 1) &&
    first.length >= 2 + first[0] &&
    countsFrom(first[0], first);
  if (counting && !siblings && !plan.numbering && settings.indexColumn === undefined) {
    const fault = `${titleOf(table, plan.roles.indexOf(ROLE.number))} counts up from ${first[0]} and may be row numbers or a vector`;
    throw badInput(
      table.place,
      `${fault}; ${unlabelled ? flags : `pass ${option('skipColumns')}, or ${option('indexColumn', false)}`}`,
    );
  }
  const suspect = plan.suspects.at(0) ?? keyLikeEnd(table, plan, square);
  if (!suspect) return;
  const leads = unlabelled && suspect.index === plan.roles.indexOf(ROLE.number);
  const title = titleOf(table, suspect.index);
  if (leads && (isLikelyKeyName(suspect.name) || isKeyName(suspect.name)))
    throw badInput(table.place, `${title} may be a vector or label the rows${inRows}; ${flags}`);
  const all = new Set([...plan.skipped, ...[suspect, ...plan.suspects].map(({ index }) => index)]);
  const wayOut =
    leads && all.size === 1
      ? flags
      : `pass ${option('skipColumns', numbersOf(all))}, or name the vectors with ${option('columns')}`;
  raiseDoubt(
    settings,
    `${table.place}: ${title} is read as a vector, but may label the rows${inRows}; ${wayOut}`,
  );
}
