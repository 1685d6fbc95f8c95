/** The functions of `engine/src/node.rs`. Those that touch secrets are in `secret/native.ts`. */
import { createRequire } from 'node:module';
import { HeSpmvError } from '../../errors.js';

/** An object in the addon's memory. */
export type Handle = object;

export interface Addon {
  /** Those that this processor has, fastest first, with spaces between them. */
  instructionSets(): string;
  createRing(degree: number, bits: Uint32Array, t: string, instructionSet: string): Handle;
  free(object: Handle): void;
  /** Rounded to a double. */
  prime(ring: Handle, index: number): number;
  load(ring: Handle, bytes: Uint8Array, limbs: number, scales: Float64Array): Handle;
  /** A seeded ciphertext stores one polynomial. */
  savedSize(ring: Handle, limbs: number, polynomials: 1 | 2): number;
  save(ring: Handle, ciphertext: Handle, target: Uint8Array): void;
  switchingKey(ring: Handle, bytes: Uint8Array, power: number): Handle;
  constant(ring: Handle, coefficients: BigUint64Array): Handle;
  limbs(ring: Handle, ciphertext: Handle): number;
  scale(ring: Handle, ciphertext: Handle): number;
  setScale(ring: Handle, target: Handle, scale: number): void;
  add(ring: Handle, target: Handle, other: Handle): void;
  /** The two factors of each product follow each other. */
  sumOfProducts(ring: Handle, key: Handle, ...factors: Handle[]): Handle;
  substitute(ring: Handle, source: Handle, key: Handle): Handle;
  switchDown(ring: Handle, target: Handle): void;
  turn(ring: Handle, target: Handle): void;
}

/** Throws where the package has no addon for this platform, or the system cannot load it. */
export function loadAddon(): Addon {
  return createRequire(import.meta.url)(`#engine/${process.platform}-${process.arch}.node`);
}

/** Makes a call that reads stored bytes or parameters, and gives its refusal our error class. */
export function parsing<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === 'DAMAGED' ? new HeSpmvError('DAMAGED', message) : error;
  }
}
