// Both engines must accept the same stored bytes, and refuse the rest with the same code.
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Meter } from '../../shared/he/meter.js';
import { powerOfStep } from '../../shared/he/parameters.js';
import { Scope } from '../../shared/he/scope.js';
import { encrypt } from '../../shared/he/secret/encrypt.js';
import { difference, evaluatorOf, keysFor, NATIVE, SEAL, SETS } from './support/engines.js';
import { ciphertextWith, EVERY_FILL, seededCiphertext } from './support/objects.js';

const RUNS = 60 * Number(process.env.HE_SPMV_FUZZ_SCALE ?? 1);
const MAGIC = Buffer.of(0x5e, 0xa1, 16, 4);

/** Most damage goes to the bytes that follow a header, since the rest are only coefficients. */
const damages = fc.record({
  kind: fc.constantFrom('bit', 'bit', 'byte', 'word', 'cut', 'insert', 'anywhere'),
  header: fc.nat(),
  offset: fc.nat(120),
  value: fc.oneof(fc.nat(), fc.constantFrom(0, 1, 2, 255)),
});

function damaged(original, { kind, header, offset, value }) {
  const bytes = Buffer.from(original);
  const headers = [];
  for (let at = -1; (at = bytes.indexOf(MAGIC, at + 1)) >= 0;) headers.push(at);
  const near = kind === 'anywhere' ? header : headers[header % headers.length] + offset;
  const at = near % bytes.length;
  if (kind === 'cut') return bytes.subarray(0, at);
  if (kind === 'insert')
    return Buffer.concat([bytes.subarray(0, at), Buffer.of(value), bytes.subarray(at)]);
  if (kind === 'word') return bytes.fill(value, at, Math.min(at + 8, bytes.length));
  bytes[at] = kind === 'byte' ? value : bytes[at] ^ (1 << (value % 8));
  return bytes;
}

describe.skipIf(NATIVE.length === 0).each([SETS[2], SETS.at(-1)])('on $title', ({ parameters }) => {
  const power = powerOfStep(1, parameters);
  const none = Buffer.alloc(0);
  let keys, fresh;
  beforeAll(async () => {
    keys = await keysFor(parameters, [1]);
    fresh = ciphertextWith(parameters, 'fresh', EVERY_FILL[0]);
  });

  const loading = (level) => (engine, bytes, scope) => {
    const evaluator = evaluatorOf(engine, parameters);
    return evaluator.save(scope.own(evaluator.load(bytes, level)));
  };
  let keySets = 0;
  const encrypting = (field) => async (engine, bytes) => {
    // A new id, or the engine would use the key that it has loaded.
    const key = { ...keys, keyId: String(keySets++), secretKey: undefined, [field]: bytes };
    const fields = { key, count: 1, slots: new Float64Array(1), scaleBits: 52 };
    await encrypt(fields, new Meter(), engine);
    return none;
  };
  const OBJECTS = {
    'a fresh ciphertext': [() => fresh, loading('fresh')],
    'a seeded one': [() => seededCiphertext(parameters, Buffer.alloc(64, 7)), loading('fresh')],
    'a result': [() => ciphertextWith(parameters, 'result', EVERY_FILL[0]), loading('result')],
    'a public key': [() => keys.publicKey, encrypting('publicKey')],
    'a secret key': [() => keys.secretKey, encrypting('secretKey')],
    'a relinearisation key': [
      () => keys.publicKeys.get('relinearise'),
      (engine, bytes, scope) => {
        scope.own(evaluatorOf(engine, parameters).switchingKey(bytes, 1));
        return none;
      },
    ],
    'a rotation key': [
      () => keys.publicKeys.get('rotate-1'),
      (engine, bytes, scope) => {
        const evaluator = evaluatorOf(engine, parameters);
        const key = scope.own(evaluator.switchingKey(bytes, power));
        const source = scope.own(evaluator.load(fresh, 'fresh'));
        return evaluator.save(scope.own(evaluator.substitute(source, key)));
      },
    ],
  };

  async function outcomeOf(use, engine, bytes) {
    using scope = new Scope();
    try {
      return await use(engine, bytes, scope);
    } catch (error) {
      expect(error).toMatchObject({ name: 'HeSpmvError', code: 'DAMAGED' });
      return Buffer.from('refused');
    }
  }

  test.each(Object.keys(OBJECTS))('%s with any damage', async (name) => {
    const [make, use] = OBJECTS[name];
    const original = make();
    const refusals = new Set();
    await fc.assert(
      fc.asyncProperty(damages, async (damage) => {
        const bytes = damaged(original, damage);
        const expected = await outcomeOf(use, SEAL, bytes);
        expect(difference(await outcomeOf(use, NATIVE[0].engine, bytes), expected)).toBe('none');
        refusals.add(String(expected.slice(0, 7)) === 'refused');
      }),
      // The example changes a spare byte of the header, which both engines let pass.
      { numRuns: RUNS, examples: [[{ kind: 'byte', header: 0, offset: 6, value: 1 }]] },
    );
    expect(refusals).toEqual(new Set([true, false]));
  });

  test.each([
    ['a coefficient equal to its prime', (bytes, [q]) => bytes.writeBigUInt64LE(q, 113)],
    ['a second polynomial of zeros', (bytes) => bytes.fill(0, 113 + (bytes.length - 113) / 2)],
  ])('%s is refused', async (_, change) => {
    const bytes = Buffer.from(fresh);
    change(bytes, evaluatorOf(SEAL, parameters).primes);
    for (const engine of [SEAL, ...NATIVE.map((it) => it.engine)]) {
      expect(String(await outcomeOf(loading('fresh'), engine, bytes))).toBe('refused');
    }
  });

  test('the key of another rotation is refused, and so is a freed object', () => {
    for (const engine of [SEAL, NATIVE[0].engine]) {
      const evaluator = evaluatorOf(engine, parameters);
      const load = () => evaluator.switchingKey(keys.publicKeys.get('rotate-1'), power ** 2);
      expect(load).toThrow(expect.objectContaining({ code: 'DAMAGED' }));
      const ciphertext = evaluator.load(fresh, 'fresh');
      ciphertext.delete();
      expect(() => evaluator.save(ciphertext)).toThrow();
    }
  });
});
