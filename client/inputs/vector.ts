/** A checked vector, which lists either all of its values or only some. */
import { narrowed } from '../../shared/sparse/coo.js';
import type { Csr, Values } from '../../shared/sparse/csr.js';

/** The value at any position that is not among `indices` is zero. The indices ascend. */
export class SparseVector {
  constructor(
    readonly length: number,
    readonly indices: Uint32Array,
    readonly values: Values,
  ) {}
}

export type Vector = Values | SparseVector;

/** The rows of a matrix. They share its arrays. */
export function rowsOf(matrix: Csr): SparseVector[] {
  const { rowCount, columnCount, rowPointers, columnIndices, values } = matrix;
  return Array.from({ length: rowCount }, (_, row) => {
    const start = rowPointers[row];
    const end = rowPointers[row + 1];
    const own = narrowed(values.subarray(start, end));
    return new SparseVector(columnCount, columnIndices.subarray(start, end), own);
  });
}

/** The values that x lists, which include all that are not zero. */
export function storedValues(x: Vector): Values {
  return x instanceof SparseVector ? x.values : x;
}

/** The position in x of one of its stored values. */
export function positionOf(x: Vector, stored: number): number {
  return x instanceof SparseVector ? x.indices[stored] : stored;
}

export function toDense(x: Vector): Values {
  return x instanceof SparseVector ? spread(x.values, x.indices, x.length) : x;
}

/** Puts each value at its place, among zeros. */
export function spread(values: Values, places: ArrayLike<number>, length: number): Values {
  const all = zerosLike(values, length);
  for (let at = 0; at < places.length; at++) all[places[at]] = values[at];
  return all;
}

export function zerosLike(values: Values, length: number): Values {
  return values instanceof Float64Array ? new Float64Array(length) : new BigInt64Array(length);
}

/** x with more values at its end. */
export function extended(x: Vector, more: Values): Vector {
  const [own, added] = ofOneKind([storedValues(x), more]);
  const values = zerosLike(own, own.length + added.length);
  values.set(own as Float64Array & BigInt64Array);
  values.set(added as Float64Array & BigInt64Array, own.length);
  if (!(x instanceof SparseVector)) return values;
  const indices = new Uint32Array(values.length).map(
    (_, stored) => x.indices[stored] ?? x.length + stored - own.length,
  );
  return new SparseVector(x.length + added.length, indices, values);
}

/** x as a matrix with a bias takes it. */
export function withOne(x: Vector): Vector {
  return extended(x, Float64Array.of(1));
}

/** Wide integers if any are and all can be, and otherwise doubles. */
export function ofOneKind(arrays: readonly Values[]): readonly Values[] {
  if (arrays.every((it) => it instanceof Float64Array)) return arrays;
  const fits = (value: number): boolean => Number.isInteger(value) && Math.abs(value) < 2 ** 63;
  return arrays.every((it) => it instanceof BigInt64Array || it.every(fits))
    ? arrays.map((it) => (it instanceof Float64Array ? BigInt64Array.from(it, BigInt) : it))
    : arrays.map((it) => (it instanceof Float64Array ? it : Float64Array.from(it, Number)));
}
