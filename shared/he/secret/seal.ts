/** SEAL is slow to load a key, so its encryptors and decryptors stay warm with their key set. */
import type { Values } from '../../sparse/csr.js';
import type { Context } from '../engines/engine.js';
import type { SealEvaluator } from '../engines/seal/evaluator.js';
import type { Ciphertext, Plaintext, Seal } from '../engines/seal/library.js';
import { join } from '../engines/seal/pairs.js';
import { checkCiphertext, checkSecretKey } from '../engines/seal/serialised.js';
import { Scope } from '../scope.js';
import type { Cipher, Decrypted, Message } from './cipher.js';

export const sealCipher: Cipher = {
  encryptor(context: Context<SealEvaluator>, { keyId, publicKey, secretKey }) {
    const { evaluator } = context;
    const { seal } = evaluator;
    const name = secretKey ? 'secret encryptor' : 'public encryptor';
    const encryptor = context.keysOf(keyId).get(name, () => {
      using scope = new Scope();
      checkCiphertext(publicKey, evaluator.levels.key);
      return seal.Encryptor(
        evaluator.handle,
        scope.own(evaluator.read(seal.PublicKey(), publicKey)),
        secretKey && scope.own(loadSecretKey(evaluator, secretKey)),
      );
    });
    return (message) => {
      using scope = new Scope();
      const plaintext = encode(evaluator, message, scope);
      const ciphertext = secretKey
        ? encryptor.encryptSymmetricSerializable(plaintext)
        : encryptor.encrypt(plaintext)!;
      return evaluator.save(scope.own(ciphertext));
    };
  },

  decryptor(context: Context<SealEvaluator>, { keyId, secretKey }, scope) {
    const { evaluator } = context;
    const { seal, integers, reals } = evaluator;
    const decryptor = context.keysOf(keyId).get('decryptor', () => {
      using temporary = new Scope();
      return seal.Decryptor(evaluator.handle, temporary.own(loadSecretKey(evaluator, secretKey)));
    });
    const plaintext = scope.own(seal.PlainText());
    const open = (ciphertext: Ciphertext): Decrypted => {
      decryptor.decrypt(ciphertext, plaintext);
      if (reals) return { slots: reals.decode(plaintext) };
      return {
        slots: integers!.decodeBigInt(plaintext, true) as BigInt64Array,
        noiseBudget: decryptor.invariantNoiseBudget(ciphertext),
      };
    };
    return (loaded, imaginaryScale) => {
      const ciphertext = loaded as Ciphertext;
      const real = open(ciphertext);
      if (!imaginaryScale) return [real];
      // node-seal decodes real halves only, and −i times a slot has the imaginary half there.
      evaluator.turn(ciphertext);
      evaluator.operations.negate(ciphertext, ciphertext);
      ciphertext.setScale(imaginaryScale);
      return [real, open(ciphertext)];
    };
  },
};

function loadSecretKey(evaluator: SealEvaluator, bytes: Uint8Array): ReturnType<Seal['SecretKey']> {
  checkSecretKey(bytes, evaluator.levels.key);
  return evaluator.read(evaluator.seal.SecretKey(), bytes);
}

function encode(evaluator: SealEvaluator, message: Message, scope: Scope): Plaintext {
  const { seal, integers, reals } = evaluator;
  const plaintextOf = (slots: Values): Plaintext => {
    const plaintext = scope.own(seal.PlainText());
    if (integers) integers.encode(toIntegers(slots), plaintext);
    else reals!.encode(slots as Float64Array, message.scale, plaintext);
    return plaintext;
  };
  const real = plaintextOf(message.slots);
  const { imaginary, level } = message;
  const whole = imaginary ? scope.own(join(evaluator, real, plaintextOf(imaginary))) : real;
  if (level === 'result') evaluator.operations.plainModSwitchToNext(whole, whole);
  return whole;
}

const PER_HIGH_HALF = 2 ** -32;

/** Valid until the next call. */
let halves = new Int32Array(0);

/** Exact for every integer under 2^63. Writing the halves avoids a BigInt per slot. */
function toIntegers(slots: Values): BigInt64Array {
  if (slots instanceof BigInt64Array) return slots;
  if (halves.length < 2 * slots.length) halves = new Int32Array(2 * slots.length);
  const target = halves;
  for (let slot = 0; slot < slots.length; slot++) {
    const value = slots[slot];
    const low = value | 0;
    target[2 * slot] = low;
    target[2 * slot + 1] = low === value ? low >> 31 : Math.floor(value * PER_HIGH_HALF);
  }
  return new BigInt64Array(target.buffer, 0, slots.length);
}
