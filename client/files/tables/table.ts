/**
 * A source of named, typed columns. Text fills it after sniffing, and Parquet directly. What the
 * columns stand for is decided from a sample, and then the rows are read once.
 */
import { quote } from '../../../shared/errors.js';
import { badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Delimiter } from '../text/cells.js';
import type { Line } from '../text/lines.js';
import type { RowReader, RowRequest } from '../text/rows.js';
import type { Reading } from './reading.js';

export interface Column {
  readonly index: number;
  readonly name: string | undefined;
  /** Those of the sample, without empty cells and totals. */
  readonly cells: readonly string[];
  readonly kind: 'number' | 'text' | 'empty';
  /** The format says that this column labels the rows, as pandas' index does in Parquet. */
  readonly isIndex?: boolean;
}

export interface Table {
  readonly file: string;
  /** Of the first row. */
  readonly place: string;
  readonly names: readonly string[] | undefined;
  readonly width: number;
  /** All but the middle of a wide table, which holds values. */
  readonly columns: readonly Column[];
  /** The sample's rows, with a cell for each of `columns`. Never empty. */
  readonly body: readonly { readonly cells: readonly string[] }[];
  /** Whether the sample is the whole table. */
  readonly complete: boolean;
  /** For a text file: the line above the rows, the first of them, and one of empty cells between. */
  readonly text?: {
    readonly delimiter: Delimiter;
    readonly above?: Line;
    readonly first: Line;
    readonly emptyLine?: number;
  };
  /** Starts on the rows. `reading` has the decisions about the file's syntax. */
  open(request: RowRequest, settings: Settings): { rows: RowReader; reading: Reading };
}

/** What a file says of its matrix, apart from the table. */
export interface Declared {
  readonly format?: string;
  readonly matrixAs?: 'entries' | 'dense';
  readonly indexBase?: 0 | 1;
  readonly shape?: readonly [rows: number, columns: number];
  /** Of a graph whose ids may have gaps, so that the matrix may be larger. */
  readonly nodeCount?: number;
  readonly entryCount?: number;
  readonly square?: boolean;
  readonly undirected?: boolean;
  /** Two nodes may be joined more than once, and in either order. */
  readonly multiple?: boolean;
  /** A remark on symmetry, or on sizes, that is too vague to obey. */
  readonly symmetryHint?: string;
  readonly shapeHint?: readonly number[];
}

/** The index of each column that is given by its name or its number. */
export function columnsCalled(table: Table, given: readonly string[], givenAs: string): number[] {
  const { names = [], width, file } = table;
  const lower = names.map((name) => name.toLowerCase());
  return given.map((name) => {
    let index = names.indexOf(name);
    if (index < 0) index = lower.indexOf(name.toLowerCase());
    if (index >= 0 && names.lastIndexOf(names[index]) > index) {
      throw badInput(file, `several columns are named ${quote(name)}; give ${givenAs} a number`);
    }
    if (index < 0 && /^\d+$/.test(name)) index = Number(name) - 1;
    if (index >= 0 && index < width) return index;
    const known = names.length > 0 ? `one of ${listed(names)}, or ` : '';
    throw badInput(
      file,
      `there is no column ${quote(name)}; give ${givenAs} ${known}a number from 1 to ${width}`,
    );
  });
}

export function listed(names: readonly (string | number)[]): string {
  const shown = names.slice(0, 6).map((name) => quote(String(name)));
  return shown.join(', ') + (names.length > 6 ? ` and ${names.length - 6} more` : '');
}

/** How messages and reports call a column. */
export function titleOf({ names }: Table, index: number): string {
  return names?.[index] ? `the column ${quote(names[index])}` : `column ${index + 1}`;
}

/** Columns as an option takes them by number. */
export function numbersOf(indices: Iterable<number>): string[] {
  return [...indices].map((index) => String(index + 1));
}

/** A column as an option takes it. */
export function argumentFor({ names }: Table, index: number): string {
  const name = names?.[index] ?? '';
  const plain = /^(?!\d+$)[\w.]+$/.test(name) && names!.indexOf(name) === names!.lastIndexOf(name);
  return plain ? name : String(index + 1);
}
