import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { list, publish as publishWith, remove, retry } from '../../client/index.js';
import { raiseQuota, resultBatch, statusBatch } from '../../client/index.js';
import { decodeEnvelope, encodeEnvelope } from '../../shared/protocol/envelope.js';
import { names } from '../../shared/protocol/names.js';
import { refusal } from '../faults/support/spoil.js';
import { filesUnder } from '../formats/sample.js';
import { expectClose } from '../support/close.js';
import { parties } from '../support/parties.js';
import { coo, dense, expectRightAs, KEY_SETS, seeded, withRowLengths } from '../support/plain.js';

const random = seeded(13);
const SMALL = { numbers: 'integer', holder: 'matrix', maxRowSum: 100, maxVector: 100 };
const diagonal = (...values) =>
  coo(
    values.length,
    values.length,
    values.map((it, at) => [at, at, it]),
  );
/** By another path to a store, the functions have nothing in their caches. */
const cold = (store) => ({ store: `${store}/.`, threads: 1 });
const numbersOf = (y) => Array.from(y, Number);

describe.each([...KEY_SETS, { numbers: 'integer', holder: 'matrix', layout: 'paper' }])(
  '$numbers, key at the $holder owner, layout $layout',
  (keys) => {
    test('later jobs get the new values, and earlier results stay', async () => {
      const { publish, submit, result, pattern } = await parties(keys);
      const first = withRowLengths([30, 4, 0, 9, 1], 40, random);
      const x = random.integers(40, 99);
      const matrixId = await publish(first);
      const [patternBytes, [earlier]] = [readFileSync(pattern), await submit([x])];

      // Every third entry vanishes, and the others change by orders of magnitude.
      const kept = (array) => array.filter((_, at) => at % 3 > 0);
      const second = {
        ...first,
        rowIndices: kept(first.rowIndices),
        columnIndices: kept(first.columnIndices),
        values: kept(first.values).map(() => random.integer(-9999, 9999)),
      };
      expect(await publish(second, { update: true, keyId: undefined })).toBe(matrixId);
      expectRightAs(keys, await result((await submit([x]))[0]), second, x);
      expectRightAs(keys, await result(earlier), first, x);

      await publish(first, { update: true });
      expectRightAs(keys, await result((await submit([x]))[0]), first, x);
      expect(readFileSync(pattern).equals(patternBytes)).toBe(true);
    });
  },
);

test.each([SMALL, { numbers: 'real', holder: 'vector' }])(
  'with $numbers keys, a hidden pattern takes entries anywhere, with a bias, a quota and packed jobs',
  async (keys) => {
    const { publish, submit, result, store } = await parties(keys);
    const options = { hidePattern: true, vectorsPerJob: 2 };
    await publish(diagonal(1, 2, 3), { ...options, bias: [0, 0, 1], quota: 4 });
    await submit([[1, 1, 1]]);
    const full = dense(3, 3, () => 2);
    await publish(full, { ...options, bias: [10, 20, 0], update: true });
    const ids = await submit([
      [1, 2, 3],
      [0, 0, -1],
    ]);
    expectClose(numbersOf(await result(ids[0])), [22, 32, 12], 26 * 3);
    expectClose(numbersOf(await result(ids[1])), [8, 18, -2], 26);
    expect((await list({ store })).matrices).toMatchObject([
      { revision: 1, quota: 4, quotaLeft: 0 },
    ]);
  },
);

test('an update that leaves out much of the matrix says so', async () => {
  const { publish, submit, result } = await parties(SMALL);
  const [warnings, bias] = [[], [1, 1, 1]];
  const options = { bias, update: true, onWarning: (it) => warnings.push(it) };
  await publish(diagonal(1, 2, 3), { bias });
  await publish(diagonal(4, 5, 6), options);
  await publish(coo(3, 3, [[1, 1, 7]]), options);
  expect(warnings).toEqual([expect.stringMatching('has 1 of the 3 entries first published')]);
  expect(numbersOf(await result((await submit([[1, 1, 1]]))[0]))).toEqual([1, 8, 1]);
});

test('what does not fit the pattern file is refused, and nothing is written', async () => {
  const { publish, store, pattern, keys } = await parties(SMALL);
  await publish(diagonal(1, 2, 3), { maxGrowth: 1 });
  const biased = `${pattern}2`;
  await publish(diagonal(1, 2, 3), { pattern: biased, bias: [1, 1, 1] });
  const before = filesUnder(store);
  const stray = coo(3, 3, [
    [0, 0, 1],
    [1, 2, 7],
  ]);
  for (const [matrix, options, code, words] of [
    [stray, {}, 'BAD_INPUT', /^the matrix, row 2, column 3: .* no place/],
    [stray, { transpose: true }, 'BAD_INPUT', /^the transpose of the matrix, row 3, column 2: /],
    [diagonal(1, 2), {}, 'BAD_INPUT', /it is 2 × 2, .* is 3 × 3; .* give it that shape/],
    [diagonal(1, 2, 101), {}, 'OUT_OF_RANGE', /row 3/],
    [diagonal(1, 2, 0.5), {}, 'BAD_INPUT', /`numbers: "real"`/],
    [diagonal(1, 2, 3), { bias: [1, 1, 1] }, 'BAD_USAGE', /without a bias/],
    [diagonal(1, 2, 3), { pattern: biased }, 'BAD_USAGE', /give `bias` again/],
    [diagonal(1, 2, 3), { hidePattern: true }, 'BAD_USAGE', /leave out `hidePattern: true`/],
    [diagonal(1, 2, 3), { vectorsPerJob: 2 }, 'BAD_USAGE', /leave out `vectorsPerJob`/],
    [diagonal(1, 2, 3), { keyId: 'a'.repeat(64) }, 'BAD_USAGE', /leave out `keyId`/],
    [diagonal(1, 2, 3), { keys: undefined }, 'BAD_USAGE', /give `keys`/],
  ]) {
    const call = () => publishWith(matrix, { store, pattern, keys, update: true, ...options });
    expect(await refusal(call)).toMatchObject({ code, message: expect.stringMatching(words) });
  }
  expect(filesUnder(store)).toEqual(before);
});

