import { quote } from '../../shared/errors.js';
import { ascends, cooToCsr, fitsInt64, narrowed } from '../../shared/sparse/coo.js';
import type { Csr, Values } from '../../shared/sparse/csr.js';
import { badInput, checkLimit, checkShape } from './faults.js';
import { isCount } from './read-options.js';
import { ofOneKind, zerosLike } from './vector.js';

/** Any typed array, or a plain array. Integers past 2^53 are exact only as bigints. */
export type VectorInput = ArrayLike<number | bigint>;

interface Entries {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly columnIndices: VectorInput;
  readonly values: VectorInput;
}

/** COO or CSR, counting from 0. Entries may come in any order, and duplicates are summed. */
export type MatrixInput =
  | (Entries & { readonly rowIndices: VectorInput })
  | (Entries & { readonly rowPointers: VectorInput });

/** COO, CSR, or an array of rows. The zeros in such rows are entries like any other. */
export type MatrixLike = MatrixInput | readonly VectorInput[];

/** Checks a matrix. The input is never changed; if it is canonical, the result shares its arrays. */
export function toCsr(input: MatrixLike): Csr {
  return Array.isArray(input) ? csrOfRows(input) : checkedCsr(input as MatrixInput, 'matrix');
}

function csrOfRows(input: readonly VectorInput[]): Csr {
  if (typeof input[0] !== 'object') {
    throw badInput('matrix', 'an array must hold one or more rows, such as [[1, 2], [3, 4]]');
  }
  const columnCount = input[0]?.length ?? 0;
  checkShape('matrix', input.length, columnCount);
  checkLimit('matrix', 'entries', input.length * columnCount);
  const rows = ofOneKind(Array.from(input, (row, at) => toValues(row, `matrix row ${at}`)));
  const values = zerosLike(rows[0], rows.length * columnCount);
  rows.forEach((row, at) => {
    if (row.length !== columnCount) {
      const fault = `the length is ${row.length}, where the first row's is ${columnCount}`;
      throw badInput(`matrix row ${at}`, `${fault}; make the rows equally long`);
    }
    values.set(row as Float64Array & BigInt64Array, at * columnCount);
  });
  return denseCsr(rows.length, columnCount, values);
}

/** `values` come row by row. Zeros stay in the pattern, so that positions give nothing away. */
export function denseCsr(rowCount: number, columnCount: number, values: Values): Csr {
  const rowPointers = new Uint32Array(rowCount + 1).map((_, row) => row * columnCount);
  const columnIndices = new Uint32Array(values.length);
  for (let entry = 0; entry < values.length; entry++) columnIndices[entry] = entry % columnCount;
  return { rowCount, columnCount, rowPointers, columnIndices, values };
}

/** As `toCsr`, for arrays that came from `place`. */
export function checkedCsr(input: MatrixInput, place: string): Csr {
  const given: Partial<Entries & Record<'rowIndices' | 'rowPointers', VectorInput>> = input ?? {};
  const { rowCount, columnCount, rowIndices, rowPointers } = given;
  if (!isCount(rowCount) || !isCount(columnCount)) {
    throw badInput(
      place,
      'rowCount and columnCount must be whole numbers; give COO or CSR arrays, an array of rows, or await readMatrix(path)',
    );
  }
  if ((rowIndices === undefined) === (rowPointers === undefined)) {
    throw badInput(place, 'give either rowIndices (COO) or rowPointers (CSR)');
  }
  checkShape(place, rowCount, columnCount);
  const values = toValues(input.values, `${place} values`);
  const entryCount = values.length;
  const columnIndices = toIndices(
    input.columnIndices,
    entryCount,
    columnCount,
    `${place} columnIndices`,
  );
  let rows: Uint32Array;
  if (rowPointers === undefined) {
    rows = toIndices(rowIndices, entryCount, rowCount, `${place} rowIndices`);
  } else {
    const pointers = toPointers(rowPointers, rowCount, entryCount, `${place} rowPointers`);
    let row = 0;
    while (row < rowCount && ascends(columnIndices, pointers[row], pointers[row + 1])) row++;
    if (row === rowCount)
      return { rowCount, columnCount, rowPointers: pointers, columnIndices, values };
    rows = expandPointers(pointers, rowCount, entryCount, place);
  }
  return cooToCsr(
    { rowCount, columnCount, blocks: [{ rowIndices: rows, columnIndices, values }] },
    place,
  );
}

