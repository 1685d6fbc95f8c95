import { HeSpmvError } from '../../shared/errors.js';
import { identifier, option } from '../../shared/spelling.js';
import type { DoubtOptions } from './doubts.js';
import { badInput, checkShape } from './faults.js';
import { callback, checkValues, oneOf, rule, yesOrNo, type Rule } from './rules.js';

export type DecimalMark = 'point' | 'comma';

export interface ReadOptions extends DoubtOptions {
  /** The decimal mark of a text table. @default what the numbers show */
  readonly decimal?: DecimalMark;
  /** Whether a missing genotype in a PLINK file is its variant's mean. @default so, with a warning */
  readonly missingGenotypes?: 'mean' | 'refuse';
  /** Whether a text table starts with a header. @default what its first line shows */
  readonly header?: boolean;
  /** Whether rows and columns named like "Total" are left out. @default if they add up */
  readonly totals?: boolean;
  readonly signal?: AbortSignal;
  /** Bytes read from the file as it is stored. `total` is 0 for a pipe. */
  readonly onBytes?: (done: number, total: number) => void;
}

/** Columns of a table are given by name, or by number from 1. */
export interface ReadMatrixOptions extends ReadOptions {
  /** Whether a line of a text table is one entry or a whole row. @default what the table shows */
  readonly matrixAs?: 'entries' | 'dense';
  /** The columns of an entry's row, column and value. Without a third, each value is 1. */
  readonly entryColumns?: readonly string[];
  /** Whether an entry's row and column are names, such as account numbers. @default if they are text */
  readonly entryIds?: 'positions' | 'names';
  /** The matrix's names in their order, or a file of them. One list names the columns, or a graph's nodes. */
  readonly matrixNames?: string | readonly string[] | NameLists;
  /** The first row's number in a list of entries. @default what the file or its indices show */
  readonly indexBase?: 0 | 1;
  /** A binary or Matrix Market file must agree. @default as declared, or the largest indices */
  readonly shape?: readonly [rows: number, columns: number];
  /** Whether a table's first line of numbers gives its sizes. @default if its width differs */
  readonly sizeLine?: boolean;
  /** Whether each entry also stands at the transposed position. @default what the file declares */
  readonly undirected?: boolean;
  /** Whether a dense table's first column labels the rows. @default what the table shows */
  readonly rowLabels?: boolean;
  /** Columns of a dense table that are no part of the matrix. */
  readonly skipMatrixColumns?: readonly string[];
  /** Leaves zeros out of the pattern, which then shows where they are. @default false */
  readonly dropZeros?: boolean;
}

/** Columns of a table are given by name, or by number from 1. */
export interface ReadVectorsOptions extends ReadOptions {
  /** The length that every vector must have: the matrix's number of columns. */
  readonly length?: number;
  /** The names of the matrix's columns. Values that have names are matched to them. */
  readonly columnNames?: readonly string[];
  /** 'position' keeps the file's order, whatever its names and indices say. */
  readonly match?: 'names' | 'position';
  /** Whether each vector of a batch is a row or a column. @default what fits `length` */
  readonly vectorsIn?: 'rows' | 'columns';
  /** Whether a text table's first column labels its rows. @default what the header shows */
  readonly indexColumn?: boolean;
  /** Whether a line such as "1 234" is one number. @default what the lines show, with a warning */
  readonly thousands?: 'blank' | 'none';
  /** The only columns of a text table to read. */
  readonly columns?: readonly string[];
  /** Columns of a text table to leave out. */
  readonly skipColumns?: readonly string[];
  /** 'zero' gives 0 to the columns that a vector does not list. @default 'refuse'; for a scoring file, a warning */
  readonly missing?: 'refuse' | 'zero';
  /** The caller passes on the `intercepts` that `readNamedVectors` then returns. */
  readonly intercept?: boolean;
  /** For a scoring file: the variants of the matrix's columns, as `readNamedMatrix` gives them. */
  readonly columnVariants?: readonly string[];
  /** A scoring file's columns of ids, of effect alleles, and of weights. */
  readonly scoreColumns?: readonly string[];
  /** No warning is given where the files do not name enough alleles to check them. */
  readonly trustAlleles?: boolean;
  /** Leaves out the variants whose alleles fit neither way. @default they are refused */
  readonly skipMismatches?: boolean;
}

export interface NameLists {
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
}

/** What a look at the vectors' file tells, before the matrix is read. */
export interface OtherNames {
  /** Its header, and each of its columns of labels. */
  readonly sides: readonly (readonly string[])[];
  /** The names of its totals that add up, which are not among `sides`. */
  readonly totals: readonly string[];
  /** The lengths that its vectors may have. */
  readonly lengths: readonly number[];
}

/** A set of names in which case does not count. */
export interface KnownNames {
  readonly size: number;
  has(name: string): boolean;
}

