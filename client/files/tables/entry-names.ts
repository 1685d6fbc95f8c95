/** Entries whose rows and columns have names in place of positions. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Label, RowReader } from '../text/rows.js';
import { folded } from './matching.js';
import { type Column, type Table, titleOf } from './table.js';
import { countsFrom, isKeyName, isTextName } from './words.js';

/** A Map holds 2^24 keys, and a name that is a number may take two. */
const MOST_NAMES = 2 ** 23;

/** Numbers names in the order of their first appearance, or by a list that is `fixed`. */
export class NameList {
  readonly names: string[] = [];
  private readonly places = new Map<Label, number>();

  constructor(
    private readonly fixed?: readonly string[],
    private readonly isPublished?: boolean,
  ) {
    for (const name of fixed ?? []) {
      if (this.places.has(name))
        throw badInput(option('matrixNames'), `${quote(name)} is listed twice; keep one`);
      this.places.set(name, this.names.push(name) - 1);
    }
  }

  placeOf(label: Label, rows: RowReader): number {
    return this.places.get(label) ?? this.added(label, rows);
  }

  private added(label: Label, { place }: RowReader): number {
    const name = String(label);
    let at = this.places.get(name);
    if (at === undefined) {
      if (name === '') throw badInput(place, 'a name is empty; fill it, or delete the line');
      if (this.fixed)
        throw badInput(
          place,
          `${quote(name)} is not in ${option('matrixNames')}; ${this.isPublished ? 'spell it as there, or publish a new matrix with a list that has it on this side' : 'add it there'}`,
        );
      if (this.names.length === MOST_NAMES)
        throw badInput(place, `there are over ${MOST_NAMES} names; number the rows and columns`);
      this.places.set(name, (at = this.names.push(name) - 1));
    }
    this.places.set(label, at);
    return at;
  }
}

/** The lists for the file's rows and its columns, which are one list for the nodes of a graph. */
export function nameLists(
  table: Table,
  axes: readonly Column[],
  graph: boolean,
  settings: Settings,
): NameList[] {
  const { givenNames = {}, transposed, namesArePublished } = settings;
  const given = [givenNames.rowNames, givenNames.columnNames];
  if (transposed) given.reverse();
  const listed = new Set(given[0] ?? given[1]);
  const covered = axes.every(
    ({ kind, cells }) => kind === 'text' && cells.every((it) => listed.has(it)),
  );
  if ((graph || covered || shareNames(table, axes)) && given.includes(undefined)) {
    const nodes = new NameList(given[0] ?? given[1], namesArePublished);
    return [nodes, nodes];
  }
  return given.map((names) => new NameList(names, namesArePublished));
}

/** A word in both columns is one node, and so is an account number. User 7 and film 7 are not. */
function shareNames({ names, width }: Table, axes: readonly Column[]): boolean {
  const ofKinds = names ? axes.some(({ name }) => isKeyName(name) || isTextName(name)) : width > 2;
  const [rows, columns] = axes.map(({ cells }) => new Set(cells));
  const common = [...rows].filter(
    (it) => columns.has(it) && !(ofKinds && /^\d{1,6}$/.test(it)),
  ).length;
  return common > 0 && (!names || 4 * common >= Math.min(rows.size, columns.size));
}

/** The marks of a sentence. Those of "C++" or "x'" are part of the name. */
const STRAY = /["“”„«»,;:!?]/g;

/** "North" or "north." beside "north" is more often one name that was typed in two ways than two names. */
export function doubtSpellings(file: string, lists: readonly NameList[], settings: Settings): void {
  if (settings.entryIds || settings.givenNames) return;
  for (const { names } of new Set(lists)) {
    const seen = new Map<string, string>();
    for (const name of names) {
      const key = folded(name.replace(STRAY, '')) || name;
      const twin = seen.get(key);
      if (twin !== undefined) {
        const doubt = `${quote(twin)} and ${quote(name)} are read as two names`;
        return raiseDoubt(
          settings,
          `${file}: ${doubt}; spell them alike, or pass ${option('entryIds', 'names')} if they differ`,
        );
      }
      seen.set(key, name);
    }
  }
}

/** Beside a column of names, whole numbers may still be meant as positions. */
export function doubtMixed(table: Table, axes: readonly Column[], settings: Settings): void {
  const numbers = axes.find(({ kind }) => kind === 'number');
  if (!numbers || settings.entryIds) return;
  const order = [...new Set(numbers.cells)];
  if (table.complete && (countsFrom(0, order) || countsFrom(1, order))) return;
  const doubt = `the numbers in ${titleOf(table, numbers.index)} are read as names, in the order of their first appearance`;
  raiseDoubt(
    settings,
    `${table.place}: ${doubt}; pass ${option('entryIds', 'names')}, and ${option('matrixNames')} for another order`,
  );
}
