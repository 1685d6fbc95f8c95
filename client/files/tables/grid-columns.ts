/** Which columns of a dense table or a batch hold values, and which label the rows. */
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput } from '../../inputs/faults.js';
import type { KnownNames, Settings } from '../../inputs/read-options.js';
import { isMissing } from '../text/number-style.js';
import { ROLE } from '../text/rows.js';
import { areKnown, hitsIn, knownAmong } from './evidence.js';
import { numbersOf, type Column, type Table, titleOf } from './table.js';
import { annotationsAmong, areDigits, areDistinct, areIndices, areSiblings } from './words.js';
import { countsFrom, isCategoryName, isFeatureName, isIndexName, isKeyName } from './words.js';
import { isLikelyKeyName, isNumbering, isRankName, isSampleName, isTextName } from './words.js';
import { isTransportName, mayBeKeyName, rises } from './words.js';

/** What flags and the other operand say about the columns. */
export interface ColumnChoice {
  /** Whether the first column labels the rows. False also makes values of all other keys. */
  readonly labelled?: boolean;
  /** The only columns of values. */
  readonly only?: readonly number[];
  readonly skipped: readonly number[];
  /** The flag that skips a column. */
  readonly skipOption: 'skipColumns' | 'skipMatrixColumns';
  /** The other operand's names, if this table's labels may meet them. */
  readonly wanted?: KnownNames;
}

export interface GridColumns extends ColumnChoice {
  readonly roles: Uint8Array;
  /** The columns that together name the rows: none, one, or one for each level. */
  readonly naming: readonly Column[];
  /** The column that numbers the rows, which may also name them. */
  readonly numbering?: Column;
  /** Columns of values that may be keys. */
  readonly suspects: readonly Column[];
  /** Columns that need no further reason to be left out. */
  readonly excused: ReadonlySet<number>;
}

export function gridColumns(table: Table, choice: ColumnChoice, settings: Settings): GridColumns {
  const { labelled, only, skipped, skipOption, wanted } = choice;
  const roles = new Uint8Array(table.width).fill(only ? ROLE.unused : ROLE.number);
  for (const index of only ?? []) roles[index] = ROLE.number;
  for (const index of skipped) roles[index] = ROLE.unused;
  const settled = new Set([...(only ?? []), ...skipped]);
  const open = table.columns.filter(({ index }) => !settled.has(index));
  const isAnnotation = annotationsAmong(open.map(({ name }) => name ?? ''));
  const keys = keysAmong(table, open, isAnnotation, choice, settings);
  const labels = open.filter((column) => column.kind === 'text' || keys.includes(column));
  const plain = labels.filter(({ name }) => !isAnnotation(name ?? ''));
  const naming = namingColumns(table, open, plain, wanted);
  const numbering = numberingColumn(
    plain.filter((it) => naming.length < 2 || !naming.includes(it)),
  );
  for (const { index } of labels) roles[index] = ROLE.unused;
  for (const column of [...naming, numbering]) if (column) roles[column.index] = ROLE.label;

  const excused = new Set(skipped);
  if (labelled && keys.length > 0) excused.add(keys[0].index);
  if (hitsIn(namesIn(table, naming), wanted) > 0) for (const it of naming) excused.add(it.index);
  for (const { index, name } of open.filter(({ kind }) => kind === 'empty')) {
    roles[index] = name || only ? ROLE.unused : ROLE.empty;
    if (!name || only || isTextName(name) || isKeyName(name) || isAnnotation(name)) continue;
    const doubt = `${titleOf(table, index)} starts with empty cells, and is left out`;
    raiseDoubt(
      settings,
      `${table.place}: ${doubt}; fill it, or pass ${option(skipOption, numbersOf([index]))}`,
    );
    excused.add(index);
  }
  if (!roles.includes(ROLE.number)) {
    throw badInput(table.place, 'no column is left for the values; add one');
  }
  const values = open.filter(({ index }) => roles[index] === ROLE.number);
  const suspects = labelled === false ? [] : suspectsAmong(table, values, labels, settings);
  return { ...choice, roles, naming, numbering, suspects, excused };
}

