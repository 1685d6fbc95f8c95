import { describe, expect, test } from 'vitest';
import { inspect, multiplyBatch, status } from '../../client/index.js';
import { parties } from '../support/parties.js';
import { dense, expectRightAs, KEY_SETS, seeded } from '../support/plain.js';

const random = seeded(1);
const model = dense(10, 64, () => random.integer(-99, 99));

/** Neighbours of wildly different sizes, and a zero. */
const vectorOf = (numbers, at) =>
  numbers === 'real'
    ? random.reals(64).map((it) => it * [1, 1e-200, 1e200, 0][at % 4])
    : random.integers(64, [2 ** 18, 1, 1000, 0][at % 4]);

describe.each(KEY_SETS)('$numbers, key at the $holder owner', (keys) => {
  test('each vector of a job keeps its id and its accuracy, and the last job is partly full', async () => {
    const { publish, submit, result, store } = await parties(keys);
    await publish(model, { vectorsPerJob: 5 });
    const vectors = Array.from({ length: 7 }, (_, at) => vectorOf(keys.numbers, at));
    const ids = await submit(vectors);
    const [first, last] = [ids[0].slice(0, 32), ids[6].slice(0, 32)];
    expect(ids).toEqual([
      ...[0, 1, 2, 3, 4].map((at) => `${first}.${at}`),
      `${last}.0`,
      `${last}.1`,
    ]);
    for (const [at, id] of ids.entries()) expectRightAs(keys, await result(id), model, vectors[at]);

    expect(await status(ids[3], { store })).toMatchObject({ jobId: first, state: 'done' });
    await expect(result(`${last}.2`)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(result(first)).rejects.toThrow(`holds the vectors ${first}.0 to ${first}.4`);
  });
});

test.each(['integer', 'real'])('multiplyBatch packs %s vectors by itself', async (numbers) => {
  const vectors = Array.from({ length: 301 }, (_, at) => vectorOf(numbers, at));
  // One vector of wide integers among doubles.
  if (numbers === 'integer') vectors[5] = vectors[5].map((_, at) => (at ? 0n : 2n ** 50n + 1n));
  let stats;
  const onStats = (measured) => (stats = measured);
  const results = await multiplyBatch(model, vectors, { numbers, threads: 1, onStats });
  expect(results).toHaveLength(301);
  results.forEach((y, at) => expectRightAs({ numbers }, y, model, vectors[at]));
  expect(stats.vectorsPerJob).toBeGreaterThanOrEqual(64);
});

test('inspect suggests a number only where it pays, and then a vector takes under 5 KB', async () => {
  const { suggested } = await inspect(model, { numbers: 'real', holder: 'vector' });
  const { vectorUpload, resultDownload } = suggested.bytes;
  expect((vectorUpload + resultDownload) / suggested.vectorsPerJob).toBeLessThan(5000);
  expect((await inspect(dense(800, 800, () => 1))).suggested).toBeUndefined();
});

test.each([
  [{ layout: 'paper', vectorsPerJob: 2 }, /paper layout has no `vectorsPerJob`/],
  [{ vectorsPerJob: 4097 }, /from 1 to 4096/],
  [{ vectorsPerJob: 0 }, /from 1 to 4096/],
])('%j is refused', async (options, words) => {
  await expect(inspect(model, options)).rejects.toThrow(words);
});
