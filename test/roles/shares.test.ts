import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { inspect, inspectPattern, list, openMatrix, publish } from '../../client/index.js';
import { raiseQuota, remove, retry, status } from '../../client/index.js';
import { patternPieces, readPattern } from '../../client/local/pattern-file.js';
import { startCall } from '../../client/hosts/call.js';
import { newJobs } from '../../client/jobs/outbox.js';
import { loadOwner } from '../../client/roles/owner.js';
import { uploadVectors, writeRequest } from '../../client/roles/vector-owner.js';
import { names } from '../../shared/protocol/names.js';
import { readKeySet, writeDocument } from '../../shared/protocol/objects.js';
import { filesUnder } from '../formats/sample.js';
import { expectClose } from '../support/close.js';
import { dataFor, MODES } from '../support/modes.js';
import { parties } from '../support/parties.js';
import { coo, seeded } from '../support/plain.js';

/** Small bounds take a small ring, whose keys are quick to make. */
const SMALL = { holder: 'vector', numbers: 'integer', maxRowSum: 2 ** 14, maxVector: 2 ** 6 };

async function owners(keyOptions = SMALL) {
  const all = await parties(keyOptions);
  const { store, pattern } = all;
  return {
    ...all,
    share: (share, matrix, more = {}) =>
      publish(matrix, { store, pattern, share, threads: 1, ...more }),
    async times(x, more = {}) {
      const [id] = await all.submit([x], more);
      return Array.from(await all.result(id), Number);
    },
    listed: async () => (await list({ store })).matrices.at(-1),
    async expectRefused(call, code, message) {
      const before = filesUnder(store);
      await expect(call()).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
      expect(filesUnder(store)).toEqual(before);
    },
  };
}

const dot = (row, x) => row.reduce((sum, value, at) => sum + value * x[at], 0);
const productOfSum = (shares, x) =>
  shares[0].map((_, row) => shares.reduce((sum, share) => sum + dot(share[row], x), 0));
const grid = (rows, columns, value) =>
  Array.from({ length: rows }, () => Array.from({ length: columns }, value));

describe.each(MODES)('three shares of $numbers values in the $layout layout', (mode) => {
  test('add up, with a bias from each, one intercept, and an update of one', async () => {
    const { value } = dataFor(mode);
    const isReal = mode.numbers === 'real';
    const it = await owners(isReal ? { ...mode, holder: 'vector' } : { ...SMALL, ...mode });
    const shares = grid(3, 1, () => grid(5, 7, value)).flat();
    const biases = grid(3, 5, value);
    const packed = mode.layout === 'packed' && { hidePattern: true, vectorsPerJob: 2 };
    const first = { owners: 3, shareBound: 100, bias: biases[0], intercept: true, ...packed };
    await it.publish(shares[0], first);
    for (const share of [3, 2])
      await it.share(share, shares[share - 1], { bias: biases[share - 1] });

    const [vectors, intercepts] = [grid(2, 7, value), [4, -6]];
    const expectSums = async () => {
      const ids = await it.submit(vectors, { intercepts });
      for (const [at, x] of vectors.entries()) {
        const right = productOfSum(shares, x).map(
          (sum, row) => sum + intercepts[at] + biases.reduce((all, bias) => all + bias[row], 0),
        );
        expectClose(Array.from(await it.result(ids[at]), Number), right, isReal ? 3 * 100 * 10 : 0);
      }
    };
    await expectSums();
    for (const share of [2, 1]) {
      shares[share - 1] = grid(5, 7, value);
      await it.share(share, shares[share - 1], { bias: biases[share - 1], update: true });
    }
    await expectSums();
  });
});

test.each(['integer', 'real'])(
  '64 %s shares at their bound give the largest result',
  async (numbers) => {
    const isReal = numbers === 'real';
    const it = await owners({ holder: 'vector', numbers });
    const [bound, top] = isReal ? [0.3, 1.5] : [2 ** 14, 2 ** 18];
    const share = isReal
      ? [
          [0.1, 0.2],
          [-0.3, 0],
        ]
      : [
          [bound - 1, 1],
          [-bound, 0],
        ];
    await it.publish(share, { owners: 64, ...(isReal && { shareBound: bound }) });
    for (let number = 2; number <= 64; number++) await it.share(number, share);
    const most = 64 * bound * top;
    expectClose(await it.times([top, top]), [most, -most], isReal ? most : 0);
  },
);

