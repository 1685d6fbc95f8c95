/** The checks that make an integer result exact. All of them come before any encryption. */
import { HeSpmvError } from '../../shared/errors.js';
import { MAX_RANGE, type Numbers } from '../../shared/he/parameters.js';
import type { Csr, Values } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import type { NamedVector } from '../inputs/batch.js';
import { placeInModel, type Model } from '../inputs/model.js';
import type { BoundOptions } from '../inputs/options.js';
import { positionOf, storedValues } from '../inputs/vector.js';

export interface Bounds {
  readonly rowSum: bigint;
  readonly vector: bigint;
}

/**
 * Undefined for reals. The defaults multiply to 2^38, which two limbs hold even for rows of a
 * million entries.
 */
export function boundsOf(
  numbers: Numbers,
  { maxRowSum, maxVector }: BoundOptions,
): Bounds | undefined {
  if (numbers === 'integer') {
    return { rowSum: BigInt(maxRowSum ?? 2 ** 20), vector: BigInt(maxVector ?? 2 ** 18) };
  }
  if ((maxRowSum ?? maxVector) === undefined) return undefined;
  throw new HeSpmvError(
    'BAD_USAGE',
    `reals need no bounds; leave out ${option('maxRowSum')} and ${option('maxVector')}`,
  );
}

export function firstFraction(values: Values): number {
  if (values instanceof BigInt64Array) return -1;
  for (let index = 0; index < values.length; index++) {
    if (values[index] !== Math.floor(values[index])) return index;
  }
  return -1;
}

export function requireIntegerModel(model: Model, wayOut: string): void {
  const { matrix, bias } = model;
  if (bias) requireIntegerVector({ x: bias, name: 'the bias' }, wayOut);
  const entry = firstFraction(matrix.values);
  if (entry < 0) return;
  const row = matrix.rowPointers.findIndex((pointer) => pointer > entry) - 1;
  const place = placeInModel(model, row, matrix.columnIndices[entry]);
  throw notInteger(place, matrix.values[entry], wayOut);
}

export function requireIntegerVector(vector: NamedVector, wayOut: string): void {
  const values = storedValues(vector.x);
  const stored = firstFraction(values);
  if (stored >= 0) throw notInteger(placeIn(vector, stored), values[stored], wayOut);
}

/** What a message calls one of a vector's stored values. */
export function placeIn({ x, name, endsInIntercept }: NamedVector, stored: number): string {
  const entry = positionOf(x, stored) + 1;
  return `${name}, ${endsInIntercept && entry === x.length ? 'its intercept' : `entry ${entry}`}`;
}

function notInteger(place: string, value: number | bigint, wayOut: string): HeSpmvError {
  return new HeSpmvError('BAD_INPUT', `${place}: ${value} is not an integer; ${wayOut}`);
}

export interface Largest {
  readonly index: number;
  readonly magnitude: bigint;
}

export function largestEntry(values: Values): Largest {
  let index = 0;
  let magnitude: number | bigint = 0;
  for (let entry = 0; entry < values.length; entry++) {
    const value = values[entry];
    if (value > magnitude || -value > magnitude) [index, magnitude] = [entry, absolute(value)];
  }
  return { index, magnitude: BigInt(magnitude) };
}

/** The row with the largest Σ|a|, or Σ|a·x| if x is given, exactly. */
export function largestRow(
  { rowCount, rowPointers, columnIndices, values }: Csr,
  x?: Values,
): Largest {
  let index = 0;
  let magnitude: number | bigint = 0;
  for (let row = 0; row < rowCount; row++) {
    const [start, end] = [rowPointers[row], rowPointers[row + 1]];
    let sum = 0;
    for (let entry = start; entry < end; entry++) {
      sum += Math.abs(Number(values[entry]) * (x ? Number(x[columnIndices[entry]]) : 1));
    }
    let exact: number | bigint = sum;
    // Under 2^53 no step of that sum has rounded.
    if (sum >= 2 ** 53) {
      exact = 0n;
      for (let entry = start; entry < end; entry++) {
        exact += absolute(BigInt(values[entry]) * (x ? BigInt(x[columnIndices[entry]]) : 1n));
      }
    }
    if (exact > magnitude) [index, magnitude] = [row, exact];
  }
  return { index, magnitude: BigInt(magnitude) };
}

/** The row that takes most of the row bound. A bias meets a 1, not the largest x, so it takes less. */
export function largestRowSum({ matrix, bias }: Model, { vector }: Bounds): Largest {
  if (!bias) return largestRow(matrix);
  const largestX = new BigInt64Array(matrix.columnCount).fill(vector).fill(1n, -1);
  const { index, magnitude } = largestRow(matrix, largestX);
  return { index, magnitude: (magnitude + vector - 1n) / vector };
}

function absolute<T extends number | bigint>(value: T): T {
  return (value < 0 ? -value : value) as T;
}

export function pastExactRange(what: string, magnitude: bigint, wayOut = ''): HeSpmvError {
  return new HeSpmvError(
    'OUT_OF_RANGE',
    `${what} ${shown(magnitude)}, past the 2^58 (${MAX_RANGE}) that can be computed exactly; ${wayOut}use ${option('numbers', 'real')}`,
  );
}

export function shown(magnitude: bigint): string {
  const digits = String(magnitude);
  return digits.length <= 24 ? digits : `about ${digits[0]}.${digits[1]}e+${digits.length - 1}`;
}
