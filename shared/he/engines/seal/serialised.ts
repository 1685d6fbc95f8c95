/**
 * Checks the framing of SEAL's serialised objects. node-seal wraps SEAL 4.1.2, whose loader trusts
 * sizes and decompresses without bound, so nothing reaches it but the exact layout expected.
 */
import { HeSpmvError } from '../../../errors.js';

/** One level of the modulus chain, as SEAL names it in a serialised object. */
export interface Level {
  readonly id: BigUint64Array;
  readonly degree: number;
  readonly limbs: number;
  /** SEAL would compute on a ciphertext of the other form, and give garbage. */
  readonly nttForm: boolean;
  /** SEAL would take any, and decode to other values. Integers have the scale 1. */
  readonly scales: readonly number[];
  /** What BGV's switches down to this level have multiplied the plaintext by. Otherwise 1. */
  readonly correctionFactor: bigint;
}

export const HEADER_BYTES = 16;
export const MAGIC = 0xa15e;
/** The generator that SEAL uses unless it is told otherwise. */
const BLAKE2XB = 1;
const SEED_BYTES = 64;

export function checkCiphertext(bytes: Uint8Array, level: Level): void {
  walk(bytes, (cursor) => ciphertext(cursor, level));
}

/** A relinearisation key, or a set of Galois keys, that holds one key in the given place. */
export function checkSwitchingKey(bytes: Uint8Array, level: Level, keyPlace: number): void {
  walk(bytes, (cursor) =>
    cursor.frame(() => {
      cursor.levelId(level);
      const places = cursor.word();
      expect(keyPlace < places && places <= level.degree);
      for (let place = 0; place < places; place++) {
        const parts = cursor.word();
        expect(parts === (place === keyPlace ? level.limbs - 1 : 0));
        for (let part = 0; part < parts; part++) ciphertext(cursor, level);
      }
    }),
  );
}

export function checkSecretKey(bytes: Uint8Array, level: Level): void {
  walk(bytes, (cursor) =>
    cursor.frame(() => {
      cursor.levelId(level);
      expect(cursor.word() === level.degree * level.limbs);
      expect(cursor.double() === 1); // scale
      expect(polynomials(cursor, level) === 1);
    }),
  );
}

function ciphertext(cursor: Cursor, level: Level): void {
  cursor.frame(() => {
    cursor.levelId(level);
    expect(cursor.byte() === Number(level.nttForm));
    expect(cursor.word() === 2 && cursor.word() === level.degree && cursor.word() === level.limbs);
    expect(level.scales.includes(cursor.double()) && cursor.bigWord() === level.correctionFactor);
    if (polynomials(cursor, level) === 2) return;
    cursor.frame(() => {
      expect(cursor.byte() === BLAKE2XB);
      cursor.skip(SEED_BYTES);
    });
  });
}

function polynomials(cursor: Cursor, level: Level): number {
  return cursor.frame(() => {
    const words = cursor.word();
    const count = words / (level.degree * level.limbs);
    expect(count === 1 || count === 2);
    cursor.skip(8 * words);
    return count;
  });
}

function walk(bytes: Uint8Array, read: (cursor: Cursor) => void): void {
  const cursor = new Cursor(bytes);
  read(cursor);
  expect(cursor.offset === bytes.length);
}

function expect(condition: boolean): void {
  if (condition) return;
  throw new HeSpmvError('DAMAGED', "a ciphertext or key does not have the key set's form");
}

class Cursor {
  offset = 0;
  private readonly view: DataView;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Returns the offset of the bytes that it passes. */
  skip(count: number): number {
    expect(this.offset + count <= this.view.byteLength);
    this.offset += count;
    return this.offset - count;
  }

  byte(): number {
    return this.view.getUint8(this.skip(1));
  }

  word(): number {
    const at = this.skip(8);
    return this.view.getUint32(at, true) + this.view.getUint32(at + 4, true) * 2 ** 32;
  }

  bigWord(): bigint {
    return this.view.getBigUint64(this.skip(8), true);
  }

  double(): number {
    return this.view.getFloat64(this.skip(8), true);
  }

  levelId(level: Level): void {
    for (const word of level.id) expect(this.bigWord() === word);
  }

  /** An uncompressed object of SEAL 4, whose header must state the size that its body has. */
  frame<T>(body: () => T): T {
    const start = this.skip(8);
    const { view } = this;
    expect(view.getUint16(start, true) === MAGIC && view.getUint8(start + 2) === HEADER_BYTES);
    expect(view.getUint8(start + 3) === 4 && view.getUint8(start + 5) === 0);
    const size = this.word();
    const result = body();
    expect(this.offset - start === size);
    return result;
  }
}