test('no job runs or pays until all shares are in, whatever client sends it', async () => {
  const it = await owners();
  const { store, pattern } = it;
  const matrixId = await it.publish([[1, 2]], { owners: 4, quota: 1 });
  await it.share(3, [[10, 20]]);
  await it.expectRefused(() => it.submit([[1, 1]]), 'SHARES_MISSING', 'shares 2 and 4 of 4 are');
  await using open = await openMatrix({ store, pattern, keys: it.keys });
  await it.expectRefused(() => open.multiply([1, 1]), 'SHARES_MISSING', 'shares 2 and 4 of 4 are');
  expect(await inspectPattern(pattern, { store })).toMatchObject({
    owners: 4,
    missingShares: [2, 4],
  });

  // A client that asks nothing first, and makes its job look like one that is under way.
  const objects = new DirectoryStore(store);
  const [published, keySet] = [await readPattern(pattern), await readKeySet(objects, it.keyId)];
  const [job] = newJobs([[Float64Array.of(1, 2)]]);
  using call = startCall(objects, 0, { threads: 1 });
  await uploadVectors(call, await loadOwner('vector', objects, keySet, it.keys), published, [job]);
  await writeRequest(objects, published, job, false);
  const again = () => retry(job.jobId, { store, threads: 1 });
  expect(await again()).toMatchObject({ state: 'failed', causeCode: 'SHARES_MISSING' });
  await it.share(2, [[100, 200]]);
  expect((await again()).cause).toContain('share 4 of 4 is missing');
  expect(await it.listed()).toMatchObject({
    matrixId,
    owners: 4,
    missingShares: [4],
    quotaLeft: 1,
  });

  await it.share(4, [[1000, 2000]]);
  expect(await again()).toMatchObject({ state: 'done', revision: 3 });
  expect(await it.result(job.jobId)).toEqual(BigInt64Array.of(5555n));
  expect(await it.listed()).toMatchObject({ missingShares: [], quotaLeft: 0 });
  await raiseQuota({ store, pattern, quota: 2 });
  expect(await open.multiply([1, 0])).toEqual(BigInt64Array.of(1111n));
});

test('a revision that leaves shares out fails the job', async () => {
  const it = await owners();
  const matrixId = await it.publish([[1]], { owners: 3 });
  const objects = new DirectoryStore(it.store);
  const [upload] = JSON.parse(readFileSync(join(it.store, names.revision(matrixId, 0)))).shares;
  for (const [number, forged] of [{ upload }, { shares: [upload, upload] }].entries()) {
    await writeDocument(objects, names.revision(matrixId, number + 1), forged, 3);
    const [id] = await it.submit([[1]]);
    expect(await status(id, { store: it.store })).toMatchObject({ causeCode: 'DAMAGED' });
  }
});

test('of owners who race, each share has one winner and none is lost', async () => {
  const it = await owners();
  await it.publish([[1]], { owners: 3 });
  const entries = [
    [2, 10],
    [2, 20],
    [3, 100],
    [2, 30],
    [3, 200],
  ];
  const ends = await Promise.allSettled(
    entries.map(([share, value]) => it.share(share, [[value]])),
  );
  const won = entries.filter((_, at) => ends[at].status === 'fulfilled');
  expect(won.map(([share]) => share).sort()).toEqual([2, 3]);
  expect(ends.flatMap(({ reason }) => reason?.code ?? [])).toEqual(Array(3).fill('IN_USE'));
  expect(await it.times([1])).toEqual([1 + won[0][1] + won[1][1]]);
});

test('a job keeps its shares through updates and sweeps, and removal takes them all', async () => {
  const it = await owners();
  const { store } = it;
  const uploads = () => new Set(String(filesUnder(store)).match(/(?<=uploads\/)\w+/g)).size;
  const sweep = () => remove([], { store, abandoned: true, olderThan: 0 });
  const matrixId = await it.publish([[1]], { owners: 2 });
  expect(await sweep()).toEqual([]);
  await it.share(2, [[10]]);
  const [id] = await it.submit([[1]]);
  const objects = new DirectoryStore(store);
  for (const prefix of ['results/', 'partials/']) {
    for (const { name } of await objects.list(prefix)) await objects.delete(name);
  }
  await it.share(1, [[2]], { update: true });
  await it.share(2, [[20]], { update: true });
  await sweep();
  expect(uploads()).toBe(4);
  await retry(id, { store, threads: 1 });
  expect(await it.result(id)).toEqual(BigInt64Array.of(11n));
  await sweep();
  expect(uploads()).toBe(2);
  expect(await it.times([1])).toEqual([22]);
  await remove([matrixId], { store });
  expect(uploads()).toBe(0);
  await it.expectRefused(() => it.share(2, [[1]], { update: true }), 'NOT_FOUND', 'was removed');
});

