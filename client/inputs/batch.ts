import { HeSpmvError } from '../../shared/errors.js';
import { columnCountOf, type Plan } from '../../shared/plan/plan.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { transposed } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { checkedCsr, toValues, type MatrixInput, type VectorInput } from './arrays.js';
import { badInput, counted } from './faults.js';
import { isNames } from './read-options.js';
import { extended, rowsOf, SparseVector, type Vector } from './vector.js';

/** An array of vectors, or one COO or CSR whose rows or columns are the vectors. */
export type BatchInput = readonly (VectorInput | SparseVector)[] | MatrixInput;

export interface BatchOptions {
  /** What messages call each vector, such as its file's name. */
  readonly vectorNames?: readonly string[];
  /** For each vector, a number that is added to every entry of its result. */
  readonly intercepts?: VectorInput;
  /** Whether the vectors of a COO or CSR are its rows or its columns. @default what fits */
  readonly vectorsIn?: 'rows' | 'columns';
}

export interface NamedVector {
  /** With its intercept as a last value, if the matrix has room for one. */
  readonly x: Vector;
  readonly name: string;
  readonly endsInIntercept?: boolean;
}

/** What a matrix asks of its vectors. */
export interface VectorShape {
  readonly columnCount: number;
  /** Whether it has the column of ones that an intercept needs. */
  readonly intercept?: boolean;
}

export function vectorShapeOf(plan: Plan): VectorShape {
  return { columnCount: columnCountOf(plan), intercept: plan.intercept };
}

export function toBatch(
  input: BatchInput,
  { columnCount, intercept: hasRoom }: VectorShape,
  options: BatchOptions,
): NamedVector[] {
  const vectors = isSparse(input) ? vectorsOfSparse(input, columnCount, options) : input;
  if (!Array.isArray(vectors) || vectors.length === 0 || typeof vectors[0] !== 'object') {
    throw new HeSpmvError('BAD_USAGE', 'a batch is an array of one or more vectors, such as [x]');
  }
  checkCount(vectors.length);
  const intercepts = toValues(options.intercepts ?? new Float64Array(vectors.length), 'intercepts');
  if (intercepts.length !== vectors.length) {
    const rule = `intercepts must be a list of ${counted(vectors.length, 'number')}`;
    throw new HeSpmvError('BAD_USAGE', `${rule}, one for each vector`);
  }
  return vectors.map((vector: VectorInput | SparseVector, index) => {
    const name =
      options.vectorNames?.[index] ?? (vectors.length > 1 ? `vector ${index + 1}` : 'the vector');
    const x = vector instanceof SparseVector ? vector : toValues(vector, name);
    if (x.length !== columnCount) {
      throw new HeSpmvError(
        'BAD_INPUT',
        `${name} has ${x.length} entries, but the matrix has ${columnCount} columns`,
      );
    }
    if (hasRoom) {
      const intercept = toValues([intercepts[index]], name);
      return { x: extended(x, intercept), name, endsInIntercept: true };
    }
    if (!intercepts[index]) return { x, name };
    throw badInput(
      name,
      `it has an intercept, as a weight named so or a flipped allele gives, and the matrix has no room for one; ask the matrix owner to publish with ${option('intercept', true)}`,
    );
  });
}

/** Whether the matrix needs a column of ones for this batch. */
export function hasIntercept({ intercepts }: BatchOptions): boolean {
  return intercepts !== undefined && [...toValues(intercepts, 'intercepts')].some(Boolean);
}

function isSparse(input: BatchInput): input is MatrixInput {
  return typeof input === 'object' && input !== null && 'columnIndices' in input;
}

function vectorsOfSparse(
  input: MatrixInput,
  length: number,
  { vectorsIn }: BatchOptions,
): SparseVector[] {
  const matrix = checkedCsr(input, 'the batch');
  const { rowCount, columnCount } = matrix;
  if (!vectorsIn && rowCount === length && columnCount === length && length > 1) {
    const fault = 'it is square, so its rows or its columns may be the vectors';
    throw badInput(
      'the batch',
      `${fault}; give ${option('vectorsIn', 'rows')} or ${option('vectorsIn', 'columns')}`,
    );
  }
  const inColumns = vectorsIn ? vectorsIn === 'columns' : rowCount === length;
  checkCount(inColumns ? columnCount : rowCount);
  return rowsOf(inColumns ? transposed(matrix) : matrix);
}

function checkCount(count: number): void {
  if (count <= LIMITS.batchVectors) return;
  throw new HeSpmvError(
    'LIMIT_EXCEEDED',
    `a batch of ${count} vectors is past the limit of ${LIMITS.batchVectors}; split it`,
  );
}

/** What the results of a batch are called. */
export function namesOf(
  batch: readonly NamedVector[],
  { names, vectorNames }: BatchOptions & { readonly names?: readonly string[] },
): readonly string[] {
  if (names === undefined)
    return batch.map((_, at) => String(vectorNames?.[at] ?? `vector ${at + 1}`));
  if (isNames(names) && names.length === batch.length) return [...names];
  throw new HeSpmvError('BAD_USAGE', `names must be a list of ${counted(batch.length, 'string')}`);
}

export function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, group) =>
    items.slice(group * size, (group + 1) * size),
  );
}
