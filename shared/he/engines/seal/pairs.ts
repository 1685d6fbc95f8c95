/**
 * Complex slots on node-seal, which encodes real slots only. The monomial X^(N/2) is i in half of
 * the slots and −i in the others, and a product with it serves as one with i: the sign is the same
 * in both operands.
 */
import { Scope } from '../../scope.js';
import type { LevelName } from '../evaluator.js';
import type { SealEvaluator } from './evaluator.js';
import type { Ciphertext, Plaintext } from './library.js';
import { ciphertextOf, plaintextOf } from './polynomials.js';

/** Multiplies every slot by ±i. */
export function turn(evaluator: SealEvaluator, ciphertext: Ciphertext): void {
  const { levels, parameters, seal } = evaluator;
  const level = evaluator.limbs(ciphertext) === levels.fresh.limbs ? 'fresh' : 'result';
  const monomial = evaluator.constants.get(`monomial ${level}`, () => {
    using scope = new Scope();
    const carrier = scope.own(carrierOf(evaluator, level, [parameters.degree / 2]));
    return evaluator.read(seal.PlainText(), plaintextOf(levels[level], evaluator.save(carrier), 1));
  });
  evaluator.operations.multiplyPlain(ciphertext, monomial, ciphertext);
}

/**
 * The plaintext real + i·imaginary. SEAL has no arithmetic on plaintexts alone, so it is done in
 * the first polynomial of a ciphertext that holds nothing else, and is copied out.
 */
export function join(evaluator: SealEvaluator, real: Plaintext, imaginary: Plaintext): Plaintext {
  const { operations, levels, seal } = evaluator;
  const empty = evaluator.constants.get('carrier', () => carrierOf(evaluator, 'fresh', []));
  using scope = new Scope();
  const carrier = scope.own(seal.CipherText());
  empty.setScale(real.scale);
  operations.addPlain(empty, imaginary, carrier);
  turn(evaluator, carrier);
  operations.addPlain(carrier, real, carrier);
  const bytes = plaintextOf(levels.fresh, evaluator.save(carrier), real.scale);
  return evaluator.read(seal.PlainText(), bytes);
}

/** The sum of these powers of X, then the polynomial 1, since SEAL refuses a second one of zeros. */
function carrierOf(
  evaluator: SealEvaluator,
  name: LevelName,
  powers: readonly number[],
): Ciphertext {
  const level = evaluator.levels[name];
  const coefficients = new BigUint64Array(2 * level.limbs * level.degree);
  for (let limb = 0; limb < level.limbs; limb++) {
    for (const power of powers) coefficients[limb * level.degree + power] = 1n;
    coefficients[(level.limbs + limb) * level.degree] = 1n;
  }
  const carrier = evaluator.read(evaluator.seal.CipherText(), ciphertextOf(level, coefficients));
  evaluator.operations.cipherTransformToNtt(carrier, carrier);
  return carrier;
}