/** The columns of numbers that label the rows. */
function keysAmong(
  table: Table,
  open: readonly Column[],
  isAnnotation: (name: string) => boolean,
  { labelled, only, wanted }: ColumnChoice,
  settings: Settings,
): Column[] {
  const first = table.columns.find(({ kind, name }) => kind !== 'empty' || name);
  const numeric = open.filter(({ kind }) => kind === 'number');
  const keys = numeric.filter((column) => {
    const { name, cells, isIndex } = column;
    if (column === first && labelled !== undefined) return labelled;
    if (labelled === false) return false;
    if (isIndex) return true;
    if (name && settings.known?.has(name)) return false;
    // The matrix's columns may be named by numbers, such as those of genes or accounts.
    const placed = name === undefined ? column === first && cells.length > 2 : numeric.length > 1;
    if (placed && areKnown(cells, wanted) && 2 * hitsIn(cells, wanted) > cells.length) return true;
    if (name === undefined) return false;
    if (name === '') return column === numeric[0];
    // The rows of a square table have the names of its columns.
    if (column === first && areKnown(cells, knownAmong(table.names!))) return true;
    return isAnnotation(name) || isCalledKey(column, column === first, numeric, table, settings);
  });
  // The only numbers of a table are its values, whatever they are called.
  const leavesNone =
    !only && keys.length === numeric.length && table.width === table.columns.length;
  return leavesNone && !keys.some(({ name }) => isAnnotation(name ?? ''))
    ? keys.slice(0, -1)
    : keys;
}

/** The vaguer the name, the more the cells must look like keys. */
function isCalledKey(
  { name, cells }: Column,
  first: boolean,
  numeric: readonly Column[],
  { complete, body }: Table,
  { length }: Settings,
): boolean {
  if (!isKeyName(name) && !mayBeKeyName(name)) return false;
  if (!areIndices(cells.filter((cell) => !isMissing(cell)))) return false;
  if (isKeyName(name) || (first && isSampleName(name))) return true;
  if (!areDistinct(cells)) return false;
  const placing = first || isTextName(name) || /pos/i.test(name!);
  if (placing && cells.length > 2 && isNumbering(cells)) return true;
  if (isTransportName(name) && numeric.filter((it) => isTransportName(it.name)).length > 1)
    return false;
  // In no order, the numbers under "bus" may count passengers.
  const mayBeVector = complete && body.length === length && !rises(cells) && !isNumbering(cells);
  if (first && (isRankName(name) || (isFeatureName(name) && !mayBeVector))) return true;
  const beside =
    numeric.length === 2 && /^(?:val(?:ue)?s?|weights?|x|wert)$/i.test(numeric[1].name ?? '');
  return isTextName(name) && ((cells.length >= 20 && !mayBeVector) || (beside && first));
}

/** The name of each row of the sample. Those on several levels are joined by a blank. */
function namesIn({ body, columns }: Table, levels: readonly Column[]): readonly string[] {
  if (levels.length < 2) return levels[0]?.cells ?? [];
  const places = levels.map((level) => columns.indexOf(level));
  return body.map(({ cells }) => places.map((at) => cells[at]).join(' '));
}

/** The labels that the other operand has, or else distinct ones. */
function namingColumns(
  table: Table,
  open: readonly Column[],
  labels: readonly Column[],
  wanted: KnownNames | undefined,
): readonly Column[] {
  const texts = labels.filter(({ kind }) => kind === 'text').slice(0, 3);
  // A level may be a year, or stand in the other order. Only the other operand can show that.
  const leading = wanted ? open.slice(0, Math.min(4, open.length - 1)) : [];
  const pairs = leading.flatMap((a) => leading.flatMap((b) => (a === b ? [] : [[a, b]])));
  const joined = [texts.slice(0, 2), texts].filter(({ length }) => length > 1);
  const choices = [...labels.map((label) => [label]), ...joined, ...pairs];
  const found = best(choices, (levels) => {
    const names = namesIn(table, levels);
    // One level alone is known too, but repeats itself.
    const hits = 4 * new Set(names).size > 3 * names.length ? hitsIn(names, wanted) : 0;
    if (hits === 0 && pairs.includes(levels)) return -Infinity;
    const [{ name, cells, kind }] = levels;
    const own = kind === 'text' || !(isIndexName(name) && isNumbering(cells));
    const called = isKeyName(name) && name !== '' && levels.length === 1;
    return 8 * hits + 4 * Number(areDistinct(names)) + 2 * Number(own) + Number(called);
  });
  return found ?? [];
}

