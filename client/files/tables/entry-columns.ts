/** Which columns of a list of entries hold the row, the column and the value. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput, counted } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { byFile, type Decision } from './reading.js';
import { argumentFor, type Column, columnsCalled, type Declared, listed } from './table.js';
import { type Table, titleOf } from './table.js';
import { areDigits, areDistinct, areIndices, areTimes, isIndexName, isKeyName } from './words.js';
import { isNumbering, isTextName, spoken } from './words.js';

export interface EntryColumns {
  /** Row, column and perhaps value. */
  readonly columns: Decision<readonly number[]>;
  /** A column such as Gephi's, which says of each edge whether it is directed. */
  readonly direction?: number;
  /** The header or the file says that both axes are the nodes of one graph. */
  readonly graph: boolean;
}

const FILLER = '(?:node|vertex|matrix|bus|id|idx|ind|index|indices|num|number|nr|no|pos|position)';
const SOURCE = 'source|src|from|origin|sender|von|quelle';
const TARGET = 'target|tgt|dst|dest|destination|to|receiver|nach|ziel';
const AXES = [
  `rows?|zeile|ligne|fila|riga|linha|rij|${SOURCE}`,
  `col(?:umn)?s?|spalte|colonn[ae]|colum?na|kolom|${TARGET}`,
];
/** "row", "RowIdx" or "index_row"; then any name with the word in it, such as "to_city". */
const EXACT = AXES.map(
  (words, axis) => new RegExp(`^(?:${FILLER} ?)?(?:${words}|${'ij'[axis]})(?: ?${FILLER}){0,2}$`),
);
const LOOSE = AXES.map((words) => new RegExp(`(?:^| )(?:${words})(?: |$)`));
/** Names that stand for the axes only as a pair. */
const PAIRS = [
  ['r', 'c'],
  ['u', 'v'],
  ['(?:node|vertex) ?[1a]', '(?:node|vertex) ?[2b]'],
];
/** These are too vague to obey, but speak against the other order. */
const [STARTS, ENDS] = [/\b(?:start|begin|init)/, /\b(?:end|term(?:inal)? ?node)/];
/** So do these parts of names that are otherwise alike, as in "fbus, tbus". */
const OPPOSITES =
  'row/col zeile/spalte i/j r/c irn/jcn irow/jcol f/t from/to o/d init/term pu/do payer/payee constraint/variable 行/列 строка/столбец wiersz/kolumna'
    .split(' ')
    .map((pair) => pair.split('/'));
/** These measure something, and so are no indices. */
const MEASURE = /^(?:qty|quantity|dist(?:ance)?|cost|length|capacity|flow|price|prob(?:ability)?)$/;
/** Words for the value, the surest first. */
const VALUES = [
  /^(?:val(?:ue)?s?|weights?|data|entry|coefficient)$/,
  /^(?:(?:edge )?weight|coeff?|counts?|rating|score|amount|freq(?:uency)?|wert|gewicht|anzahl|valeur|poids|valore?|peso)$/,
];
/** Edge lists often have such a column, which is no weight. */
const NO_VALUE =
  /^(?:date|datetime|time ?stamp|(?:unix ?)?ts|unix ?time|epoch|(?:creat|updat)ed(?: at)?|year|type|label|class|timeset|edges?(?: (?:no|nr|num|number|idx|index|key|type))?|edgeid|no|.* (?:id|key|date|timestamp))$/;
/** Whole numbers under these are refused. Under the others, such as "key", they are only doubted. */
const NEVER_VALUE = /^(?:date|datetime|timestamp|ts|year|type|label|class|(?:.* )?id)$/;
/** A travel time is a weight, and the time of a message is not. */
const DOUBTFUL_VALUE =
  /^(?:t|(?:.* )?time|day|week|month|hour|step|period|frame|snapshot|layer|group|category|kind|relation|line|link|circuit|timestep|seq(?:uence)?|yr|zeit|jahr|datum|.* (?:no|nr))$/;

export const anyEntryColumns = (): string => option('entryColumns', ['ROW', 'COLUMN', 'VALUE']);

function placesOf(pattern: RegExp, names: readonly string[]): number[] {
  return names.slice(0, 64).flatMap((name, at) => (pattern.test(spoken(name)) ? at : []));
}

