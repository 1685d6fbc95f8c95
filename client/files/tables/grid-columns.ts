/** Which columns of a dense table or a batch hold values, and which label the rows. */
import { badInput } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import { ROLE } from '../text/rows.js';
import { type Column, type Table, titleOf } from './table.js';
import {
  annotationsAmong,
  areDigits,
  areDistinct,
  areIndices,
  areSiblings,
  countsFrom,
  isCategoryName,
  isFeatureName,
  isIndexName,
  isKeyName,
  isLikelyKeyName,
  isNumbering,
  isRankName,
  isSampleName,
  isTextName,
  mayBeKeyName,
  rises,
} from './words.js';

export interface Wishes {
  /** Whether the first column labels the rows. False also makes values of all other keys. */
  readonly labelled?: boolean;
  /** The only columns of values. */
  readonly only?: readonly number[];
  readonly skipped?: readonly number[];
  /** The flag that skips a column. */
  readonly skipFlag: string;
  /** Labels to look for. */
  readonly wanted?: ReadonlySet<string>;
}

export interface GridColumns {
  readonly roles: Uint8Array;
  /** The columns that name the rows and that number them, which may be one. */
  readonly naming?: Column;
  readonly numbering?: Column;
  /** Columns of values whose names suggest keys. */
  readonly suspects: readonly Column[];
  readonly skipFlag: string;
}

export function gridColumns(table: Table, wishes: Wishes, settings: Settings): GridColumns {
  const { labelled, only, skipped = [], skipFlag, wanted } = wishes;
  const roles = new Uint8Array(table.width).fill(only ? ROLE.unused : ROLE.number);
  for (const index of only ?? []) roles[index] = ROLE.number;
  for (const index of skipped) roles[index] = ROLE.unused;
  const forced = new Set(only);
  const open = table.columns.filter(({ index }) => !forced.has(index) && !skipped.includes(index));
  const first = table.columns.find(({ kind, name }) => kind !== 'empty' || name);
  const numeric = open.filter(({ kind }) => kind === 'number');
  const isAnnotation = annotationsAmong(open.map(({ name }) => name ?? ''));
  const isKey = (column: Column): boolean => {
    const { name, cells } = column;
    if (column === first && labelled !== undefined) return labelled;
    // The matrix's columns may be named by numbers, such as those of genes or accounts.
    const namesColumns = wanted && areDistinct(cells) && cells.every((cell) => wanted.has(cell));
    if (labelled === undefined && column === first && cells.length > 2 && namesColumns) return true;
    if (labelled === false || name === undefined || (name === '' && column !== numeric[0]))
      return false;
    if (name === '' || isAnnotation(name)) return true;
    if (!(isKeyName(name) || mayBeKeyName(name)) || !areIndices(cells)) return false;
    if (isKeyName(name) || (column === first && isSampleName(name))) return true;
    const distinct = areDistinct(cells);
    if (distinct && column === first && (isFeatureName(name) || isRankName(name))) return true;
    const placing = column === first || isTextName(name) || /pos/i.test(name);
    const beside =
      numeric.length === 2 && /^(?:val(?:ue)?s?|weights?|x|wert)$/i.test(numeric[1].name ?? '');
    return (
      (placing && cells.length > 2 && isNumbering(cells)) ||
      (distinct && isTextName(name) && (cells.length >= 20 || (beside && column === first)))
    );
  };
  let keys = numeric.filter(isKey);
  // The only numbers of a table are its values, whatever they are called.
  if (!only && keys.length === numeric.length && table.width === table.columns.length) {
    if (!keys.some(({ name }) => isAnnotation(name ?? ''))) keys = keys.slice(0, -1);
  }
  const labels = open.filter((column) => column.kind === 'text' || keys.includes(column));
  for (const { index } of labels) roles[index] = ROLE.unused;
  for (const { index, name } of open.filter(({ kind }) => kind === 'empty')) {
    roles[index] = name || only ? ROLE.unused : ROLE.empty;
    if (!name || only || isTextName(name) || isKeyName(name) || isAnnotation(name)) continue;
    const doubt = `${titleOf(table, index)} starts with empty cells, and is left out`;
    raiseDoubt(settings, `${table.place}: ${doubt}; fill it, or pass ${skipFlag} ${index + 1}`);
  }
  if (!roles.includes(ROLE.number)) {
    throw badInput(table.place, 'no column is left for the values; add one');
  }

  const candidates = labels.filter(({ name }) => !isAnnotation(name ?? ''));
  // pandas puts its own numbers before those of the user.
  const numbering = best(
    candidates.filter(({ kind, name }) => kind === 'number' && !isRankName(name)),
    ({ name, cells }) =>
      Number(!/^(?:|unnamed.*)$/i.test(name ?? '')) * 2 +
      Number(name !== '') +
      4 * Number(isNumbering(cells)),
  );
  const naming = best(candidates, ({ name, cells, kind }) => {
    const hits = wanted ? cells.filter((cell) => wanted.has(cell)).length : 0;
    const own = kind === 'text' || !(isIndexName(name) && isNumbering(cells));
    return (
      8 * hits +
      4 * Number(areDistinct(cells)) +
      2 * Number(own) +
      Number(isKeyName(name) && name !== '')
    );
  });
  for (const column of [naming, numbering]) if (column) roles[column.index] = ROLE.label;
  const suspects = numeric.filter(({ index, name, cells }) => {
    const leads = index === numeric[0].index;
    const keyLike = isKeyName(name)
      ? name !== ''
      : (leads && isLikelyKeyName(name)) ||
        (mayBeKeyName(name) && areDigits(cells) && (isCategoryName(name) || areDistinct(cells)));
    return roles[index] === ROLE.number && labelled !== false && keyLike;
  });
  return { roles, naming, numbering, suspects, skipFlag };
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

/** The first of those that score highest. */
function best(columns: readonly Column[], score: (column: Column) => number): Column | undefined {
  const scores = columns.map(score);
  return columns[scores.indexOf(Math.max(...scores))];
}
