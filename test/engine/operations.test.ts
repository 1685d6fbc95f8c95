// Every operation of the native engine, on every ring and instruction set, against SEAL's bytes.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { powerOfStep } from '../../shared/he/parameters.js';
import { Scope } from '../../shared/he/scope.js';
import { difference, evaluatorOf, NATIVE, SEAL, SETS } from './support/engines.js';
import { bytesFrom, ciphertextWith, contents, EVERY_FILL } from './support/objects.js';
import { seededCiphertext, switchingKeyWith, wordsFrom } from './support/objects.js';

const RUNS = 2 * Number(process.env.HE_SPMV_FUZZ_SCALE ?? 1);

/** `compute` takes an evaluator and `own`, and returns ciphertexts. Refusals must agree too. */
function expectSealsBytes(parameters, compute) {
  const outcomeOn = (engine) => {
    using scope = new Scope();
    const evaluator = evaluatorOf(engine, parameters);
    try {
      return compute(evaluator, (it) => scope.own(it)).map((it) => evaluator.save(it));
    } catch (error) {
      if (!/transparent/.test(error.message)) throw error;
      return [Buffer.from('transparent')];
    }
  };
  const expected = outcomeOn(SEAL);
  for (const { name, engine } of NATIVE) {
    const differences = outcomeOn(engine).map((bytes, at) => difference(bytes, expected[at]));
    expect(differences, name).toEqual(expected.map(() => 'none'));
  }
}