function valueIn(names: readonly string[]): number {
  return VALUES.flatMap((pattern) => placesOf(pattern, names)).at(0) ?? -1;
}

/** Where the names of the row and the column stand; -1 for one that is not there. */
function axesIn(names: readonly string[]): number[] {
  const letter = (it: string): number => placesOf(new RegExp(`^${it}$`), names).at(0) ?? -1;
  const narrow = names.slice(0, 64).filter(Boolean).length <= 5 || valueIn(names) >= 0;
  // A wide table may well have features called h, i, j and k.
  if (!narrow && letter('h') >= 0 && letter('i') >= 0) return [-1, -1];
  const exact = EXACT.map((pattern) => placesOf(pattern, names).at(0) ?? -1);
  if (!narrow || !exact.includes(-1)) return exact;
  const pair = PAIRS.map((letters) => letters.map(letter)).find((both) => !both.includes(-1));
  const loose = LOOSE.map((pattern) => placesOf(pattern, names));
  const single = loose.every(({ length }) => length === 1) && loose[0][0] !== loose[1][0];
  return pair ?? (single ? loose.flat() : exact);
}

/** Where the names of the row, the column and the value stand; -1 for any that is not there. */
export function rolesIn(names: readonly string[] = []): number[] {
  return [...axesIn(names), valueIn(names)];
}

/** Whether a name can only mean the row, the column or the value. */
export function isRoleName(name: string): boolean {
  return [...EXACT, VALUES[0]].some((role) => role.test(spoken(name)));
}

/** The two columns that hold the names of an entry's row and column, if it has names. */
export function namedAxes({ names, columns }: Table, settings: Settings): Column[] | undefined {
  const { entryIds } = settings;
  const [row, column, value] = rolesIn(names);
  const isText = ({ kind }: Column): boolean => kind === 'text';
  if (row >= 0 && column >= 0) {
    const axes = [columns[row], columns[column]];
    return axes.some(isText) ? axes : undefined;
  }
  const given = value >= 0 && listedAxes(columns, settings);
  if (given) return given;
  const filled = columns.filter(({ kind }) => kind !== 'empty');
  const own = isIndexName(filled[0].name) && !isText(filled[0]) ? filled.slice(1) : filled;
  const pair = own.slice(0, 2);
  if (pair.length < 2 || own.slice(3).some(({ name }) => !/date|time/i.test(name ?? '')))
    return undefined;
  const keyed = entryIds === 'names' || (value === own[2]?.index && !areDistinct(pair[0].cells));
  return pair.every(isText) || (keyed && pair.some(isText)) ? pair : undefined;
}

/** Beside a single column of numbers, the two that hold nothing but the matrix's given names. */
function listedAxes(columns: readonly Column[], { givenNames }: Settings): Column[] | undefined {
  if (!givenNames || columns.filter(({ kind }) => kind === 'number').length !== 1) return undefined;
  const known = new Set([givenNames.rowNames ?? [], givenNames.columnNames ?? []].flat());
  const axes = columns.filter(
    ({ kind, cells }) => kind === 'text' && cells.every((it) => known.has(it)),
  );
  return axes.length === 2 ? axes : undefined;
}

/** The columns of numbers, without one that numbers the lines. */
export function numberColumns({ columns }: Table): Column[] {
  const numbers = columns.filter(({ kind }) => kind === 'number');
  return numbers.length > 2 && isIndexName(numbers[0].name) ? numbers.slice(1) : numbers;
}

/**
 * Row, column and value come in that order, unless the header names them in another. Where it
 * names all three, any other column is left out.
 */
export function entryColumns(table: Table, declared: Declared, settings: Settings): EntryColumns {
  const direction = table.columns.find(
    ({ name, cells }) =>
      /^(?:is )?(?:un)?directed$/.test(spoken(name ?? '')) ||
      cells.some((cell) => /^(?:un)?directed\b/i.test(cell.normalize('NFKC'))),
  )?.index;
  let columns: Decision<readonly number[]>;
  if (settings.entryColumns) {
    columns = {
      value: columnsCalled(table, settings.entryColumns, option('entryColumns')),
      by: 'flag',
    };
  } else if (declared.format) {
    columns = byFile(
      numberColumns(table)
        .map(({ index }) => index)
        .slice(0, 3),
    );
  } else columns = chosen(table, direction, settings);
  if (new Set(columns.value).size < Math.max(columns.value.length, 2)) {
    throw badInput(
      table.place,
      `an entry needs a column each for its row and its column; check ${anyEntryColumns()}`,
    );
  }
  const row = spoken(table.names?.[columns.value[0]] ?? '');
  const graph = new RegExp(`${SOURCE}|^(?:node|vertex) ?[1aiu]$`).test(row);
  return { columns, direction, graph: declared.square ?? graph };
}

