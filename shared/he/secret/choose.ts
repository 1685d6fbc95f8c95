import type { Context } from '../engines/engine.js';
import { NativeEvaluator } from '../engines/native.js';
import type { Cipher } from './cipher.js';
import { nativeCipher } from './native.js';
import { sealCipher } from './seal.js';

export function cipherOf({ evaluator }: Context): Cipher {
  return evaluator instanceof NativeEvaluator ? nativeCipher : sealCipher;
}
