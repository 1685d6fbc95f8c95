import type { Values } from '../../../shared/sparse/csr.js';
import { INEXACT } from './decimal.js';

const BLOCK_BITS = 16;
export const BLOCK_LENGTH = 2 ** BLOCK_BITS;
const OFFSET_MASK = BLOCK_LENGTH - 1;

/** Numbers as they arrive, in blocks, until it is known whether they are all integers. */
export class ValueList {
  length = 0;
  private readonly doubles: Float64Array[] = [];
  /** Only blocks that have a residual other than 0 are here. */
  private readonly residuals = new Map<number, Int16Array>();

  push(value: number, residual: number): void {
    const block = this.length >>> BLOCK_BITS;
    const offset = this.length++ & OFFSET_MASK;
    if (offset === 0) this.doubles.push(new Float64Array(BLOCK_LENGTH));
    this.doubles[block][offset] = value;
    if (residual === 0) return;
    if (!this.residuals.has(block)) this.residuals.set(block, new Int16Array(BLOCK_LENGTH));
    this.residuals.get(block)![offset] = residual;
  }

  /** Takes back all but the first `length` values. */
  truncate(length: number): void {
    for (let index = length; index < this.length; index++) {
      const residuals = this.residuals.get(index >>> BLOCK_BITS);
      if (residuals) residuals[index & OFFSET_MASK] = 0;
    }
    this.length = length;
    this.doubles.length = Math.ceil(length / BLOCK_LENGTH);
  }

  /** The index −1 gives 0. */
  at(index: number): number {
    return index < 0 ? 0 : this.doubles[index >>> BLOCK_BITS][index & OFFSET_MASK];
  }

  /** Copies out `count` values, each from the place that `from` gives. */
  select(count: number, from: (index: number) => number): Values {
    const values = new Float64Array(count);
    let safe = true;
    for (let index = 0; index < count; index++) {
      safe = Math.abs((values[index] = this.at(from(index)))) <= Number.MAX_SAFE_INTEGER && safe;
    }
    return !safe && this.needsIntegers(count, from) ? this.integers(count, from) : values;
  }

  /** All values, BLOCK_LENGTH at a time and of one type. Doubles are not copied. */
  blocks(): Values[] {
    const wide = this.needsIntegers(this.length, (index) => index);
    return this.doubles.map((doubles, block) => {
      const count = Math.min(BLOCK_LENGTH, this.length - block * BLOCK_LENGTH);
      if (!wide) return doubles.subarray(0, count);
      return this.integers(count, (index) => block * BLOCK_LENGTH + index);
    });
  }

  private residualAt(index: number): number {
    return this.residuals.get(index >>> BLOCK_BITS)?.[index & OFFSET_MASK] ?? 0;
  }

  private needsIntegers(count: number, from: (index: number) => number): boolean {
    let wide = false;
    for (let index = 0; index < count; index++) {
      const value = this.at(from(index));
      if (Number.isSafeInteger(value)) continue;
      if (!Number.isInteger(value) || this.residualAt(from(index)) === INEXACT) return false;
      wide = true;
    }
    return wide;
  }

  private integers(count: number, from: (index: number) => number): BigInt64Array {
    return BigInt64Array.from({ length: count }, (_, index) => {
      // A fraction too small for a double goes, as it would among doubles.
      const residual = this.residualAt(from(index));
      return BigInt(this.at(from(index))) + BigInt(residual === INEXACT ? 0 : residual);
    });
  }
}