describe.skipIf(NATIVE.length === 0).each(SETS)('on $title', ({ parameters }) => {
  const { degree, moduli, resultLimbs, scheme } = parameters;

  /** Runs on every fill, and then on random ones. */
  function holds(others, example, check) {
    const examples = EVERY_FILL.map((content, at) => [content, content, example(at)]);
    const numRuns = examples.length + RUNS;
    fc.assert(fc.property(contents, contents, others, check), { examples, numRuns });
  }

  test('sums, turns and switches down', () =>
    holds(fc.constant(0), Number, (first, second) => {
      const fresh = [first, second].map((it) => ciphertextWith(parameters, 'fresh', it));
      const low = ciphertextWith(parameters, 'result', first);
      expectSealsBytes(parameters, (evaluator, own) => {
        const [sum, other] = fresh.map((bytes) => own(evaluator.load(bytes, 'fresh')));
        const turned = own(evaluator.load(low, 'result'));
        evaluator.add(sum, other);
        while (evaluator.limbs(other) > resultLimbs) evaluator.switchDown(other);
        if (scheme === 'ckks') evaluator.turn(turned);
        return [sum, other, turned];
      });
    }));

  // Products are summed three at a time, and a stack has up to 32.
  test('sums of products', () =>
    holds(
      fc.integer({ min: 1, max: 12 }),
      (at) => [1, 2, 32, 3, 4, 3, 7, 1][at],
      (content, keyContent, depth) => {
        const key = switchingKeyWith(parameters, 1, keyContent);
        const [lefts, rights] = [0, -1].map((scale) =>
          [0, 1].map((it) => {
            const seed = content.seed + 4 * it + scale;
            return ciphertextWith(parameters, 'fresh', { ...content, seed }, scale);
          }),
        );
        expectSealsBytes(parameters, (evaluator, own) => {
          const [left, right] = [lefts, rights].map((pair, side) => {
            const loaded = pair.map((bytes) => own(evaluator.load(bytes, 'fresh')));
            return Array.from({ length: depth }, (_, at) => loaded[(at >> side) & 1]);
          });
          return [own(evaluator.sumOfProducts(left, right, own(evaluator.switchingKey(key, 1))))];
        });
      },
    ));

  test('rotations, the swap of rows and the conjugate, at every level', () =>
    holds(
      fc.integer({ min: 0, max: Math.log2(degree) - 1 }),
      (at) => (at < 2 ? at : Math.log2(degree) + 1 - at),
      (content, keyContent, bits) => {
        const power = powerOfStep(2 ** bits, parameters);
        const key = switchingKeyWith(parameters, power, keyContent);
        const bytes = ciphertextWith(parameters, 'fresh', content);
        expectSealsBytes(parameters, (evaluator, own) => {
          const loadedKey = own(evaluator.switchingKey(key, power));
          const source = own(evaluator.load(bytes, 'fresh'));
          const rotated = [own(evaluator.substitute(source, loadedKey))];
          for (let limbs = moduli.length - 1; limbs > resultLimbs; limbs--) {
            evaluator.switchDown(source);
            rotated.push(own(evaluator.substitute(source, loadedKey)));
          }
          return rotated;
        });
      },
    ));

  // The native engine puts off work from one operation to the next, which no single one shows.
  test('any sequence of operations', () => {
    const steps = fc.constantFrom('rotate and add', 'add a product', 'switch down', 'save');
    const power = powerOfStep(4, parameters);
    const check = (content, sequence) => {
      const keys = [1, power].map((it) => switchingKeyWith(parameters, it, EVERY_FILL[0]));
      const factors = [0, -1].map((scale) => ciphertextWith(parameters, 'fresh', content, scale));
      expectSealsBytes(parameters, (evaluator, own) => {
        const [relinearisation, rotation] = [1, power].map((it, at) =>
          own(evaluator.switchingKey(keys[at], it)),
        );
        const [left, right] = factors.map((bytes) => [own(evaluator.load(bytes, 'fresh'))]);
        const productWith = (limbs) => {
          const product = own(evaluator.sumOfProducts(left, right, relinearisation));
          while (evaluator.limbs(product) > limbs) evaluator.switchDown(product);
          return product;
        };
        const sum = productWith(Infinity);
        for (const step of sequence) {
          const limbs = evaluator.limbs(sum);
          if (step === 'save') evaluator.save(sum);
          if (step === 'add a product') evaluator.add(sum, productWith(limbs));
          if (step === 'switch down' && limbs > resultLimbs) evaluator.switchDown(sum);
          if (step === 'rotate and add')
            evaluator.add(sum, own(evaluator.substitute(sum, rotation)));
        }
        return [sum];
      });
    };
    const fold = ['rotate and add', 'add a product', 'rotate and add'];
    fc.assert(fc.property(contents, fc.array(steps, { minLength: 3, maxLength: 8 }), check), {
      numRuns: 1 + RUNS,
      examples: [[EVERY_FILL[0], [...fold, 'switch down', ...fold]]],
    });
  });

  test('a seed expands to the same polynomial', () =>
    fc.assert(
      fc.property(fc.nat(), (seed) => {
        const bytes = seededCiphertext(parameters, bytesFrom(seed, 64));
        expectSealsBytes(parameters, (evaluator, own) => [own(evaluator.load(bytes, 'fresh'))]);
      }),
      { numRuns: RUNS },
    ));

  test.skipIf(scheme === 'ckks')('a constant is transformed alike', () => {
    const coefficients = wordsFrom(1, degree).map((word) => word >> 4n);
    coefficients.set([0n, 2n ** 60n - 1n]);
    expectSealsBytes(parameters, (evaluator, own) => [own(evaluator.constant(coefficients))]);
  });
});

// About one seed in 2^15 draws such a word on this ring, and far fewer on the others.
test.skipIf(NATIVE.length === 0).each([
  ['first', 46391],
  ['second', 69639],
])('a word of the %s limb past the last multiple of its prime is drawn again', (_, number) => {
  const { parameters } = SETS.find((it) => it.parameters.moduli[0] === 45);
  const seed = Buffer.alloc(64);
  seed.writeUInt32LE(number);
  const bytes = seededCiphertext(parameters, seed);
  expectSealsBytes(parameters, (evaluator, own) => [own(evaluator.load(bytes, 'fresh'))]);
});