test('bad shares and bad options are refused before any upload', async () => {
  const it = await owners();
  const first = coo(2, 2, [
    [0, 0, 1],
    [1, 1, 0],
  ]);
  const refusedFirst = (options, ...fault) =>
    it.expectRefused(() => it.publish(first, options), ...fault);
  await refusedFirst({ owners: 65 }, 'BAD_USAGE', 'from 1 to 64');
  await refusedFirst({ shareBound: 5 }, 'BAD_USAGE', 'for several owners');
  await refusedFirst({ owners: 2, shareBound: 1.5 }, 'BAD_USAGE', 'whole number');
  await refusedFirst({ owners: 3, shareBound: 5462 }, 'OUT_OF_RANGE', 'at most 5461');
  await it.publish(first);
  await it.expectRefused(() => it.share(2, first), 'BAD_USAGE', 'a single owner');

  await it.publish(first, { owners: 3, maxGrowth: 1 });
  const refused = (share, matrix, options, ...fault) =>
    it.expectRefused(() => it.share(share, matrix, options), ...fault);
  await refused(2, coo(2, 2, [[1, 1, -5462]]), {}, 'OUT_OF_RANGE', 'row 2.* share bound of 5461');
  await refused(2, coo(2, 2, [[0, 1, 1]]), {}, 'BAD_INPUT', 'row 1, column 2: .* no place');
  await refused(2, coo(3, 2, []), {}, 'BAD_INPUT', 'it is 3 × 2');
  await refused(2, first, { bias: [1, 1] }, 'BAD_USAGE', 'without a bias');
  await refused(2, first, { owners: 2 }, 'BAD_USAGE', 'cannot change');
  await refused(2, first, { shareBound: 9 }, 'BAD_USAGE', 'share bound of 5461');
  await refused(2, first, { keys: it.keys }, 'BAD_USAGE', 'the vector owner holds');
  await refused(2, first, { update: true }, 'NOT_FOUND', 'not published yet');
  await refused(2, first, { quota: 9 }, 'BAD_USAGE', 'does not change the quota');
  await refused(1, first, {}, 'IN_USE', 'share 1 .* already published');
  await refused(4, first, {}, 'BAD_USAGE', 'from 1 to 3');
  await refused(undefined, first, { update: true }, 'BAD_USAGE', 'the number of yours');

  await it.share(2, coo(2, 2, [[1, 1, -5461]]));
  await it.share(3, coo(2, 2, []));
  expect(await it.times([2, 64])).toEqual([2, -5461 * 64]);
});

test('keys that a matrix owner holds, or that have no room for the sum, are refused', async () => {
  const held = await owners({ ...SMALL, holder: 'matrix' });
  await held.expectRefused(() => held.publish([[1]], { owners: 2 }), 'BAD_USAGE', 'could decrypt');

  const row = [Array(256).fill(0)];
  const bounds = { maxRowSum: 256, maxVector: 128 };
  const tight = await owners({ ...SMALL, ...bounds });
  await tight.expectRefused(
    () => tight.publish(row, { owners: 64, hidePattern: true }),
    'OUT_OF_RANGE',
    '16384 or more',
  );
  const roomy = { ...bounds, maxRowSum: 16384, owners: 64, hidePattern: true };
  expect(await inspect(row, roomy)).toMatchObject({ owners: 64, holder: 'vector' });
});

describe.each(['integer', 'real'])('two splits of one %s sum', (numbers) => {
  test('give the same pattern file and the same slots', async () => {
    const isReal = numbers === 'real';
    const it = await owners(isReal ? { holder: 'vector', numbers } : SMALL);
    if (isReal) {
      await it.expectRefused(
        () => it.publish([[1]], { owners: 2 }),
        'BAD_USAGE',
        'one public scale',
      );
      const past = () => it.publish([[0.5, -0.5000001]], { owners: 2, shareBound: 1 });
      await it.expectRefused(past, 'OUT_OF_RANGE', 'share bound of 1;');
      const loose = () => it.publish([[1e-9]], { owners: 2, shareBound: 1, strict: true });
      await it.expectRefused(loose, 'BAD_INPUT', 'under a millionth of the share bound');
    }
    const random = seeded(3);
    const sum = grid(6, 9, () => random.integer(-9, 9));
    const part = grid(6, 9, () => random.integer(-50, 50));
    const rest = sum.map((row, at) => row.map((value, column) => value - part[at][column]));
    const x = random.integers(9, 60);
    const seen = [];
    for (const [first, second] of [
      [coo(6, 9, []), sum],
      [part, rest],
    ]) {
      await it.publish(first, { owners: 2, shareBound: 600, hidePattern: true, onWarning() {} });
      await it.share(2, second);
      const [id] = await it.submit([x]);
      const { blocks } = await it.decryptAll(id);
      const pattern = await readPattern(it.pattern);
      const sizes = filesUnder(join(it.store, 'results', id)).map(
        (name) => readFileSync(join(it.store, 'results', id, name)).length,
      );
      seen.push({
        // The matrix's id is random.
        file: Buffer.concat(patternPieces({ ...pattern, matrixId: '0'.repeat(32) })),
        length: readFileSync(it.pattern).length,
        sizes,
        slots: blocks.flatMap(({ parts }) =>
          parts.flatMap(({ slots }) => Array.from(slots, Number)),
        ),
      });
      expectClose(
        Array.from(await it.result(id), Number),
        productOfSum([sum], x),
        isReal ? 72_000 : 0,
      );
    }
    const [{ slots: one, ...left }, { slots: other, ...right }] = seen;
    expect(left).toEqual(right);
    expect(one.length).toBe(other.length);
    expect(one.filter((slot, at) => Math.abs(slot - other[at]) > (isReal ? 1e-6 : 0))).toEqual([]);
  });
});
