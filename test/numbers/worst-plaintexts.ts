/** Inputs whose plaintext polynomials add up the most noise. */
import { randomUUID } from 'node:crypto';
import { expect } from 'vitest';
import { multiply } from '../../client/index.js';
import { choosePlan } from '../../client/numbers/planning.js';
import { sealEngine } from '../../shared/he/engines/seal/evaluator.js';
import { createArithmetic } from '../../shared/he/evaluate.js';
import { lowWidthOf, noiseMargin } from '../../shared/he/noise.js';
import { decrypt } from '../../shared/he/secret/decrypt.js';
import { encrypt } from '../../shared/he/secret/encrypt.js';
import { generateKeys } from '../../shared/he/secret/keygen.js';
import { stepsOf } from '../../shared/plan/tile.js';
import { Meter } from '../../shared/he/meter.js';
import { integerParameters, MAX_RANGE } from '../../shared/he/parameters.js';
import { Scope } from '../../shared/he/scope.js';
import { Stack } from '../../shared/he/stack.js';
import { expectExact } from '../support/plain.js';
import { ringOf } from './edges.js';

const ones = (bits) => bits.toString(2).replaceAll('0', '').length;

/** The sign of each coefficient. All have the largest magnitude, (t − 1)/2. */
export const SIGNS = {
  'equal signs': () => true,
  'half a wave': (at, degree) => at < degree / 2,
  "the centring's signs": (at) => ones(at & (at >> 1)) % 2 === 0,
  "the centring's signs, reversed": (at, degree) =>
    ones((degree - at) & ((degree - at) >> 1)) % 2 === 0,
};

async function slotsOf(parameters, isPositive) {
  const { evaluator } = (await sealEngine()).contextOf(parameters, new Meter());
  const { seal } = evaluator;
  const { degree } = parameters;
  const t = BigInt(parameters.plainModulus);
  using scope = new Scope();
  const plaintext = scope.own(seal.PlainText());
  evaluator.integers.encode(Int32Array.of(1), plaintext);
  const bytes = Buffer.from(plaintext.saveArray(seal.ComprModeType.none));
  for (let at = 0; at < degree; at++) {
    bytes.writeBigUInt64LE(
      t / 2n + (isPositive(at, degree) ? 0n : 1n),
      bytes.length - 8 * (degree - at),
    );
  }
  plaintext.loadArray(evaluator.handle, bytes);
  return evaluator.integers.decodeBigInt(plaintext, true);
}

const oneRow = (length) => ({
  rowCount: 1,
  columnCount: length + 1,
  rowPointers: Uint32Array.of(0, length),
  columnIndices: Uint32Array.from({ length }, (_, at) => at),
});

/** For each ring, the largest range at which it carries one row of this length in full-width folds. */
export function edgesOfRow(layout, length) {
  const row = oneRow(length);
  return integerParameters(layout, 1n).flatMap((_, ring) => {
    const setAt = (range) => integerParameters(layout, range)[ring];
    const fits = (range) => {
      try {
        return (
          choosePlan({ matrix: row }, { layout, sets: [setAt(range)], use: 1, maxGrowth: 1 }).plan
            .blocks[0].height === 1
        );
      } catch {
        return false;
      }
    };
    if (!fits(1n)) return [];
    let low = 1n;
    for (let high = MAX_RANGE; (high - low) * 1000n > low && low < high;) {
      const middle = (low + high + 1n) / 2n;
      if (fits(middle)) low = middle;
      else high = middle - 1n;
    }
    const parameters = setAt(low);
    return { layout, length, ring: ringOf(parameters), parameters };
  });
}

