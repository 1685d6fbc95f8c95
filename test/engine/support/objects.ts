/** Serialised ciphertexts and keys with chosen coefficients, which no encryption would give. */
import { createCipheriv, createHash } from 'node:crypto';
import fc from 'fast-check';
import { evaluatorOf, SEAL } from './engines.js';

const words = (...values) => Buffer.from(BigUint64Array.from(values.map(BigInt)).buffer);

function frame(...pieces) {
  const body = Buffer.concat(pieces);
  return Buffer.concat([Buffer.of(0x5e, 0xa1, 16, 4, 1, 0, 0, 0), words(16 + body.length), body]);
}

/** The same bytes for the same seed. */
export function bytesFrom(seed, count) {
  const key = createHash('sha256').update(String(seed)).digest();
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(count));
}

export const wordsFrom = (seed, count) =>
  new BigUint64Array(new Uint8Array(bytesFrom(seed, 8 * count)).buffer);

/** Each makes a word modulo q from a random one. */
const FILLS = {
  uniform: (word, q) => word % q,
  'all q − 1': (_, q) => q - 1n,
  '0 and q − 1': (word, q) => (word & 1n) * (q - 1n),
  'around 0 and q/2': (word, q) => (((word >> 8n) & 1n) * (q / 2n) + (word % 3n) + q - 1n) % q,
};

/** The extremes lie in the transformed words, or in the coefficients behind them. */
export const contents = fc.record({
  fill: fc.constantFrom(...Object.keys(FILLS)),
  inCoefficients: fc.boolean(),
  seed: fc.nat(),
});

/** Every fill once, so that no run of a property misses one. */
export const EVERY_FILL = Object.keys(FILLS).flatMap((fill, seed) =>
  [false, true].map((inCoefficients) => ({ fill, inCoefficients, seed })),
);

function serialised(level, scale, nttForm, data, seed?) {
  return frame(
    Buffer.from(level.id.buffer),
    Buffer.of(Number(nttForm)),
    words(2, level.degree, level.limbs),
    Buffer.from(Float64Array.of(scale).buffer),
    words(level.correctionFactor),
    frame(words(data.length), Buffer.from(data.buffer)),
    ...(seed ? [frame(Buffer.of(1), seed)] : []),
  );
}

function polynomials(parameters, level, count, { fill, seed }) {
  const { primes } = evaluatorOf(SEAL, parameters);
  return wordsFrom(seed, count * level.limbs * level.degree).map((word, at) =>
    FILLS[fill](word, primes[Math.floor(at / level.degree) % level.limbs]),
  );
}

export function ciphertextWith(parameters, levelName, content, scaleIndex = 0) {
  const evaluator = evaluatorOf(SEAL, parameters);
  const level = evaluator.levels[levelName];
  const data = polynomials(parameters, level, 2, content);
  const scale = level.scales.at(scaleIndex);
  if (!content.inCoefficients || levelName === 'key') return serialised(level, scale, true, data);
  const ciphertext = evaluator.read(
    evaluator.seal.CipherText(),
    serialised(level, scale, false, data),
  );
  if (!ciphertext.isNttForm) evaluator.operations.cipherTransformToNtt(ciphertext, ciphertext);
  const bytes = evaluator.save(ciphertext);
  ciphertext.delete();
  return bytes;
}

export function seededCiphertext(parameters, seed) {
  const level = evaluatorOf(SEAL, parameters).levels.fresh;
  const data = polynomials(parameters, level, 1, { fill: 'uniform', seed: 0 });
  return serialised(level, level.scales[0], true, data, seed);
}

export function switchingKeyWith(parameters, power, content) {
  const level = evaluatorOf(SEAL, parameters).levels.key;
  const [place, places] = power === 1 ? [0, 1] : [(power - 1) / 2, level.degree];
  const parts = Array.from({ length: level.limbs - 1 }, (_, part) =>
    ciphertextWith(parameters, 'key', { ...content, seed: content.seed + part }),
  );
  return frame(
    Buffer.from(level.id.buffer),
    words(places),
    Buffer.alloc(8 * place),
    words(parts.length),
    ...parts,
    Buffer.alloc(8 * (places - place - 1)),
  );
}