export function entryOption(table: Table, indices: readonly number[]): string {
  return option(
    'entryColumns',
    indices.map((index) => argumentFor(table, index)),
  );
}

function unclear({ place, names = [] }: Table): Error {
  const fault = `the names ${listed(names)} leave open which column is which`;
  return badInput(place, `${fault}; pass ${anyEntryColumns()}, or ${option('matrixAs', 'dense')}`);
}

function chosen(
  given: Table,
  direction: number | undefined,
  settings: Settings,
): Decision<number[]> {
  // Names of nodes take the place of indices.
  const axes = namedAxes(given, settings) ?? [];
  const columns = given.columns.map((it): Column =>
    axes.includes(it) ? { ...it, kind: 'number' } : it,
  );
  const table = { ...given, columns };
  const found = rolesIn(table.names);
  const named = found[0] >= 0 && found[1] >= 0;
  const emptied = checkNames(table, found, direction);
  if (!found.includes(-1) && !emptied) return byFile(found);
  const candidates = candidatesOf(table, found, direction);
  // "count" beside one other name is no value, and neither is a column that Gephi left empty.
  const exact = placesOf(VALUES[0], table.names ?? []).length > 0;
  const roles = found.with(2, emptied || (candidates.length === 2 && !exact) ? -1 : found[2]);
  const picked = inRoles(table, candidates, roles);
  if (!named) doubtOrder(table, picked, settings);
  if (picked.length === 3 && roles[2] < 0) doubtValue(table, picked, settings);
  const text = columns.find(({ kind, name }) => kind === 'text' && !isTextName(name));
  if (picked.length === 2 && text && direction === undefined) {
    const fault = `${titleOf(table, text.index)} holds text, so every value would be 1`;
    const wayOut = `write numbers there, or pass ${entryOption(table, picked)} if that is meant`;
    throw badInput(table.place, `${fault}; ${wayOut}`);
  }
  return { value: picked, by: named ? 'file' : 'guess' };
}

/** Refuses rivals for one role. Tells whether a column that should hold numbers is empty. */
function checkNames(
  table: Table,
  found: readonly number[],
  direction: number | undefined,
): boolean {
  const { names = [], place, columns } = table;
  const count = numberColumns(table).length;
  const lacksValue = found[2] < 0 && count < 3;
  const empty = columns.find(
    ({ index, kind, name }) =>
      kind === 'empty' && (found.includes(index) || (lacksValue && name && !isTextName(name))),
  );
  if (empty && direction === undefined) {
    const fault = `the cell under ${quote(names[empty.index])} is empty`;
    throw badInput(place, `${fault}; write 0 if that is meant`);
  }
  const exact = [...EXACT, VALUES[0]].map((pattern) => placesOf(pattern, names));
  const rivals = exact[2].length === 0 && count > 3 && placesOf(VALUES[1], names).length > 1;
  if (rivals || exact.some(({ length }) => length > 1)) throw unclear(table);
  return empty !== undefined;
}

function isNoValue(name: string | undefined): boolean {
  return NO_VALUE.test(spoken(name ?? '')) || isKeyName(name);
}