/** The plaintext, repeated, is the one row. An entry of x in an empty column sets the range. */
export async function expectExactAtEdge({ layout, length, parameters }, isPositive) {
  const slots = await slotsOf(parameters, isPositive);
  // The range may not pass 2^58, though the least t above it does.
  const clamp = (it) => (it > MAX_RANGE ? MAX_RANGE : it < -MAX_RANGE ? -MAX_RANGE : it);
  const values = BigInt64Array.from({ length }, (_, at) => clamp(slots[at % slots.length]));
  const matrix = { ...oneRow(length), values };
  const x = new BigInt64Array(length + 1);
  [x[0], x[length]] = [1n, clamp(BigInt(parameters.plainModulus) / 2n)];
  let used;
  const onStats = (stats) => (used = stats.parameters);
  expectExact(await multiply(matrix, x, { layout, threads: 1, onStats }), matrix, x);
  expect(used.plainModulus).toBe(parameters.plainModulus);
  return used;
}

/**
 * A block of the given shape, at the top of the range that the noise bound allows it. Every matrix
 * ciphertext holds the plaintext, and x is zero but for one entry, so that y stays in range. With
 * `lowWidth`, it is the top of the range at which so much of the fold comes after switching down.
 * With `owners`, the matrix is the sum of that many shares, and the vector holds the plaintext.
 */
export async function expectExactInBlock(shape, isPositive) {
  const { ring, width, depth, tile, lowWidth = 1, owners } = shape;
  const setAt = (bits) => integerParameters('packed', BigInt(Math.floor(2 ** bits)))[ring];
  let bits = 58;
  while (noiseMargin(setAt(bits), width, depth, 1, { lowWidth, owners }) < 0) bits -= 1 / 16;
  const parameters = setAt(bits);
  const { degree } = parameters;
  const meter = new Meter();
  const chunk = { height: degree / width, width, depth };
  const block = {
    ...chunk,
    stacks: tile,
    masked: false,
    chunks: [chunk],
    ...(tile > 1 && { tile }),
    ...(tile > 1 && tile === width && { swapped: true }),
  };
  expect(lowWidthOf(parameters, chunk, block, owners)).toBeGreaterThanOrEqual(lowWidth);
  const { secretKey, publicKeys } = await generateKeys(
    { parameters, steps: stepsOf([block]) },
    meter,
  );
  const key = { keyId: randomUUID(), parameters, publicKey: publicKeys.get('public') };

  const plaintext = await slotsOf(parameters, isPositive);
  const slots = BigInt64Array.from({ length: degree * depth }, (_, at) => plaintext[at % degree]);
  const stack = await encrypt({ key: { ...key, secretKey }, slots, count: depth }, meter);
  const x = slots.map((_, at) => (at === 0 ? 1n : 0n));
  const single = await encrypt({ key, slots: x, count: depth }, meter);
  const arithmetic = createArithmetic(meter);
  const [vector, matrix] = owners
    ? [stack, await sumOfCopies(arithmetic, key, owners, depth)]
    : [single, stack];
  const matrixStacks = Array(tile).fill(new Stack(matrix));
  const product = {
    ...key,
    holder: owners ? 'vector' : 'matrix',
    owners,
    keys: publicKeys,
    chunk,
    block,
    vector,
    matrixStacks,
  };
  const ciphertexts = await arithmetic.multiply(product);
  const [result] = await decrypt({ ...key, secretKey, ciphertexts }, meter);
  expect(result.slots).toEqual(
    result.slots.map((_, at) => (at % chunk.height ? 0n : plaintext[0])),
  );
  expect(result.noiseBudget).toBeGreaterThanOrEqual(1);
  return meter.reading.operations;
}

/**
 * A stack that holds a single 1, as the sum of shares. They are all the same ciphertexts, so that
 * their noise adds up in step, and each holds 1 / owners modulo t.
 */
async function sumOfCopies(arithmetic, key, owners, depth) {
  const { parameters } = key;
  const t = BigInt(parameters.plainModulus);
  let multiple = 1n;
  while (multiple % BigInt(owners) !== 0n) multiple += t;
  const part = multiple / BigInt(owners);
  const slots = new BigInt64Array(parameters.degree * depth);
  slots[0] = part > t / 2n ? part - t : part;
  const share = await encrypt({ key, slots, count: depth }, new Meter());
  using sum = await arithmetic.startSum(parameters);
  for (let owner = 0; owner < owners; owner++) sum.add(share);
  return sum.save();
}