/** What a command knows about a file, beyond its options. */
export interface Circumstances {
  /** Set where the command has flags for this file alone, such as --matrix-header. */
  readonly own?: 'matrix' | 'vector';
  /** The options that were given for all files at once, and so may be meant for another. */
  readonly shared?: { readonly header?: boolean; readonly decimal?: boolean };
  /** The matrix will be transposed, so no vector's length will check its columns. */
  readonly transposed?: boolean;
  /** The vector is a bias, which has a value for each row. */
  readonly bias?: boolean;
  /** The matrix may have column names that are not at hand. */
  readonly namesUnknown?: boolean;
  /** The matrix has a row for each variant, where a scoring file needs a column. */
  readonly variantsInRows?: boolean;
  /** The vectors keep only the values that the file lists. */
  readonly sparse?: boolean;
  /** The lists of `matrixNames`, for the matrix as it is used. */
  readonly givenNames?: NameLists;
  /** The matrix was published with names, which nobody can change now. */
  readonly namesArePublished?: boolean;
  /** Looks into the vectors' file, for a matrix whose reading may depend on it. */
  readonly otherNames?: () => Promise<OtherNames | undefined>;
  /** The other operand's names, the names of its totals, and its possible lengths. */
  readonly known?: KnownNames;
  readonly otherTotals?: KnownNames;
  readonly otherLengths?: readonly number[];
  /** A further way out of a vector of this wrong length, which lies with the matrix. */
  readonly lengthAdvice?: (length: number) => string;
}

export type Settings = ReadMatrixOptions & ReadVectorsOptions & Circumstances;

/** The option that says whether this file, and no other, has a header. */
export function headerOption({ own }: Circumstances, value: boolean): string {
  return option(own ? `${own}Header` : 'header', value);
}

/** The option that gives the decimal mark of this file and no other. */
export function decimalOption({ own }: Circumstances, mark?: DecimalMark): string {
  return option(own ? `${own}Decimal` : 'decimal', mark);
}

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}

export function isNames(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === 'string');
}

const NAMES = rule('a list of strings', isNames);

const READ_SCHEMA: Record<
  Exclude<keyof Settings, keyof Circumstances | 'signal' | 'onWarning'>,
  Rule
> = {
  decimal: oneOf('point', 'comma'),
  header: yesOrNo,
  totals: yesOrNo,
  strict: yesOrNo,
  onBytes: callback,
  matrixAs: oneOf('entries', 'dense'),
  entryColumns: rule(
    'two or three columns: row, column and perhaps value',
    (value) => isNames(value) && [2, 3].includes(value.length),
  ),
  entryIds: oneOf('positions', 'names'),
  matrixNames: rule(
    'a file, or a list of names',
    (value) => ['string', 'object'].includes(typeof value) && value !== null,
  ),
  thousands: oneOf('blank', 'none'),
  indexBase: oneOf(0, 1),
  shape: rule(
    'two whole numbers, ROWSxCOLUMNS',
    (value) => Array.isArray(value) && value.length === 2 && value.every(isCount),
  ),
  sizeLine: yesOrNo,
  undirected: yesOrNo,
  rowLabels: yesOrNo,
  skipMatrixColumns: NAMES,
  dropZeros: yesOrNo,
  length: rule('a whole number', isCount),
  columnNames: NAMES,
  match: oneOf('names', 'position'),
  vectorsIn: oneOf('rows', 'columns'),
  indexColumn: yesOrNo,
  columns: NAMES,
  skipColumns: NAMES,
  missing: oneOf('refuse', 'zero'),
  intercept: yesOrNo,
  missingGenotypes: oneOf('mean', 'refuse'),
  columnVariants: NAMES,
  scoreColumns: rule(
    'three or more columns: id, effect allele and weights',
    (value) => isNames(value) && value.length >= 3,
  ),
  trustAlleles: yesOrNo,
  skipMismatches: yesOrNo,
};

export const READ_OPTION_NAMES = Object.keys(READ_SCHEMA);

export function checkOptions(options: Settings): void {
  checkValues(READ_SCHEMA, options, option);
  const { columnVariants, columnNames, length = columnNames?.length } = options;
  if (columnVariants && columnVariants.length !== (length ?? columnVariants.length)) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${identifier('columnVariants')} must list ${length} variants`,
    );
  }
  if (options.shape) checkShape(option('shape'), ...options.shape);
}

/** For formats that state their shape: it is within the limits, and `shape` does not contradict it. */
export function checkStatedShape(
  place: string,
  rowCount: number,
  columnCount: number,
  { shape }: ReadMatrixOptions,
): void {
  checkShape(place, rowCount, columnCount);
  if (shape && (shape[0] !== rowCount || shape[1] !== columnCount)) {
    const fault = `the file states the shape ${rowCount}x${columnCount}, not ${shape.join('x')}`;
    throw badInput(place, `${fault}; drop ${option('shape')}`);
  }
}
