/** Decides whether each line of a table is one entry of a matrix, or a whole row. */
import { option } from '../../../shared/spelling.js';
import { badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { readDenseTable } from './dense.js';
import { anyEntryColumns, namedAxes, numberColumns, rolesIn } from './entry-columns.js';
import { type EntryCheck, readEntryTable } from './entry-table.js';
import { areKnown, hitsIn, knownAmong } from './evidence.js';
import { byFile, decided, type Decision, type NamedMatrix } from './reading.js';
import type { Column, Declared, Table } from './table.js';
import { areDistinct, areTimes, indexIn, isKeyName, isTextName } from './words.js';

type Kind = 'entries' | 'dense';

const GENERIC = /^_?(?:[acvx]|col(?:umn)?|var|field|spalte|unnamed:)[ _.]?$/;

export function kindOf(table: Table, declared: Declared, settings: Settings): Decision<Kind> {
  const asEntries = settings.entryColumns ?? settings.entryIds;
  const flagged = settings.matrixAs ?? (asEntries && 'entries');
  const shown = flagged ?? declared.matrixAs ?? kindShown(table, declared, settings);
  return decided<Kind>(flagged, shown, () => 'entries');
}

export async function readMatrixTable(
  table: Table,
  declared: Declared,
  matrixAs: Decision<Kind>,
  settings: Settings,
  check?: EntryCheck,
): Promise<NamedMatrix> {
  const read = await (matrixAs.value === 'dense'
    ? readDenseTable(table, declared, settings)
    : readEntryTable(table, declared, matrixAs.by === 'guess', settings, check));
  const { format = 'size line' } = declared;
  const named = format !== 'size line' && { format: byFile(format) };
  return { ...read, reading: { ...read.reading, ...named, matrixAs } };
}

function unclear({ place }: Table): Error {
  const fault = 'each line may be a row of the matrix or one entry';
  return badInput(place, `${fault}; pass ${option('matrixAs', 'dense')}, or ${anyEntryColumns()}`);
}

/** Undefined for two or three columns that start with indices, which may be either. */
function kindShown(table: Table, declared: Declared, settings: Settings): Kind | undefined {
  const numbers = numberColumns(table);
  const header = numbers.map(({ name }) => name ?? '');
  if (areFeatures(header, settings)) return 'dense';
  const [row, column, value] = rolesIn(table.names);
  if (row >= 0 && column >= 0) return 'entries';
  const named = namedAxes(table, settings);
  if (named) return kindOfNamed(table, named, value >= 0);
  if (value >= 0 && startsWithNodes(table)) throw unclear(table);
  const shape = settings.shape ?? declared.shape;
  if (numbers.length < 2 && table.width === table.columns.length) {
    if (shape?.[1] === 1) return 'dense';
    throw badInput(
      table.place,
      `found 1 number, as in a vector; give the matrix first, then the vector, or pass ${option('matrixAs', 'dense')}`,
    );
  }
  if (numbers.length === 2 && numbers[0].cells.every((cell) => /^\(\d+,\d+\)$/.test(cell))) {
    throw badInput(
      table.place,
      'this is a sparse matrix as it is displayed; save it as row, column and value',
    );
  }
  const axes = numbers.filter(({ index }) => index !== value || numbers.length === 2).slice(0, 2);
  const fitsShape = shape?.[1] === numbers.length && hasRows(table, shape[0]);
  const faulty = linesWithoutIndices(table, axes, fitsShape ? shape : undefined);
  if (isRatingTable(table, value) && (faulty.length === 0 || numbers.length < 4)) {
    if (table.columns.slice(3).every(({ name }) => /date|time/i.test(name ?? ''))) return 'entries';
    throw unclear(table);
  }
  if (numbers.length > 3) {
    const timed = numbers.length <= 5 && numbers.slice(2).some(({ cells }) => areTimes(cells));
    const rated = value >= 0 && axes.every(({ name }) => isKeyName(name) || isTextName(name));
    if (faulty.length === 0 && (timed || rated)) throw unclear(table);
    return 'dense';
  }
  if (settings.indexBase === undefined && areOfAKind(header)) return 'dense';
  return kindOfNarrow(table, numbers, faulty, fitsShape, declared);
}

/** Columns whose names the vector has are features, even "source" and "target". */
function areFeatures(names: readonly string[], { known, transposed }: Settings): boolean {
  return !transposed && areKnown(names, known) && hitsIn(names, known) >= names.length - 1;
}

/** "rs1, rs2, rs3" are three of a kind, where R's "V1, V2, V3" may be anything. */
function areOfAKind(names: readonly string[]): boolean {
  const [stem, ...others] = names.map((name) => /^(\D+)\d+$/.exec(name)?.[1].toLowerCase());
  return names.length === 3 && !!stem && !GENERIC.test(stem) && others.every((it) => it === stem);
}

/** A header or a row of totals may be among the lines. */
function hasRows({ complete, body }: Table, count: number): boolean {
  return complete ? body.length === count || body.length === count + 1 : body.length <= count;
}

/** Two columns of labels that never repeat may as well be an id and a name for each row. */
function kindOfNamed(table: Table, [rows, columns]: readonly Column[], valued: boolean): Kind {
  const targets = new Set(columns.cells);
  const repeats = [rows, columns].some(({ cells }) => !areDistinct(cells));
  if (valued || repeats || table.width === 2 || rows.cells.some((it) => targets.has(it)))
    return 'entries';
  throw unclear(table);
}

/** As "exporter, importer, year, value": the same names in the first two columns. */
function startsWithNodes({ columns: [first, second] }: Table): boolean {
  if (first.kind !== 'text' || second?.kind !== 'text' || areDistinct(first.cells)) return false;
  return hitsIn(first.cells, knownAmong(second.cells)) > 0;
}

/** As "user, item, rating, timestamp": two keys, of which the first repeats, and then the value. */
function isRatingTable({ columns }: Table, value: number): boolean {
  const keyed = columns
    .slice(0, 2)
    .every(({ name }) => name && (isKeyName(name) || isTextName(name)));
  return (
    value === 2 &&
    columns.slice(3).some(({ name }) => name) &&
    keyed &&
    !areDistinct(columns[0].cells)
  );
}

/** The lines of the sample, by their order, where a number under `axes` cannot be an index. */
function linesWithoutIndices(
  { body, text }: Table,
  axes: readonly Column[],
  shape: readonly number[] | undefined,
): number[] {
  const base = axes.some(({ cells }) => cells.some((cell) => indexIn(cell) === 0)) ? 0 : 1;
  const isIndex = (cell: string, axis: number): boolean =>
    indexIn(cell) < (shape ? shape[axis] + base : Infinity) ||
    (/^[1-9]\d{0,2}(?:\.\d{3})+$/.test(cell) && text?.delimiter === ';');
  return body.flatMap(({ cells }, line) =>
    axes.some(({ index }, axis) => /\d/.test(cells[index] ?? '') && !isIndex(cells[index], axis))
      ? line
      : [],
  );
}

/** For two or three columns of numbers. */
function kindOfNarrow(
  table: Table,
  numbers: readonly Column[],
  faulty: readonly number[],
  fitsShape: boolean,
  declared: Declared,
): Kind | undefined {
  const { body, columns } = table;
  const text = columns.filter(({ kind }) => kind === 'text');
  if (text.length > 0) {
    const labelled =
      text[0].index < numbers[0].index && text.some(({ cells }) => areDistinct(cells));
    const levels = text.length > 1 && text[1].index < numbers[0].index;
    if (faulty.length === 0 && !labelled && !levels) throw unclear(table);
    return 'dense';
  }
  // One slip among entries is to be reported, not taken for proof of a dense table.
  const slip = faulty.length === 1 && faulty[0] > 0 && body.length !== numbers.length;
  if (faulty.length > 0 && (fitsShape || (!slip && 8 * faulty.length > body.length)))
    return 'dense';
  return declared.square || (declared.shape && !fitsShape) ? 'entries' : undefined;
}
