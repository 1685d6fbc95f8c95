/** Which columns of a list of entries hold the row, the column and the value. */
import { quote } from '../../../shared/errors.js';
import { badInput, counted } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import { isComment, wordsOf } from '../text/cells.js';
import type { Declared } from './declared.js';
import type { Decision } from './reading.js';
import { type Column, columnsCalled, listed, type Table, titleOf } from './table.js';
import {
  areDigits,
  areDistinct,
  areTimes,
  isIndexName,
  isKeyName,
  isNumbering,
  isTextName,
  spoken,
} from './words.js';

export interface EntryColumns {
  /** Row, column and perhaps value. */
  readonly columns: Decision<readonly number[]>;
  /** A column such as Gephi's, which says of each edge whether it is directed. */
  readonly direction?: number;
  /** A graph's matrix is square, even if its last node only sends or only receives. */
  readonly square: boolean;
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
  'row/col zeile/spalte i/j r/c irn/jcn irow/jcol f/t from/to o/d init/term pu/do constraint/variable 行/列 строка/столбец wiersz/kolumna'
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
/** A travel time is a weight, and the time of a message is not. */
const DOUBTFUL_VALUE =
  /^(?:t|(?:.* )?time|day|week|month|hour|step|period|frame|snapshot|layer|group|category|kind|relation|line|link|circuit|timestep|seq(?:uence)?|yr|zeit|jahr|datum|.* (?:no|nr))$/;

export const ENTRY_COLUMNS = '--entry-columns ROW,COLUMN,VALUE';

function placesOf(pattern: RegExp, names: readonly string[]): number[] {
  return names.slice(0, 64).flatMap((name, at) => (pattern.test(spoken(name)) ? at : []));
}

function valueIn(names: readonly string[]): number {
  return VALUES.flatMap((pattern) => placesOf(pattern, names)).at(0) ?? -1;
}

/** Where the names of the row and the column stand; -1 for one that is not there. */
export function axesIn(names: readonly string[]): number[] {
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

/** The columns that the header calls row, column and value; -1 for any that it does not. */
export function namedRoles(table: Table): { names: readonly string[]; found: number[] } {
  const { nameRows, sample, body, width } = table;
  // Any comment above may name the axes, also as "Format: <target> <source> <weight>".
  const remarks = sample.lines
    .filter(({ number, text }) => number < body[0].number && isComment(text))
    .slice(-20)
    .map(({ text }) => wordsOf(text.replace(/^[\s#%/]+(?:[\w ]+:)?/, '')))
    .filter(
      (words) => words.length === width && EXACT.every((it) => placesOf(it, words).length > 0),
    );
  const candidates = [...nameRows, ...remarks].map((names) => ({
    names,
    found: [...axesIn(names), valueIn(names)],
  }));
  return (
    candidates.find(({ found }) => found.some((at) => at >= 0)) ??
    candidates.at(0) ?? { names: [], found: [-1, -1, -1] }
  );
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
export function entryColumns(plain: Table, declared: Declared, settings: Settings): EntryColumns {
  const { names, found } = namedRoles(plain);
  const table = { ...plain, names };
  const direction = table.columns.find(
    ({ name, cells }) =>
      /^(?:is )?(?:un)?directed$/.test(spoken(name ?? '')) ||
      cells.some((cell) => /^(?:un)?directed\b/i.test(cell.normalize('NFKC'))),
  )?.index;
  const columns: Decision<readonly number[]> = settings.entryColumns
    ? { value: columnsCalled(table, settings.entryColumns, '--entry-columns'), by: 'flag' }
    : declared.format
      ? {
          value: numberColumns(table)
            .slice(0, 3)
            .map(({ index }) => index),
          by: 'file',
        }
      : {
          value: chosen(table, found, direction, settings),
          by: found[0] >= 0 && found[1] >= 0 ? 'file' : 'guess',
        };
  if (new Set(columns.value).size < Math.max(columns.value.length, 2)) {
    throw badInput(
      table.place,
      `an entry needs a column each for its row and its column; check ${ENTRY_COLUMNS}`,
    );
  }
  const graph = new RegExp(`${SOURCE}|^(?:node|vertex) ?[1aiu]$`).test(
    spoken(names[columns.value[0]] ?? ''),
  );
  return { columns, direction, square: declared.square ?? (graph || columns.value.length === 2) };
}

function chosen(
  table: Table & { names: readonly string[] },
  found: readonly number[],
  direction: number | undefined,
  settings: Settings,
): number[] {
  const { names, place, columns } = table;
  const named = found[0] >= 0 && found[1] >= 0;
  const said = (index: number): string => spoken(names[index] ?? '');
  const unclear = (): Error =>
    badInput(
      place,
      `the names ${listed(names)} leave open which column is which; pass ${ENTRY_COLUMNS}, or --matrix-as dense`,
    );
  checkHeaderWidth(table);
  const lacksValue = found[2] < 0 && numberColumns(table).length < 3;
  const empty = columns.find(
    ({ index, kind, name }) =>
      kind === 'empty' && (found.includes(index) || (lacksValue && name && !isTextName(name))),
  );
  if (empty && direction === undefined) {
    throw badInput(
      place,
      `the cell under ${quote(names[empty.index])} is empty; write 0 if that is meant`,
    );
  }
  const exact = [...EXACT, VALUES[0]].map((pattern) => placesOf(pattern, names));
  const rivals =
    exact[2].length === 0 &&
    numberColumns(table).length > 3 &&
    placesOf(VALUES[1], names).length > 1;
  if (rivals || exact.some(({ length }) => length > 1)) throw unclear();
  if (!found.includes(-1) && !empty) return [...found];

  const all = columns.filter(({ kind }) => kind === 'number').map(({ index }) => index);
  let numbers = numberColumns(table).map(({ index }) => index);
  // A first column called "id" may number the lines, or be the row.
  if (all.length === 3 && numbers.length === 2 && !named && names[all[0]] !== '') throw unclear();
  const isNoValue = (index: number): boolean =>
    NO_VALUE.test(said(index)) || (names[index] !== undefined && isKeyName(names[index]));
  if (named && (numbers.length > 3 || direction !== undefined)) {
    numbers = numbers.filter(
      (index) => found.includes(index) || !(isNoValue(index) || index === direction),
    );
    if (
      numbers.length === 2 &&
      direction === undefined &&
      table.columns.every(({ kind }) => kind !== 'text')
    )
      throw unclear();
  }
  if (numbers.length !== 2 && numbers.length !== 3) {
    const fault = `found ${counted(numbers.length, 'number')} where row, column and perhaps a value belong`;
    throw badInput(place, `${fault}; pass ${ENTRY_COLUMNS}, or --matrix-as dense`);
  }
  // "count" beside one other name is no value, and neither is a column that Gephi left empty.
  const roles = found.map((at, role) =>
    role === 2 && (empty || (numbers.length === 2 && exact[2].length === 0)) ? -1 : at,
  );
  const others = numbers.filter((index) => !roles.includes(index));
  const inOrder = roles.every((at, role) => at < 0 || at === numbers[role]);
  const valueAlone = roles[0] < 0 && roles[1] < 0 && numbers.length === 3;
  if (roles.some((at) => at >= 0 && !numbers.includes(at))) throw unclear();
  if (!inOrder && ((others.length > 1 && !valueAlone) || (numbers.length === 2 && roles[2] >= 0)))
    throw unclear();
  const picked = numbers.map((_, role) => (roles[role] >= 0 ? roles[role] : others.shift()!));
  const [row, column, value] = picked;
  const flag = (...indices: number[]): string =>
    `--entry-columns ${indices.map((at) => (/^[\w.]+$/.test(names[at] ?? '') && !/^\d+$/.test(names[at]) ? names[at] : at + 1)).join(',')}`;
  if (!named && speakAgainst(picked.map(said))) throw unclear();

  const text = columns.find(({ kind, name }) => kind === 'text' && !isTextName(name));
  if (value === undefined && text && direction === undefined) {
    const fault = `${titleOf(table, text.index)} holds text, so every value would be 1`;
    throw badInput(
      place,
      `${fault}; write numbers there, or pass ${flag(row, column)} if that is meant`,
    );
  }
  if (value === undefined || roles[2] >= 0) return picked;
  const doubt = `${titleOf(table, value)} may not hold the matrix's values`;
  const wayOut = `pass ${flag(row, column)} if every value is 1; if it does, pass ${flag(...picked)} or rename it to "value"`;
  const { cells } = columns.find(({ index }) => index === value)!;
  const times = areTimes(cells);
  const keys =
    areDigits(cells) &&
    areDistinct(cells) &&
    !MEASURE.test(said(value)) &&
    (/id$/.test(said(value)) || (said(value).length > 1 && cells.length > 5 && isNumbering(cells)));
  const doubtful = DOUBTFUL_VALUE.test(said(value));
  if (isNoValue(value) || (doubtful && times)) throw badInput(place, `${doubt}; ${wayOut}`);
  if (doubtful || times || keys)
    raiseDoubt(settings, `${place}: ${doubt}, but is read so; ${wayOut}`);
  return picked;
}

/** Whether the spoken names of the row, the column and the value suggest another order. */
function speakAgainst([row, column, value]: readonly string[]): boolean {
  const misplaced = (name: string, other: string, word: RegExp): boolean =>
    word.test(name) && !word.test(other);
  const edge = /^(?:edges?|links?)(?: ?(?:id|no|nr|idx|index))?$|^eid$/;
  return (
    misplaced(row, column, LOOSE[1]) ||
    misplaced(column, row, LOOSE[0]) ||
    misplaced(row, column, ENDS) ||
    misplaced(column, row, STARTS) ||
    (row !== column &&
      OPPOSITES.some(([first, second]) =>
        [column.replace(first, second), column.replaceAll(first, second)].includes(row),
      )) ||
    (value !== undefined && (edge.test(row) || misplaced(row, value, MEASURE)))
  );
}

/** A header that does not fit the rows must not pass for a title: lost values would all read as 1. */
function checkHeaderWidth(table: Table & { names: readonly string[] }): void {
  const header = table.above.at(-1)?.text ?? '';
  const hasRole = (name: string): boolean =>
    [...EXACT, VALUES[0]].some((role) => role.test(spoken(name)));
  const words = wordsOf(header);
  if (words.length < 2 || !words.every(hasRole) || table.names.some(hasRole)) return;
  const fault = `found ${counted(numberColumns(table).length, 'number')} under the header ${quote(header.trim())}`;
  throw badInput(table.place, `${fault}; give each column a name, and each name a column`);
}