/** Checks that all values are finite numbers. The result may be the input itself. */
export function toValues(input: VectorInput, place: string): Values {
  checkArray(input, place);
  if (input instanceof BigInt64Array) return narrowed(input);
  let bigints = false;
  for (let index = 0; index < input.length; index++) {
    const value = input[index];
    if (!Number.isFinite(typeof value === 'bigint' ? Number(value) : value)) {
      throw badInput(
        `${place}, index ${index}`,
        `${shown(value)} is not a finite number; give a flat array of numbers`,
      );
    }
    bigints ||= typeof value === 'bigint';
  }
  if (input instanceof Float64Array) return input;
  return (bigints ? asIntegers(input) : undefined) ?? asDoubles(input);
}

/** Undefined unless every value is an integer within 64 bits. */
function asIntegers(input: VectorInput): Values | undefined {
  const integers = new BigInt64Array(input.length);
  for (let index = 0; index < input.length; index++) {
    const value = input[index];
    if (!Number.isInteger(Number(value)) || !fitsInt64(BigInt(value))) return undefined;
    integers[index] = BigInt(value);
  }
  return narrowed(integers);
}

function asDoubles(input: VectorInput): Float64Array {
  const doubles = new Float64Array(input.length);
  for (let index = 0; index < input.length; index++) doubles[index] = Number(input[index]);
  return doubles;
}

function checkArray(input: unknown, place: string): asserts input is VectorInput {
  if (!Array.isArray(input) && !(ArrayBuffer.isView(input) && 'length' in input)) {
    throw badInput(place, 'expected an array or a typed array of numbers');
  }
  checkLimit(place, 'entries', (input as VectorInput).length);
}

/** Exactly `count` whole numbers, each below `bound`. */
function toIndices(input: unknown, count: number, bound: number, place: string): Uint32Array {
  checkArray(input, place);
  if (input.length !== count) throw badInput(place, `the length is ${input.length}, not ${count}`);
  const indices = input instanceof Uint32Array ? input : new Uint32Array(count);
  const shared = indices === input;
  for (let position = 0; position < count; position++) {
    const given = input[position];
    const index = typeof given === 'bigint' ? Number(given) : given;
    if (!isCount(index) || index >= bound) {
      const fault = `${shown(given)} is not a whole number from 0 to ${bound - 1}`;
      throw badInput(`${place}, index ${position}`, `${fault}; indices count from 0`);
    }
    if (!shared) indices[position] = index;
  }
  return indices;
}

function toPointers(
  input: unknown,
  rowCount: number,
  entryCount: number,
  place: string,
): Uint32Array {
  const pointers = toIndices(input, rowCount + 1, entryCount + 1, place);
  const falls = pointers.some((pointer, row) => row > 0 && pointer < pointers[row - 1]);
  if (falls || pointers[0] !== 0 || pointers[rowCount] !== entryCount) {
    throw badInput(place, `they must rise from 0 to the number of values, ${entryCount}`);
  }
  return pointers;
}

/** The row of each entry of a CSR, or the column of each entry of a CSC. */
export function expandPointers(
  input: VectorInput,
  count: number,
  entryCount: number,
  place: string,
): Uint32Array {
  const pointers = toPointers(input, count, entryCount, place);
  const indices = new Uint32Array(entryCount);
  for (let index = 0; index < count; index++)
    indices.fill(index, pointers[index], pointers[index + 1]);
  return indices;
}

function shown(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  return typeof value === 'object' && value !== null ? 'an array or object' : String(value);
}
