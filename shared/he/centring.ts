/**
 * SEAL ends BGV's public-key encryption by rounding both polynomials down, by t/2 on average in
 * every coefficient. That mean lies at one frequency, so a plaintext with equal coefficients adds it
 * up N times over, where noise adds up √N times.
 *
 * Adding t to half of the coefficients changes no value, and turns the mean into ±t/2. The signs are
 * the Rudin–Shapiro sequence, whose magnitude is at most √(2N) at every frequency, so no plaintext
 * can follow it. This takes no key, so the cloud does it, and it serves every stored ciphertext.
 */
import type { Context } from './engines/engine.js';
import type { Ciphertext } from './engines/evaluator.js';

export function centre(context: Context, ciphertext: Ciphertext): void {
  const { parameters, evaluator } = context;
  if (parameters.scheme !== 'bgv') return;
  const offset = context.constants.get('centring', () => {
    const t = BigInt(parameters.plainModulus);
    const coefficients = new BigUint64Array(parameters.degree);
    return evaluator.constant(coefficients.map((_, at) => (parity(at & (at >> 1)) ? t : 0n)));
  });
  evaluator.add(ciphertext, offset);
}

function parity(bits: number): number {
  return bits === 0 ? 0 : 1 - parity(bits & (bits - 1));
}