/** The two or three columns that the roles go to. */
function candidatesOf(
  table: Table,
  found: readonly number[],
  direction: number | undefined,
): number[] {
  const { names, place, columns } = table;
  const named = found[0] >= 0 && found[1] >= 0;
  const all = columns.filter(({ kind }) => kind === 'number');
  let numbers = numberColumns(table).map(({ index }) => index);
  // A first column called "id" may number the lines, or be the row.
  if (all.length === 3 && numbers.length === 2 && !named && all[0].name !== '')
    throw unclear(table);
  if (named && (numbers.length > 3 || direction !== undefined)) {
    numbers = numbers.filter(
      (at) => found.includes(at) || !(isNoValue(names?.[at]) || at === direction),
    );
    const hasText = direction !== undefined || columns.some(({ kind }) => kind === 'text');
    if (numbers.length === 2 && !hasText) throw unclear(table);
  } else if (numbers.length > 3 && numbers.indexOf(found[2]) === 2) {
    // As in "user, item, rating, timestamp".
    numbers = numbers.filter((at, order) => order < 3 || !isNoValue(names?.[at]));
  }
  if (numbers.length === 2 || numbers.length === 3) return numbers;
  const fault = `found ${counted(numbers.length, 'number')} where row, column and perhaps a value belong`;
  throw badInput(place, `${fault}; pass ${anyEntryColumns()}, or ${option('matrixAs', 'dense')}`);
}

/** Gives the roles that the header leaves open to the other candidates, in order. */
function inRoles(table: Table, candidates: readonly number[], roles: readonly number[]): number[] {
  const others = candidates.filter((index) => !roles.includes(index));
  const inOrder = roles.every((at, role) => at < 0 || at === candidates[role]);
  const valueAlone = roles[0] < 0 && roles[1] < 0 && candidates.length === 3;
  const open = (others.length > 1 && !valueAlone) || (candidates.length === 2 && roles[2] >= 0);
  if (roles.some((at) => at >= 0 && !candidates.includes(at)) || (!inOrder && open))
    throw unclear(table);
  return candidates.map((_, role) => (roles[role] >= 0 ? roles[role] : others.shift()!));
}

/** For a third column that the header does not call the value. */
function doubtValue(table: Table, picked: readonly number[], settings: Settings): void {
  const { cells, name } = table.columns.find(({ index }) => index === picked[2])!;
  const said = spoken(name ?? '');
  const doubt = `${titleOf(table, picked[2])} may not hold the matrix's values`;
  const wayOut = `pass ${entryOption(table, picked.slice(0, 2))} if every value is 1; if it does, pass ${entryOption(table, picked)} or rename it to "value"`;
  const times = areTimes(cells);
  const numbered = said.length > 1 && cells.length > 5 && isNumbering(cells);
  const keys =
    areDigits(cells) && areDistinct(cells) && !MEASURE.test(said) && (/id$/.test(said) || numbered);
  const doubtful = DOUBTFUL_VALUE.test(said);
  const ruledOut = NEVER_VALUE.test(said) || times || picked[2] < picked[1];
  if ((isNoValue(name) && areIndices(cells) && ruledOut) || (doubtful && times))
    throw badInput(table.place, `${doubt}; ${wayOut}`);
  if (isNoValue(name) || doubtful || times || keys)
    raiseDoubt(settings, `${table.place}: ${doubt}, but is read so; ${wayOut}`);
}

/** For columns that are taken in the file's order, while their names may suggest another. */
function doubtOrder(table: Table, picked: readonly number[], settings: Settings): void {
  const [row, column, value] = picked.map((at) => spoken(table.names?.[at] ?? ''));
  const misplaced = (name: string, other: string, word: RegExp): boolean =>
    word.test(name) && !word.test(other);
  const edge = /^(?:edges?|links?)(?: ?(?:id|no|nr|idx|index))?$|^eid$/;
  if (value !== undefined && (edge.test(row) || misplaced(row, value, MEASURE)))
    throw unclear(table);
  const swapped =
    misplaced(row, column, LOOSE[1]) ||
    misplaced(column, row, LOOSE[0]) ||
    misplaced(row, column, ENDS) ||
    misplaced(column, row, STARTS) ||
    (row !== column &&
      OPPOSITES.some(([first, second]) =>
        [column.replace(first, second), column.replaceAll(first, second)].includes(row),
      ));
  if (!swapped) return;
  const doubt = `${titleOf(table, picked[0])} is read as each entry's row, but may be its column`;
  const other = entryOption(table, [picked[1], picked[0], ...picked.slice(2)]);
  const wayOut = `pass ${other} if it is, or ${entryOption(table, picked)}`;
  raiseDoubt(settings, `${table.place}: ${doubt}; ${wayOut}`);
}
