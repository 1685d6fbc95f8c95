import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { multiply } from '../../client/index.js';
import { parties } from '../support/parties.js';
import { coo, expectAccurate, seeded, withRowLengths } from '../support/plain.js';

const real = { numbers: 'real', threads: 1 };

test('rows and vectors of any magnitude keep the stated accuracy', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: -1074, max: 1020 }), fc.nat(), async (exponent, seed) => {
      const random = seeded(seed);
      const x = random.reals(20).map((value) => value * 2 ** exponent);
      const triples = Array.from({ length: 200 }, (_, row) => {
        const scale = 2 ** random.integer(-1074, Math.min(1023, 1018 - exponent));
        return random.reals(random.integer(1, 20)).map((it, column) => [row, column, it * scale]);
      });
      const matrix = coo(200, 20, triples.flat());
      expectAccurate(await multiply(matrix, x, real), matrix, x);
    }),
    {
      numRuns: 12,
      examples: [
        [-1074, 1],
        [1020, 2],
        [0, 3],
      ],
    },
  );
});

test.each([
  ['the largest double', [Number.MAX_VALUE], [1]],
  ['the smallest double', [Number.MIN_VALUE], [1]],
  ['the largest times the smallest', [Number.MAX_VALUE], [-Number.MIN_VALUE]],
  ['a 1-norm past the largest double', [1.5e308, 1.5e308, -1.5e308], [1, 0.5, 0.75]],
  ['a 1-norm just over a power of two', [1, 2 ** -52], [1 + 2 ** -52, 1]],
  ['integers past the exact range', [2n ** 62n, 3n], [5, 7]],
])('%s', async (_, values, x) => {
  const matrix = coo(
    1,
    x.length,
    values.map((value, column) => [0, column, value]),
  );
  expectAccurate(await multiply(matrix, x, real), matrix, x);
});

test('a result past the largest double is an error', async () => {
  await expect(multiply(coo(1, 1, [[0, 0, 1e200]]), [1e200], real)).rejects.toMatchObject({
    code: 'OUT_OF_RANGE',
  });
});

test('results are rounded to a decimal grid', async () => {
  const matrix = coo(3, 2, [
    [0, 0, 0.5],
    [0, 1, 0.25],
    [1, 0, 0.1],
    [2, 0, 1.5],
    [2, 1, -1],
  ]);
  const y = await multiply(matrix, [2, 3]);
  expectAccurate(y, matrix, [2, 3]);
  // Noise may move a result to the next point of its grid, but never off the grid.
  const decimals = [12, 13, 11];
  expect([...y]).toEqual(decimals.map((count, row) => Number(y[row].toFixed(count))));
});

test('fractions are refused where integers are asked for', async () => {
  const matrix = coo(1, 1, [[0, 0, 1]]);
  await expect(multiply(matrix, [0.5], { numbers: 'integer' })).rejects.toThrow(
    '`numbers: "real"`',
  );
  await expect(multiply(matrix, [0.5], { layout: 'paper' })).rejects.toThrow('integers only');
  await expect(multiply(matrix, [1], { ...real, layout: 'paper' })).rejects.toThrow(
    'integers only',
  );
});

describe.each(['matrix', 'vector'])('with the key at the %s owner', (holder) => {
  test('a long row of extreme entries keeps the stated accuracy', async () => {
    const random = seeded(5);
    const matrix = withRowLengths([200_000, 1], 200_000, random, () => random.next() - 0.5);
    const x = random.reals(200_000).map((value) => Math.sign(value) * 1.0000001);
    const { run } = await parties({ holder, numbers: 'real' });
    expectAccurate((await run(matrix, x)).y, matrix, x, holder);
  });

  test('the key holder sees a scale for each row only if the matrix is its own', async () => {
    const matrix = coo(2, 1, [
      [0, 0, 1e9],
      [1, 0, 1e-9],
    ]);
    const warnings = [];
    const { run, decryptAll } = await parties({ holder, numbers: 'real' });
    const { y, jobId } = await run(matrix, [0.3], { onWarning: (it) => warnings.push(it) });
    expectAccurate(y, matrix, [0.3], holder);
    const [first, second] = (await decryptAll(jobId)).blocks[0].parts[1].slots;
    expect(Math.round(first) === Math.round(second)).toBe(holder === 'vector');
    expect(warnings).toEqual(
      holder === 'vector' ? [expect.stringMatching(/row 2.*`holder: "matrix"`/)] : [],
    );
  });
});
