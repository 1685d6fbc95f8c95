/** The native engine loads the secret key for each call, and wipes its copy when the call ends. */
import crypto from 'node:crypto';
import { parsing, type Addon, type Handle } from '../engines/addon.js';
import type { Context } from '../engines/engine.js';
import type { NativeEvaluator, NativeObject } from '../engines/native.js';
import { limbCount } from '../parameters.js';
import { Scope } from '../scope.js';
import type { Cipher } from './cipher.js';

interface SecretAddon extends Addon {
  secretKey(ring: Handle, bytes: Uint8Array): Handle;
  publicKey(ring: Handle, bytes: Uint8Array): Handle;
  encodeWords(ring: Handle, slots: BigInt64Array): Handle;
  encodeDoubles(ring: Handle, slots: Float64Array): Handle;
  encodeReals(
    ring: Handle,
    real: Float64Array,
    imaginary: Float64Array,
    scale: number,
    limbs: number,
  ): Handle;
  encrypt(ring: Handle, key: Handle, plaintext: Handle, seed: Uint8Array, target: Uint8Array): void;
  /** Returns the noise budget. */
  decryptIntegers(ring: Handle, key: Handle, ciphertext: Handle, slots: BigInt64Array): number;
  /** The real halves of the slots and then the imaginary ones, with the scale still in them. */
  decryptReals(ring: Handle, key: Handle, ciphertext: Handle, slots: Float64Array): void;
}

const SEED_BYTES = 64;
const NO_SLOTS = new Float64Array(0);

export const nativeCipher: Cipher = {
  encryptor(context: Context<NativeEvaluator>, { keyId, publicKey, secretKey }, scope) {
    const { evaluator, parameters } = context;
    const { ring } = evaluator;
    const addon = evaluator.addon as SecretAddon;
    const loadPublicKey = (): NativeObject =>
      evaluator.object(parsing(() => addon.publicKey(ring, publicKey)));
    const key = secretKey
      ? scope.own(loadSecretKey(evaluator, secretKey))
      : context.keysOf(keyId).get('public', loadPublicKey);

    return ({ slots, imaginary = NO_SLOTS, scale, level }) => {
      const limbs = level === 'fresh' ? limbCount(parameters) : parameters.resultLimbs;
      const encode = (): Handle => {
        if (slots instanceof BigInt64Array) return addon.encodeWords(ring, slots);
        if (parameters.scheme === 'bgv') return addon.encodeDoubles(ring, slots);
        return addon.encodeReals(ring, slots, imaginary, scale, limbs);
      };
      using secrets = new Scope();
      const plaintext = secrets.own(evaluator.object(encode()));
      const seed = new Uint8Array(new ArrayBuffer(SEED_BYTES));
      secrets.own({ delete: () => seed.fill(0) });
      crypto.randomFillSync(seed);
      const bytes = evaluator.bufferFor(limbs, secretKey ? 1 : 2);
      addon.encrypt(ring, key.handle, plaintext.handle, seed, bytes);
      return bytes;
    };
  },

  decryptor({ evaluator, parameters }: Context<NativeEvaluator>, { secretKey }, scope) {
    const { ring } = evaluator;
    const addon = evaluator.addon as SecretAddon;
    const key = scope.own(loadSecretKey(evaluator, secretKey)).handle;
    const { scheme, degree } = parameters;

    return (ciphertext, imaginaryScale) => {
      const { handle } = ciphertext as NativeObject;
      if (scheme === 'bgv') {
        const slots = new BigInt64Array(degree);
        return [{ slots, noiseBudget: addon.decryptIntegers(ring, key, handle, slots) }];
      }
      const halves = new Float64Array(degree);
      addon.decryptReals(ring, key, handle, halves);
      const scales = [addon.scale(ring, handle), ...(imaginaryScale ? [imaginaryScale] : [])];
      return scales.map((scale, half) => {
        const slots = halves.subarray((half * degree) / 2, ((half + 1) * degree) / 2);
        for (let slot = 0; slot < slots.length; slot++) slots[slot] /= scale;
        return { slots };
      });
    };
  },
};

function loadSecretKey(evaluator: NativeEvaluator, bytes: Uint8Array): NativeObject {
  const addon = evaluator.addon as SecretAddon;
  return evaluator.object(parsing(() => addon.secretKey(evaluator.ring, bytes)));
}
