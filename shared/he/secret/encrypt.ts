import { range } from '../../concurrency.js';
import type { Values } from '../../sparse/csr.js';
import { engineFor } from '../engines/choose.js';
import type { Engine } from '../engines/engine.js';
import type { Meter } from '../meter.js';
import type { Parameters } from '../parameters.js';
import { Scope } from '../scope.js';
import { cipherOf } from './choose.js';
import type { Keys, Message } from './cipher.js';

export interface EncryptionKey extends Keys {
  readonly parameters: Parameters;
}

export interface Encryption {
  readonly key: EncryptionKey;
  /** The slots of `count` ciphertexts, one after another. Slots past each one's share are zero. */
  readonly slots: Values;
  readonly count: number;
  /** For reals. */
  readonly scaleBits?: number;
  /** For reals that are added but never multiplied. */
  readonly atResultLevel?: boolean;
  /** For pairs of reals: the second half of each share, times this, is the imaginary part. */
  readonly imaginarySign?: 1 | -1;
}

export async function encrypt(
  encryption: Encryption,
  meter: Meter,
  engine?: Engine,
): Promise<Uint8Array[]> {
  const { key, count } = encryption;
  const context = (engine ?? (await engineFor(key.parameters))).contextOf(key.parameters, meter);
  using scope = new Scope();
  const encryptor = meter.time(() => cipherOf(context).encryptor(context, key, scope));
  return range(count).map((index) => {
    const message = messageOf(encryption, index);
    return meter.count('encryptions', () => encryptor(message));
  });
}

function messageOf(encryption: Encryption, index: number): Message {
  const { count, scaleBits = 0, atResultLevel, imaginarySign } = encryption;
  const share = encryption.slots.length / count;
  const slots = encryption.slots.subarray(index * share, (index + 1) * share);
  const form = { scale: 2 ** scaleBits, level: atResultLevel ? 'result' : 'fresh' } as const;
  if (!imaginarySign) return { ...form, slots };
  let imaginary = slots.subarray(share / 2) as Float64Array;
  if (imaginarySign < 0) {
    imaginary = imaginary.slice();
    for (let slot = 0; slot < imaginary.length; slot++) imaginary[slot] = -imaginary[slot];
  }
  return { ...form, slots: slots.subarray(0, share / 2), imaginary };
}