test.each([
  ['this release', []],
  ['the first release', ['ledger']],
])('a job that %s began keeps its values through an update', async (_, unknown) => {
  const { publish, submit, result, store } = await parties({ ...SMALL, layout: 'paper' });
  const first = withRowLengths(Array(2049).fill(2), 9, random);
  const x = random.integers(9, 9);
  await publish(first);
  const [id] = await submit([x]);
  expect(filesUnder(join(store, names.partials(id))).length).toBeGreaterThan(1);
  for (const name of ['results', names.partial(id, 0), ...unknown]) {
    rmSync(join(store, name), { recursive: true });
  }
  await publish({ ...first, values: first.values.map((it) => it + 1) }, { update: true });
  // Its values are not abandoned, however old.
  expect(await remove([], { store, abandoned: true, olderThan: 0 })).toEqual([]);
  await retry(id, cold(store));
  expectRightAs(SMALL, await result(id), first, x);
});

test('updates at once all count, and a quota among them is not lost', async () => {
  const { publish, submit, result, store } = await parties(SMALL);
  await publish(diagonal(1, 1));
  await Promise.all(
    [2, 3, 4].map((it) =>
      publish(diagonal(it, it), { update: true, quota: it === 3 ? 7 : undefined }),
    ),
  );
  expect((await list({ store })).matrices).toMatchObject([{ revision: 3, quota: 7 }]);
  expect([
    [2, 2],
    [3, 3],
    [4, 4],
  ]).toContainEqual(numbersOf(await result((await submit([[1, 1]]))[0])));
});

test('an update that is interrupted leaves the values as they were', async () => {
  const { publish, submit, result } = await parties(SMALL);
  await publish(diagonal(1, 2));
  const stop = new AbortController();
  const onProgress = ({ done }) => done > 0 && stop.abort();
  const update = publish(diagonal(3, 4), { update: true, signal: stop.signal, onProgress });
  await expect(update).rejects.toMatchObject({ name: 'AbortError' });
  expect(numbersOf(await result((await submit([[1, 1]]))[0]))).toEqual([1, 2]);
});

test("other values under a matrix's names are refused, not used", async () => {
  const { publish, submit, store, pattern } = await parties(SMALL);
  const other = await publish(diagonal(3, 4), { pattern: `${pattern}2` });
  const matrixId = await publish(diagonal(1, 2));
  const [id] = await submit([[1, 1]]);
  const name = names.matrixStack(matrixId, 0, 0);
  const stack = decodeEnvelope(readFileSync(join(store, names.matrixStack(other, 0, 0))), name);
  writeFileSync(
    join(store, name),
    encodeEnvelope({ ...stack.binding, name, matrixId }, stack.parts),
  );
  for (const folder of ['results', 'partials']) rmSync(join(store, folder), { recursive: true });
  expect(await retry(id, cold(store))).toMatchObject({
    causeCode: 'MISPLACED',
    cause: expect.stringContaining(`${name} was replaced`),
  });
});

test('a square matrix that was published transposed is not updated the other way round', async () => {
  const { publish, submit, result } = await parties(SMALL);
  const [first, second] = [0, 1].map(() => dense(3, 3, () => random.integer(1, 9)));
  const flipped = { ...second, rowIndices: second.columnIndices, columnIndices: second.rowIndices };
  const x = [1, 10, 100];
  await publish(first, { transpose: true });
  await expect(publish(second, { update: true })).rejects.toThrow(
    /published with `transpose: true`/,
  );
  await publish(flipped, { update: true, transpose: false });
  await publish(second, { update: true, transpose: true });
  expectRightAs(SMALL, await result((await submit([x]))[0]), flipped, x);

  const warnings = [];
  await publish(first, { onWarning: () => undefined });
  await publish(second, { update: true, transpose: true, onWarning: (it) => warnings.push(it) });
  expect(warnings).toEqual([expect.stringContaining('published without `transpose: true`')]);
});

test('a batch whose jobs used different values says so, and a raised quota changes none', async () => {
  const { publish, submit, store, pattern, keys } = await parties(SMALL);
  await publish(diagonal(1, 2));
  const ids = await submit([[1, 1]]);
  await raiseQuota({ store, pattern, quota: 9 });
  ids.push(...(await submit([[1, 1]])));
  await publish(diagonal(3, 4), { update: true });
  ids.push(...(await submit([[1, 1]])));

  const warnings = [];
  const options = { store, pattern, keys, onWarning: (it) => warnings.push(it) };
  await resultBatch({ ...options, ids: ids.slice(0, 2) });
  expect(warnings).toEqual([]);
  expect((await statusBatch({ ...options, ids })).map((it) => it.revision)).toEqual([0, 1, 2]);
  const { revisions, vectors } = await resultBatch({ ...options, ids });
  expect(revisions).toEqual([0, 1, 2]);
  expect(vectors.map(numbersOf).join(' ')).toBe('1,2 1,2 3,4');
  expect(warnings).toEqual(Array(2).fill(expect.stringContaining('updated during this batch')));
});
