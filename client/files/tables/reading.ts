import type { Csr, Values } from '../../../shared/sparse/csr.js';

export interface Decision<Value = string | number | boolean | readonly (string | number)[]> {
  readonly value: Value;
  /** What settled it. */
  readonly by: 'flag' | 'file' | 'guess';
}

/** How a file was read. A decision that an option can make has that option's name. */
export interface Reading {
  readonly format: Decision<string>;
  readonly matrixAs?: Decision<'entries' | 'dense'>;
  readonly delimiter?: Decision<string>;
  readonly header?: Decision<boolean>;
  readonly decimal?: Decision<'point' | 'comma'>;
  readonly entryColumns?: Decision<readonly string[]>;
  readonly entryIds?: Decision<'positions' | 'names'>;
  readonly indexBase?: Decision<0 | 1>;
  readonly shape?: Decision<readonly number[]>;
  readonly undirected?: Decision<boolean>;
  /** The column that names the rows. */
  readonly rowLabels?: Decision<string>;
  /** Other columns, and totals, that are no part of the data. */
  readonly leftOut?: Decision<readonly string[]>;
  readonly dropZeros?: Decision<boolean>;
  readonly vectorsIn?: Decision<'rows' | 'columns'>;
  /** What gave a vector's values their places. */
  readonly match?: Decision<'names' | 'index' | 'position'>;
  /** How many of the matrix's columns have a value by name, and how many there are. */
  readonly matched?: Decision<readonly number[]>;
  /** The names of values that the matrix has no column for. */
  readonly unmatched?: Decision<readonly string[]>;
}

export interface NamedMatrix {
  readonly matrix: Csr;
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
  /** From PLINK's files: "id chromosome position counted other", with ? for what is not known. */
  readonly rowVariants?: readonly string[];
  readonly columnVariants?: readonly string[];
  readonly reading: Reading;
}

export interface NamedVectors {
  readonly vectors: Values[];
  /** Each vector's header cell or row label. */
  readonly names?: readonly string[];
  /** With the option `intercept`, if the file has any: what each vector adds to its result. */
  readonly intercepts?: Values;
  /** What became of the lines of a scoring file. `matched` includes `flipped`. */
  readonly variantCounts?: {
    readonly matched: number;
    readonly flipped: number;
    readonly leftOut: number;
  };
  readonly reading?: Reading;
}

export function byFile<Value>(value: Value): Decision<Value> {
  return { value, by: 'file' };
}

/** A flag wins, and next comes what the file says of itself. */
export function decided<Value>(
  flag: Value | undefined,
  file: Value | undefined,
  guess: () => Value,
): Decision<Value> {
  if (flag !== undefined) return { value: flag, by: 'flag' };
  return file === undefined ? { value: guess(), by: 'guess' } : byFile(file);
}
