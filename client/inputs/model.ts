import { quote } from '../../shared/errors.js';
import { transposed, type Csr, type Values } from '../../shared/sparse/csr.js';
import { toCsr, toValues, type MatrixLike, type VectorInput } from './arrays.js';
import { badInput, checkLimit } from './faults.js';
import type { NameLists } from './read-options.js';
import { ofOneKind, zerosLike } from './vector.js';

export interface ModelOptions {
  /** Use the transpose of the matrix. */
  readonly transpose?: boolean;
  /** The b of A·x + b: a value for each row of the result. */
  readonly bias?: VectorInput;
  /** Make room for the vectors' intercepts, with a column of ones. */
  readonly intercept?: boolean;
  /** What messages call the matrix, such as its file's name. */
  readonly matrixName?: string;
}

/** The matrix owner's data. With an intercept c, A·x + c + b is computed as (A | 1 | b)·(x, c, 1). */
export interface Model extends NameLists {
  /** With the ones and the bias, if any, as its last columns. A bias keeps its zeros as entries. */
  readonly matrix: Csr;
  readonly bias?: Values;
  /** Whether it holds the ones. */
  readonly intercept?: boolean;
  /** The length of x. */
  readonly columnCount: number;
  readonly name: string;
}

export function toModel(input: MatrixLike, options: ModelOptions): Model {
  return modelOf(operandsOf(input, options), options);
}

/** A and b, checked, and A the way round in which it is used. */
export function operandsOf(
  input: MatrixLike,
  options: ModelOptions,
): Pick<Model, 'matrix' | 'bias'> {
  const matrix = options.transpose ? transposed(toCsr(input)) : toCsr(input);
  const bias = options.bias === undefined ? undefined : toValues(options.bias, 'the bias');
  if (!bias || bias.length === matrix.rowCount) return { matrix, bias };
  throw badInput(
    'the bias',
    `it has ${bias.length} entries, but the matrix has ${matrix.rowCount} rows`,
  );
}

/** An intercept must count once, so every share but the first has zeros in place of the ones. */
export function modelOf(
  operands: Pick<Model, 'matrix' | 'bias' | keyof NameLists>,
  { matrixName: name = 'the matrix', intercept }: ModelOptions,
  share: number = 1,
): Model {
  let { matrix } = operands;
  const { rowCount, columnCount } = matrix;
  const ones = intercept && new Float64Array(rowCount).fill(share === 1 ? 1 : 0);
  for (const column of [ones, operands.bias]) {
    if (!column) continue;
    checkLimit(name, 'columns', matrix.columnCount + 1);
    checkLimit(name, 'entries', matrix.values.length + rowCount);
    matrix = withColumn(matrix, column);
  }
  return { ...operands, matrix, intercept: intercept && share === 1, columnCount, name };
}

/** What a message calls a row, or an entry: by names where there are some. */
export function placeInModel(model: Model, row: number, column?: number): string {
  const called = (at: number, names?: readonly string[]): string =>
    names?.[at] === undefined ? String(at + 1) : quote(names[at]);
  const place = `${model.name}, row ${called(row, model.rowNames)}`;
  return column === undefined ? place : `${place}, column ${called(column, model.columnNames)}`;
}

function withColumn(matrix: Csr, column: Values): Csr {
  const { rowCount, columnCount } = matrix;
  const [own, added] = ofOneKind([matrix.values, column]);
  const rowPointers = matrix.rowPointers.map((pointer, row) => pointer + row);
  const columnIndices = new Uint32Array(rowPointers[rowCount]).fill(columnCount);
  const values = zerosLike(own, columnIndices.length);
  for (let row = 0; row < rowCount; row++) {
    for (let entry = matrix.rowPointers[row]; entry < matrix.rowPointers[row + 1]; entry++) {
      columnIndices[entry + row] = matrix.columnIndices[entry];
      values[entry + row] = own[entry];
    }
    values[rowPointers[row + 1] - 1] = added[row];
  }
  return { rowCount, columnCount: columnCount + 1, rowPointers, columnIndices, values };
}
