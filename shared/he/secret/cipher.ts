import type { Values } from '../../sparse/csr.js';
import type { Context } from '../engines/engine.js';
import type { Ciphertext, LevelName } from '../engines/evaluator.js';
import type { Scope } from '../scope.js';

/** The slots of one ciphertext. Those past the last are zero. */
export interface Message {
  readonly slots: Values;
  /** The rest is for reals. */
  readonly imaginary?: Float64Array;
  readonly scale: number;
  readonly level: LevelName;
}

/** Raw reals and noise budgets can reveal the secret key. Neither may leave the key holder. */
export interface Decrypted {
  /** Every slot. */
  readonly slots: Values;
  /** Bits of noise to spare. CKKS has no such measure. */
  readonly noiseBudget?: number;
}

export interface Keys {
  readonly keyId: string;
  readonly publicKey: Uint8Array;
  /** The key holder must give it: two operands under the public key would overrun the noise. */
  readonly secretKey?: Uint8Array;
}

export type SecretKey = Required<Omit<Keys, 'publicKey'>>;

/** What one engine does with secrets. The functions that it returns last as long as `scope`. */
export interface Cipher {
  /** Encrypts under the secret key if there is one, with 64 random bytes from the system each time. */
  encryptor(context: Context, keys: Keys, scope: Scope): (message: Message) => Uint8Array;
  /** With `imaginaryScale`, the imaginary halves of the slots follow the real ones. */
  decryptor(
    context: Context,
    key: SecretKey,
    scope: Scope,
  ): (ciphertext: Ciphertext, imaginaryScale?: number) => Decrypted[];
}