/** pandas puts its own numbers before those of the user. */
function numberingColumn(labels: readonly Column[]): Column | undefined {
  return best(
    labels.filter(({ kind, name }) => kind === 'number' && !isRankName(name)),
    ({ name, cells }) =>
      Number(!/^(?:|unnamed.*)$/i.test(name ?? '')) * 2 +
      Number(name !== '') +
      4 * Number(isNumbering(cells)),
  );
}

function suspectsAmong(
  table: Table,
  values: readonly Column[],
  labels: readonly Column[],
  { known }: Settings,
): Column[] {
  const lastLabel = labels.findLast(({ index }) => index < (values.at(-1)?.index ?? 0));
  const placing = placesBeforeReals(table, values, lastLabel !== undefined);
  return values.filter(({ index, name, cells }, at) => {
    if (name && known?.has(name)) return false;
    if (at < placing || (index < (lastLabel?.index ?? 0) && areDigits(cells))) return true;
    if (isKeyName(name)) return name !== '';
    if (at === 0 && isLikelyKeyName(name)) return true;
    return mayBeKeyName(name) && areDigits(cells) && (isCategoryName(name) || areDistinct(cells));
  });
}

/**
 * How many columns of whole numbers may say where a row lies, such as its chromosome and position:
 * those before the first reals, if they have no header, or if the last dwarfs the reals.
 */
function placesBeforeReals(table: Table, values: readonly Column[], labelled: boolean): number {
  const count = values.findIndex(({ cells }) => !areDigits(cells));
  if (count < (labelled ? 1 : 2)) return 0;
  if (!table.names) return count;
  const bound = values[count].cells.reduce(
    (most, cell) => Math.max(most, Math.abs(parseFloat(cell))),
    1,
  );
  return values[count - 1].cells.every((cell) => Number(cell) > 100 * bound) ? count : 0;
}

/**
 * The column at either end of the values whose cells alone suggest keys. `likely` says that the
 * table has just one column too many for another reading.
 */
export function keyLikeEnd(
  table: Table,
  { roles }: GridColumns,
  likely = false,
): Column | undefined {
  const values = table.columns.filter(({ index }) => roles[index] === ROLE.number);
  const looksLikeKeys = ({ cells, name }: Column): boolean => {
    if (cells.length < 3 || !areIndices(cells) || !areDistinct(cells)) return false;
    const first = Number(cells[0]);
    // Values are seldom sorted by chance, and the less so the more there are.
    const sorted = rises(cells) && cells.length >= (first >= 100 ? 4 : 6) - (likely ? 1 : 0);
    const serial =
      (name !== undefined || likely) &&
      cells.every((cell) => /^\d{4,}$/.test(cell) && cell.length === cells[0].length) &&
      cells.some((cell) => !cell.endsWith('0'));
    return sorted || serial || (first >= 100 && countsFrom(first, cells)) || isNumbering(cells);
  };
  if (areSiblings(values[0]?.name, values[1]?.name) || values.every(looksLikeKeys))
    return undefined;
  const last = table.names && !areSiblings(values.at(-2)?.name, values.at(-1)?.name);
  return [values[0], ...(last ? values.slice(-1) : [])].find(looksLikeKeys);
}

/** The first of those that score highest, unless all are ruled out. */
function best<Item>(items: readonly Item[], score: (item: Item) => number): Item | undefined {
  const scores = items.map(score);
  return items[scores.indexOf(Math.max(0, ...scores))];
}
