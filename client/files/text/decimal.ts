import { fitsInt64 } from '../../../shared/sparse/coo.js';
import { scaledClosely, scaledExactly } from './scaled.js';

export const POINT = 0x2e;
export const COMMA = 0x2c;
const PLUS = 0x2b;
const MINUS = 0x2d;
const ZERO = 0x30;
/** The letter of an exponent is past this, and the usual delimiters are not. */
const SEMICOLON = 0x3b;

/**
 * A number is kept as its nearest double and a residual. For an integer within 64 bits the residual
 * is what rounding took away, at most 512. This one marks a double that looks like an integer but
 * does not stand for such a number. Any other double has the residual 0.
 */
export const INEXACT = -32768;

export function residualOf(integer: bigint): number {
  return fitsInt64(integer) ? Number(integer - BigInt(Number(integer))) : INEXACT;
}

/** Reads decimal numbers from bytes, correctly rounded. */
export class DecimalScanner {
  /** Infinite if the number is too large for a double. */
  value = NaN;
  residual = 0;

  /** Reads the number at `start` and returns where it ends, or -1 if there is none. */
  scan(bytes: Buffer, start: number, mark: number): number {
    // Most numbers are indices. This part is small enough to be inlined, and stays in 32 bits.
    let position = start;
    let byte = bytes[position];
    let integer = 0;
    for (; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++position]) {
      integer = (Math.imul(integer, 10) + byte - ZERO) | 0;
    }
    if (position === start || position > start + 9 || byte === mark || byte > SEMICOLON) {
      return this.scanAny(bytes, start, mark);
    }
    this.value = integer;
    this.residual = 0;
    return position;
  }

  /** As `scan`, for a number that is known to be no small integer. */
  scanAny(bytes: Buffer, start: number, mark: number): number {
    let position = start;
    let byte = bytes[position];
    const negative = byte === MINUS;
    if (negative || byte === PLUS) byte = bytes[++position];
    const digitsStart = position;
    // The first 15 significant digits are `head`, and the next `tailDigits` are `tail`.
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let markAt = -1;
    for (; ; byte = bytes[++position]) {
      const digit = byte - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (head < 1e14) head = head * 10 + digit;
        else {
          tail = tail * 10 + digit;
          tailDigits++;
        }
      } else if (byte === mark && markAt < 0) markAt = position;
      else break;
    }
    const digitsEnd = position;
    if (digitsEnd - digitsStart === (markAt < 0 ? 0 : 1)) return -1;
    let exponent = markAt < 0 ? 0 : markAt + 1 - digitsEnd;
    // E or e, and Fortran's D or d.
    if ((byte | 0x21) === 0x65) {
      byte = bytes[++position];
      const sign = byte === MINUS ? -1 : 1;
      if (byte === MINUS || byte === PLUS) byte = bytes[++position];
      const powerStart = position;
      let power = 0;
      for (; byte >= ZERO && byte <= ZERO + 9; byte = bytes[++position]) {
        power = Math.min(power * 10 + byte - ZERO, 1e9);
      }
      if (position === powerStart) return -1;
      exponent += sign * power;
    }
    this.residual = 0;
    if (!this.convertShort(head, tail, tailDigits, exponent)) {
      const digits = bytes.toString('latin1', digitsStart, digitsEnd).replace(/[.,]/, '');
      this.convertAny(digits, exponent, negative);
    }
    if (negative) this.value = -this.value;
    return position;
  }

  /** The common cases, without a string. False where they cannot vouch for the result. */
  private convertShort(head: number, tail: number, tailDigits: number, exponent: number): boolean {
    this.value = tail === 0 ? scaledExactly(head, exponent + tailDigits) : NaN;
    if (this.value <= Number.MAX_SAFE_INTEGER) return true;
    // Only the digits can tell what a double that looks like an integer stands for.
    this.value = scaledClosely(head, tail, tailDigits, exponent);
    return this.value % 1 > 0;
  }

  private convertAny(digits: string, exponent: number, negative: boolean): void {
    this.value = Number(`${digits}e${exponent}`);
    if (!Number.isInteger(this.value)) return;
    const wholeDigits = Math.max(digits.length + Math.min(exponent, 0), 0);
    if (this.value > 2 ** 63 || /[1-9]/.test(digits.slice(wholeDigits))) {
      this.residual = INEXACT;
    } else if (this.value > Number.MAX_SAFE_INTEGER) {
      const integer = BigInt(digits.slice(0, wholeDigits)) * 10n ** BigInt(Math.max(exponent, 0));
      this.residual = residualOf(negative ? -integer : integer);
    }
  }
}
