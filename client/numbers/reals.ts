/**
 * CKKS holds numbers near 1, so each row is divided by a power of two above its 1-norm, and x by
 * one above its largest magnitude. The exponents travel encrypted and are put back at the end.
 */
import type { Party } from '../../shared/he/parameters.js';
import type { Csr, Values } from '../../shared/sparse/csr.js';

/** The error of a result, as a share of (the row's 1-norm) × max|x|. */
export const ACCURACY = 1e-11;

/** The exponent of all zeros. Added to any other it underflows, so the result is exactly 0. */
export const ZERO_EXPONENT = -4096;

export function toDoubles(values: Values): Float64Array {
  return values instanceof Float64Array ? values : Float64Array.from(values, Number);
}

export function vectorExponent(x: Float64Array): number {
  let largest = 0;
  for (let index = 0; index < x.length; index++) largest = Math.max(largest, Math.abs(x[index]));
  return exponentAbove(largest);
}

/** The 1-norm, times `factor`. */
export function rowNorm({ rowPointers, values }: Csr, row: number, factor: number = 1): number {
  let sum = 0;
  for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
    sum += Math.abs(Number(values[entry])) * factor;
  }
  return sum;
}

export function rowExponents(matrix: Csr): Int16Array {
  const exponents = new Int16Array(matrix.rowCount);
  for (let row = 0; row < matrix.rowCount; row++) {
    const sum = rowNorm(matrix, row);
    exponents[row] =
      sum < Infinity ? exponentAbove(sum) : exponentAbove(rowNorm(matrix, row, 2 ** -64)) + 64;
  }
  return exponents;
}

/** The key holder learns the exponents, so a vector owner with the key gets only the largest. */
export function exponentsFor(holder: Party, exponents: Int16Array): Int16Array {
  if (holder === 'matrix') return exponents;
  const largest = exponents.reduce((most, exponent) => Math.max(most, exponent), ZERO_EXPONENT);
  return new Int16Array(exponents.length).fill(largest);
}

export function exponentAbove(magnitude: number): number {
  return magnitude === 0 ? ZERO_EXPONENT : Math.ceil(Math.log2(magnitude));
}

/** Divides run i of the values, from pointers[i] on, by 2^exponents[i]. */
export function scaledDown(
  values: Values,
  pointers: ArrayLike<number>,
  exponents: ArrayLike<number>,
): Float64Array {
  const [doubles, scaled] = [toDoubles(values), new Float64Array(values.length)];
  for (let run = 0; run < exponents.length; run++) {
    if (exponents[run] === ZERO_EXPONENT) continue;
    // In two steps, since the power may not be a double.
    const half = 2 ** -(exponents[run] >> 1);
    const rest = exponents[run] & 1 ? half / 2 : half;
    for (let at = pointers[run]; at < pointers[run + 1]; at++)
      scaled[at] = doubles[at] * half * rest;
  }
  return scaled;
}

/**
 * The most that a result's last digit may be worth, as a share of 2^exponent. That unit is up to
 * 4 times (1-norm × max|x|), so the accuracy is 2.5e-12 of it: 1e-12 for rounding, the rest for noise.
 */
const GRID = 2e-12;

/** Returns a function that scales a decrypted slot back up and rounds it to its decimal grid. */
export function unscaler(): (slot: number, exponent: number) => number {
  const grids = new Map<number, Grid>();
  return (slot, exponent) => {
    let grid = grids.get(exponent);
    if (!grid) grids.set(exponent, (grid = gridOf(exponent)));
    const steps = Math.round(slot * grid.steps);
    // Up to 10^22 the divisor is exact, so the quotient is the double that parsing would give.
    const value = grid.divisor ? steps / grid.divisor : Number(`${steps}e${grid.power}`);
    if (Number.isFinite(value)) return value + 0; // no negative zero
    // The largest double itself may round up past the end.
    const nearly = Number(`${Math.abs(steps) - 1}e${grid.power}`) < Infinity;
    return nearly ? Math.sign(steps) * Number.MAX_VALUE : value;
  };
}

/** The grid is 10^power, and 2^exponent is `steps` of it. */
interface Grid {
  readonly power: number;
  readonly steps: number;
  readonly divisor?: number;
}

function gridOf(exponent: number): Grid {
  const power = Math.floor(Math.log10(GRID) + exponent * Math.log10(2));
  const raised = (base: bigint, to: number): bigint => base ** BigInt(Math.max(0, to));
  const numerator = raised(2n, exponent) * raised(10n, -power);
  const denominator = raised(2n, -exponent) * raised(10n, power);
  const divisor = power <= 0 && power >= -22 ? Number(`1e${-power}`) : undefined;
  return { power, divisor, steps: Number((numerator << 32n) / denominator) / 2 ** 32 };
}
