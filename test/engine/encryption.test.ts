// Encryption from the same random seed, and decryption, against SEAL.
import crypto from 'node:crypto';
import fc from 'fast-check';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { Meter } from '../../shared/he/meter.js';
import { REAL_PARAMETERS } from '../../shared/he/parameters.js';
import { Scope } from '../../shared/he/scope.js';
import { decrypt } from '../../shared/he/secret/decrypt.js';
import { encrypt } from '../../shared/he/secret/encrypt.js';
import { seeded } from '../support/plain.js';
import { difference, evaluatorOf, keysFor, NATIVE, SEAL, SETS } from './support/engines.js';
import { bytesFrom, ciphertextWith, EVERY_FILL, wordsFrom } from './support/objects.js';

const RUNS = 2 * Number(process.env.HE_SPMV_FUZZ_SCALE ?? 1);
const KEYS = ['secret', 'public'];

afterEach(() => vi.restoreAllMocks());

/** Both engines take their 64 bytes from `crypto`, which is the only place to fix them. */
async function encryptFrom(seed, engine, keys, kind, fields) {
  const system = bytesFrom(seed, 64);
  let taken = 0;
  const spy = vi.spyOn(crypto, 'randomFillSync').mockImplementation((target) => {
    target.set(system.subarray(taken, (taken += target.length)));
    return target;
  });
  const key = kind === 'secret' ? keys : { ...keys, secretKey: undefined };
  const [bytes] = await encrypt({ key, count: 1, ...fields }, new Meter(), engine);
  spy.mockRestore();
  expect(taken).toBe(64);
  return bytes;
}

async function expectSealsBytes(...order) {
  const [seed, ...rest] = order;
  const expected = await encryptFrom(seed, SEAL, ...rest);
  for (const { name, engine } of NATIVE) {
    expect(difference(await encryptFrom(seed, engine, ...rest), expected), name).toBe('none');
  }
  return expected;
}

const decryptOn = (engine, keys, ciphertext, paired = false) =>
  decrypt({ ...keys, ciphertexts: [ciphertext], paired }, new Meter(), engine);

function switchedDown(parameters, bytes) {
  using scope = new Scope();
  const evaluator = evaluatorOf(SEAL, parameters);
  const ciphertext = scope.own(evaluator.load(bytes, 'fresh'));
  while (evaluator.limbs(ciphertext) > parameters.resultLimbs) evaluator.switchDown(ciphertext);
  return evaluator.save(ciphertext);
}

const INTEGER_SETS = SETS.filter((it) => it.parameters.scheme === 'bgv');

describe.skipIf(NATIVE.length === 0).each(INTEGER_SETS)('integers on $title', ({ parameters }) => {
  const { degree } = parameters;
  const t = BigInt(parameters.plainModulus);
  let keys;
  beforeAll(async () => void (keys = await keysFor(parameters)));

  function slotsFrom(seed, length) {
    const slots = BigInt64Array.from(wordsFrom(seed, length), (word) => (word % t) - t / 2n);
    slots.set([t / 2n, -t / 2n, 0n, -1n]);
    return slots;
  }

  async function expectSealsDecryption(ciphertext) {
    const [expected] = await decryptOn(SEAL, keys, ciphertext);
    for (const { name, engine } of NATIVE) {
      const [{ slots, noiseBudget }] = await decryptOn(engine, keys, ciphertext);
      const [bytes, expectedBytes] = [slots, expected.slots].map((it) => Buffer.from(it.buffer));
      expect(difference(bytes, expectedBytes), name).toBe('none');
      expect(noiseBudget, name).toBe(expected.noiseBudget);
    }
    return expected;
  }

  test.each(KEYS)('encrypt to the same bytes under the %s key, and decrypt', (kind) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: 4, max: degree }), async (seed, length) => {
        const slots = slotsFrom(seed, length);
        const bytes = await expectSealsBytes(seed, keys, kind, { slots });
        const decrypted = await expectSealsDecryption(switchedDown(parameters, bytes));
        expect(decrypted.slots.findIndex((it, at) => it !== (slots[at] ?? 0n))).toBe(-1);
        expect(decrypted.noiseBudget).toBeGreaterThan(0);
      }),
      { numRuns: RUNS, examples: [[0, degree]] },
    ),
  );

  test('given as doubles encrypt to the same bytes', async () => {
    const slots = Float64Array.from(slotsFrom(1, degree), (it) => Number(it % 2n ** 53n));
    await expectSealsBytes(1, keys, 'secret', { slots });
  });

  test('decrypt alike, with no noise budget, from what is no encryption', async () => {
    const ciphertext = ciphertextWith(parameters, 'result', EVERY_FILL[0]);
    expect((await expectSealsDecryption(ciphertext)).noiseBudget).toBe(0);
  });

  test.each([
    ['past t/2', BigInt64Array.of(t / 2n + 1n)],
    ['below −t/2', BigInt64Array.of(-t / 2n - 1n)],
    ['with a fraction', Float64Array.of(0.5)],
    ['that is not a number', Float64Array.of(NaN)],
    ['that would wrap a word', Float64Array.of(2 ** 64)],
  ])('are never encrypted as others, given one %s', async (_, slots) => {
    const encryption = encrypt({ key: keys, count: 1, slots }, new Meter(), NATIVE[0].engine);
    await expect(encryption).rejects.toThrow('too large to encode');
  });
});

