import type { Deletable } from '../scope.js';

/** Only the evaluator that made one of these knows what is inside. */
export type Ciphertext = Deletable;
export type SwitchingKey = Deletable;

/** A ciphertext is stored with all its limbs, or with the few that a result keeps. */
export type LevelName = 'fresh' | 'result';

/**
 * The operations of one engine on one parameter set. They are exact, so all engines give the same
 * bytes, and they decide nothing. The caller deletes what they return. Bytes that are not a valid
 * object fail with `DAMAGED`.
 */
export interface Evaluator extends Disposable {
  load(bytes: Uint8Array, level: LevelName): Ciphertext;
  /** Uncompressed, since ciphertexts do not compress and a fixed size reveals nothing. */
  save(ciphertext: Ciphertext): Uint8Array;
  /** The key that substitutes X^power for X, or with a power of 1 the relinearisation key. */
  switchingKey(bytes: Uint8Array, power: number): SwitchingKey;
  /** A fresh BGV ciphertext whose two polynomials both have these coefficients. */
  constant(coefficients: BigUint64Array): Ciphertext;

  limbs(ciphertext: Ciphertext): number;
  scale(ciphertext: Ciphertext): number;
  setScale(target: Ciphertext, scale: number): void;

  /** The two must be different objects. */
  add(target: Ciphertext, other: Ciphertext): void;
  /** Σ left[i]·right[i], relinearised once. */
  sumOfProducts(
    left: readonly Ciphertext[],
    right: readonly Ciphertext[],
    key: SwitchingKey,
  ): Ciphertext;
  /** A rotation, the swap of the two rows of slots, or the conjugate, as the key's power says. */
  substitute(source: Ciphertext, key: SwitchingKey): Ciphertext;
  /** Divides by the last limb's prime, and drops that limb. */
  switchDown(target: Ciphertext): void;
  /** Multiplies by X^(N/2), which is ±i in CKKS's slots. The noise stays as large as it was. */
  turn(target: Ciphertext): void;
  /** Clears all but the first `height` slots. Only the paper's layout has masks, and only SEAL has this. */
  mask?(target: Ciphertext, height: number): void;
}
