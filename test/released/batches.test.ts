// What came with format version 2: receipts, shared jobs, hidden patterns, biases, quotas and updates.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { coo, expectRightAs, KEY_SETS, seeded, withRowLengths } from '../support/plain.js';
import { RELEASES, TODAY } from './support/releases.js';
import { interrupt } from './support/stored.js';

const COLUMNS = 24;
const ROW_LENGTHS = Array.from({ length: 20 }, (_, row) => row % 7);
const NAMES = ['ada', 'bob', 'cy', 'di', 'ed'];

const jobOf = (id) => id.split('.')[0];

describe.each(RELEASES.filter(({ format }) => format >= 2))('a batch begun by $name', (release) => {
  describe.each(KEY_SETS)('$numbers, $holder', ({ numbers, holder }) => {
    // Each kind of numbers, and each holder, has one hidden pattern and one that is not.
    const hidePattern = (numbers === 'real') === (holder === 'vector');
    const random = seeded(4);
    const values = (length) =>
      numbers === 'real' ? random.reals(length) : random.integers(length, 999);
    const places = withRowLengths(ROW_LENGTHS, COLUMNS, random);
    const [first, second, third] = [1, 2, 3].map(() => ({
      matrix: { ...places, values: values(places.values.length) },
      bias: values(places.rowCount),
    }));
    const vectors = NAMES.map(() => values(COLUMNS));

    function expectProduct(y, { matrix, bias }, x) {
      const { rowCount, rowIndices, columnIndices } = matrix;
      const extended = coo(rowCount, COLUMNS + 1, [
        ...matrix.values.map((value, at) => [rowIndices[at], columnIndices[at], value]),
        ...bias.map((value, row) => [row, COLUMNS, value]),
      ]);
      expectRightAs({ numbers, holder }, y, extended, [...x, 1]);
    }

    let home, store, keys, pattern, receipt, before, now, keyId, matrixId, ids;
    const as = (owner) => ({ store, pattern, ...(holder === owner && { keys }) });
    const update = (library, { matrix, bias }) =>
      library.publish(matrix, { ...as('matrix'), bias, update: true });
    const submitBatch = (library) =>
      library.submit(vectors, { ...as('vector'), receipt, names: NAMES });
    const quotaLeft = async () => (await now.list({ store })).matrices[0].quotaLeft;

    async function expectNewJob(submitter, reader, model) {
      const [id] = await submitter.submit([vectors[0]], as('vector'));
      expectProduct(await reader.result(id, { store, keys, pattern }), model, vectors[0]);
    }

    // Of the batch's three jobs, the second is interrupted. The release then updates the matrix.
    beforeAll(async () => {
      home = mkdtempSync(join(tmpdir(), 'he-spmv-released-'));
      [store, keys, pattern, receipt] = ['store', 'keys', 'A.pattern', 'x.receipt'].map((name) =>
        join(home, name),
      );
      [before, now] = await Promise.all([release.library(), TODAY.library()]);
      keyId = await before.keygen({ numbers, holder, store, keys });
      const choices = { bias: first.bias, hidePattern, vectorsPerJob: 2, quota: 8 };
      matrixId = await before.publish(first.matrix, { ...as('matrix'), keyId, ...choices });

      ids = await submitBatch(before);
      interrupt(store, jobOf(ids[2]));
      await update(before, second);
    });
    afterAll(() => rmSync(home, { recursive: true, force: true }));

    test('its receipt, pattern file and ledger read the same', async () => {
      const statuses = await before.statusBatch({ store, receipt });
      expect(statuses.map(({ state }) => state).join()).toBe('done,done,running,running,done');
      expect(await now.statusBatch({ store, receipt })).toMatchObject(statuses);

      const listing = await before.list({ store });
      expect(listing.matrices).toMatchObject([{ revision: 1, jobs: 3, quota: 8, quotaLeft: 2 }]);
      expect(await now.list({ store })).toMatchObject(listing);

      const { rows, columns, entries, biased } = await before.inspectPattern(pattern);
      expect(await now.inspectPattern(pattern)).toMatchObject({ rows, columns, entries, biased });
    });

    test('the same submit finishes it today, with the values that it began with', async () => {
      expect(await submitBatch(now)).toEqual(ids);
      expect(await quotaLeft()).toBe(2);
      for (const library of [now, before]) {
        const results = await library.resultBatch({ store, keys, pattern, receipt });
        expect(results.names).toEqual(NAMES);
        vectors.forEach((x, at) => expectProduct(results.vectors[at], first, x));
      }
    });

    test("today's jobs use its update, and use up its quota", async () => {
      await expectNewJob(now, now, second);
      for (const library of [now, before]) {
        await expect(library.submit([vectors[0]], as('vector'))).rejects.toMatchObject({
          code: 'QUOTA_EXCEEDED',
        });
      }
    });

    test("it follows today's new quota and values", async () => {
      await now.raiseQuota({ store, pattern, quota: 10 });
      await update(now, third);
      await expectNewJob(before, before, third);
      expect(await quotaLeft()).toBe(0);
    });

    test('what it removed stays removed, and the rest can be removed today', async () => {
      await before.remove([jobOf(ids[0]), matrixId], { store });
      const statuses = await now.statusBatch({ store, receipt });
      expect(statuses.map(({ state }) => state).join()).toBe('gone,gone,done,done,done');
      expectProduct(await now.result(ids[4], { store, keys, pattern }), first, vectors[4]);

      await now.remove([], { store, ended: true, olderThan: 0 });
      await now.remove([keyId], { store });
      expect(await before.list({ store })).toMatchObject({ keySets: [], matrices: [] });
    });
  });
});
