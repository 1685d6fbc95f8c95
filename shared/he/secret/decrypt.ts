import { engineFor } from '../engines/choose.js';
import type { Engine } from '../engines/engine.js';
import type { Meter } from '../meter.js';
import { EXPONENT_SCALE_BITS } from '../noise.js';
import type { Parameters } from '../parameters.js';
import { Scope } from '../scope.js';
import { cipherOf } from './choose.js';
import type { Decrypted, SecretKey } from './cipher.js';

export type { Decrypted };

export interface Decryption extends SecretKey {
  readonly parameters: Parameters;
  readonly ciphertexts: readonly Uint8Array[];
  /** For pairs of reals: their imaginary halves follow, as if they were further ciphertexts. */
  readonly paired?: boolean;
}

export async function decrypt(
  decryption: Decryption,
  meter: Meter,
  engine?: Engine,
): Promise<Decrypted[]> {
  const { parameters, ciphertexts, paired } = decryption;
  const context = (engine ?? (await engineFor(parameters))).contextOf(parameters, meter);
  using scope = new Scope();
  const decryptor = meter.time(() => cipherOf(context).decryptor(context, decryption, scope));
  const halves = ciphertexts.map((bytes) =>
    meter.time(() => {
      using loaded = new Scope();
      const ciphertext = loaded.own(context.evaluator.load(bytes, 'result'));
      return decryptor(ciphertext, paired ? 2 ** EXPONENT_SCALE_BITS : undefined);
    }),
  );
  const decrypted = [...halves.map(([real]) => real), ...halves.flatMap((both) => both.slice(1))];
  meter.reading.operations.decryptions += decrypted.length;
  return decrypted;
}