describe.skipIf(NATIVE.length === 0)('reals', () => {
  const parameters = REAL_PARAMETERS;
  const { degree } = parameters;
  let keys;
  beforeAll(async () => void (keys = await keysFor(parameters)));

  const FORMS = [
    { scaleBits: 52 },
    { scaleBits: 56, imaginarySign: 1 },
    { scaleBits: 62, imaginarySign: -1 },
    { scaleBits: 66, imaginarySign: -1 },
    { scaleBits: 40, atResultLevel: true },
  ];
  const CASES = KEYS.flatMap((kind) => FORMS.map((form) => [kind, form]));
  const lengthOf = ({ imaginarySign }) => (imaginarySign ? degree : degree / 2);

  // Equal slots are a constant polynomial, which both encoders get exactly.
  test.each(CASES)('of one plaintext encrypt to the same bytes: %s key, %o', (kind, form) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: -1024, max: 1024 }), async (seed, value) => {
        const slots = new Float64Array(lengthOf(form)).fill(value / 1024).fill(0.75, degree / 2);
        await expectSealsBytes(seed, keys, kind, { ...form, slots });
      }),
      { numRuns: RUNS, examples: [[0, -1024]] },
    ),
  );

  /** The signed coefficients of a − b, of each polynomial and limb in turn. */
  function coefficientsOfDifference(a, b, level) {
    using scope = new Scope();
    const evaluator = evaluatorOf(SEAL, parameters);
    const [first, second] = [a, b].map((bytes) => {
      const ciphertext = scope.own(evaluator.load(bytes, level));
      evaluator.operations.cipherTransformFromNtt(ciphertext, ciphertext);
      const size = 16 * degree * evaluator.limbs(ciphertext);
      return new BigInt64Array(evaluator.save(ciphertext).slice(-size).buffer);
    });
    const limbs = first.length / degree / 2;
    return Array.from({ length: 2 * limbs }, (_, limb) => {
      const q = evaluator.primes[limb % limbs];
      const centred = (at) => ((first[at] - second[at] + q + q / 2n) % q) - q / 2n;
      return Array.from({ length: degree }, (_, at) => Number(centred(limb * degree + at)));
    });
  }

  test.each(CASES)('are encoded alike but for rounding: %s key, %o', async (kind, form) => {
    const slots = Float64Array.from(seeded(form.scaleBits).reals(lengthOf(form)));
    slots.set([1, -1, 0, 5e-324]);
    const order = [keys, kind, { ...form, slots }];
    const expected = await encryptFrom(7, SEAL, ...order);
    const all = [];
    for (const { engine } of NATIVE) all.push(await encryptFrom(7, engine, ...order));
    for (const bytes of all) expect(difference(bytes, all[0])).toBe('none');

    const limbs = coefficientsOfDifference(
      all[0],
      expected,
      form.atResultLevel ? 'result' : 'fresh',
    );
    const [plaintexts, seconds] = [limbs.slice(0, limbs.length / 2), limbs.slice(limbs.length / 2)];
    expect(seconds.flat().some(Boolean)).toBe(false);
    expect(String(plaintexts.at(-1))).toBe(String(plaintexts[0]));
    // A coefficient is about 2^-6 of the scale, and a double has 53 bits.
    const rounding = 2 + 2 ** (form.scaleBits - 54);
    expect(Math.max(...plaintexts[0].map(Math.abs))).toBeLessThanOrEqual(rounding);
  });

  test('decrypt alike but for rounding, in both halves of their slots', async () => {
    for (const content of EVERY_FILL.slice(0, 2)) {
      const ciphertext = ciphertextWith(parameters, 'result', content);
      const expected = await decryptOn(SEAL, keys, ciphertext, true);
      for (const { engine } of NATIVE) {
        const halves = await decryptOn(engine, keys, ciphertext, true);
        expect(halves.map((it) => it.slots.length)).toEqual([degree / 2, degree / 2]);
        halves.forEach(({ slots }, half) => {
          const due = expected[half].slots;
          const errors = slots.map((value, slot) => Math.abs(value - due[slot]));
          expect(Math.max(...errors)).toBeLessThan(1e-14 * Math.max(...due));
        });
      }
    }
  });

  test.each([NaN, Infinity, 1e30])('are never encrypted as others, given %d', async (value) => {
    const fields = { key: keys, count: 1, slots: Float64Array.of(value), scaleBits: 52 };
    await expect(encrypt(fields, new Meter(), NATIVE[0].engine)).rejects.toThrow('too large');
  });
});

test.skipIf(NATIVE.length === 0)(
  'each encryption draws a seed of its own, and wipes it',
  async () => {
    const keys = await keysFor(SETS[0].parameters);
    const spy = vi.spyOn(crypto, 'randomFillSync');
    const fields = { key: keys, count: 2, slots: new Float64Array(2) };
    const [first, second] = await encrypt(fields, new Meter(), NATIVE[0].engine);
    expect(difference(first, second)).not.toBe('none');
    expect(spy.mock.calls.map(([seed]) => seed)).toEqual([new Uint8Array(64), new Uint8Array(64)]);
  },
);
