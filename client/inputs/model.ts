import { transposed, type Csr, type Values } from '../../shared/sparse/csr.js';
import { toCsr, toValues, type MatrixLike, type VectorInput } from './arrays.js';
import { badInput, checkLimit } from './faults.js';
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
export interface Model {
  /** With the ones and the bias, if any, as its last columns. A bias keeps its zeros as entries. */
  readonly matrix: Csr;
  readonly bias?: Values;
  readonly intercept?: boolean;
  /** The length of x. */
  readonly columnCount: number;
  readonly name: string;
}

export function toModel(input: MatrixLike, options: ModelOptions): Model {
  const { matrixName: name = 'the matrix', intercept } = options;
  let matrix = options.transpose ? transposed(toCsr(input)) : toCsr(input);
  const { rowCount, columnCount } = matrix;
  const bias = options.bias === undefined ? undefined : toValues(options.bias, 'the bias');
  if (bias && bias.length !== rowCount) {
    throw badInput(
      'the bias',
      `it has ${bias.length} entries, but the matrix has ${rowCount} rows`,
    );
  }
  for (const column of [intercept && new Float64Array(rowCount).fill(1), bias]) {
    if (!column) continue;
    checkLimit(name, 'columns', matrix.columnCount + 1);
    checkLimit(name, 'entries', matrix.values.length + rowCount);
    matrix = withColumn(matrix, column);
  }
  return { matrix, bias, intercept, columnCount, name };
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
