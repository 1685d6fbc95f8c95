import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { embeddedHost } from '../../client/hosts/embedded/host.js';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { startCall } from '../../client/hosts/call.js';
import { list, raiseQuota, remove, retry, status } from '../../client/index.js';
import { readPattern } from '../../client/local/pattern-file.js';
import { checkAdmission } from '../../client/jobs/admission.js';
import { loadOwner, uploadAll } from '../../client/roles/owner.js';
import { count } from '../../shared/plan/cost.js';
import { names } from '../../shared/protocol/names.js';
import { readKeySet, writeDocument } from '../../shared/protocol/objects.js';
import { refusal } from '../faults/support/spoil.js';
import { filesUnder } from '../formats/sample.js';
import { parties } from '../support/parties.js';
import { coo, expectRightAs } from '../support/plain.js';

const A = coo(2, 3, [
  [0, 0, 2],
  [0, 2, -3],
  [1, 1, 5],
]);
const SMALL = { numbers: 'integer', holder: 'vector', maxRowSum: 100, maxVector: 100 };

/** A matrix with a quota, and a client that asks nothing before it starts a job of any id. */
async function published(keyOptions, options) {
  const all = await parties(keyOptions);
  const matrixId = await all.publish(A, options);
  const { keyId, plan } = await readPattern(all.pattern);
  const store = new DirectoryStore(all.store);
  const owner = await loadOwner('vector', store, await readKeySet(store, keyId), all.keys);
  return {
    ...all,
    matrixId,
    at: { store: all.store },
    host: embeddedHost(store),
    left: async () => (await list({ store: all.store })).matrices[0].quotaLeft,
    drop: (...folders) =>
      folders.forEach((it) => rmSync(join(all.store, it), { recursive: true, force: true })),
    async force(jobId, x, isWanted: (name: string) => boolean = () => true) {
      using call = startCall(store, 0, { threads: 1 });
      const uploads = owner.encoding.vectorUploads(jobId, plan, [Float64Array.from(x)]);
      const wanted = uploads.filter(({ name }) => isWanted(name));
      await uploadAll(call, owner, matrixId, 'encryptVector', wanted);
      const chunkCount = count(plan.blocks).chunks;
      await writeDocument(store, names.request(jobId), { keyId, matrixId, chunkCount });
      return retry(jobId, { store: all.store, threads: 1 });
    },
  };
}

const idOf = (digit) => String(digit).repeat(32);

test('the functions admit exactly the quota, and a refused job runs once it is raised', async () => {
  const { force, left, at, pattern, result } = await published(SMALL, { quota: 3 });
  const jobs = await Promise.all([1, 2, 3, 4, 5].map((it) => force(idOf(it), [it, 1, 2])));
  const refused = jobs.filter(({ state }) => state === 'failed');
  expect(refused.map(({ causeCode }) => causeCode)).toEqual(Array(2).fill('QUOTA_EXCEEDED'));
  expect(refused[0].cause).toMatch(/quota of 3 vectors; ask .* `raiseQuota\(\)`, then retry/);
  expect(await left()).toBe(0);

  await raiseQuota({ ...at, pattern, quota: 4 });
  const [first, second] = refused.map(({ jobId }) => jobId);
  expect(await retry(first, at)).toMatchObject({ state: 'done' });
  expectRightAs(SMALL, await result(first), A, [Number(first[0]), 1, 2]);
  expect(await retry(second, at)).toMatchObject({ causeCode: 'QUOTA_EXCEEDED' });
});

test('a retry is free, and a removal gives nothing back', async () => {
  const { submit, left, at, drop, result } = await published(SMALL, { quota: 2 });
  const [id] = await submit([[1, 2, 3]]);
  drop('partials', 'results');
  await retry(id, at);
  expectRightAs(SMALL, await result(id), A, [1, 2, 3]);
  expect(await left()).toBe(1);
  await remove([id], at);
  expect(await left()).toBe(1);
});

test('a packed job counts as full, and a batch that cannot fit is foreseen', async () => {
  const { submit, left, host, matrixId } = await published(SMALL, { quota: 9, vectorsPerJob: 4 });
  expect(await left()).toBe(8);
  await submit([[1, 2, 3]]);
  expect(await left()).toBe(4);
  await checkAdmission(host, { matrixId }, 1);
  expect(await refusal(() => checkAdmission(host, { matrixId }, 2))).toMatchObject({
    code: 'QUOTA_EXCEEDED',
    message: expect.stringMatching(/4 left of its quota of 9 vectors.* needs 8, as each job/),
  });
});

describe.each([SMALL, { numbers: 'real', holder: 'vector' }])(
  'with $numbers keys',
  (keyOptions) => {
    test('the id of a removed job gets no answer for a new vector', async () => {
      const { force, at, result } = await published(keyOptions, { quota: 1 });
      await force(idOf(1), [1, 2, 3]);
      expectRightAs(keyOptions, await result(idOf(1)), A, [1, 2, 3]);
      await remove([idOf(1)], at);
      expect(await force(idOf(1), [4, 5, 6])).toMatchObject({
        state: 'failed',
        cause: expect.stringMatching(/chunks\/0 was replaced/),
      });
      expect(filesUnder(join(at.store, 'results')).join()).not.toContain('blocks');
    });

    test('a job that lacks a part of its vector pays nothing and gets nothing', async () => {
      const { force, left, at } = await published(keyOptions, { quota: 1 });
      const missing = keyOptions.numbers === 'real' ? 'scale' : 'chunks/0';
      const job = await force(idOf(1), [1, 2, 3], (name) => !name.endsWith(missing));
      expect(job).toMatchObject({ causeCode: 'EXPIRED', chunksDone: 0 });
      expect(await left()).toBe(1);
      expect(await status(idOf(1), at)).toMatchObject({ state: 'failed' });
    });
  },
);

test("the manifest's quota holds if the ledger has lost the owner's record", async () => {
  const { force, drop, matrixId } = await published(SMALL, { quota: 1 });
  drop(names.decisions(matrixId));
  await force(idOf(1), [1, 2, 3]);
  expect(await force(idOf(2), [1, 2, 3])).toMatchObject({ causeCode: 'QUOTA_EXCEEDED' });
});

test('a matrix that was given a quota later counts from then', async () => {
  const { force, at, pattern, left } = await published(SMALL, {});
  await force(idOf(1), [1, 2, 3]);
  expect(await left()).toBeNull();
  await raiseQuota({ ...at, pattern, quota: 1 });
  expect(await force(idOf(2), [1, 2, 3])).toMatchObject({ state: 'done' });
  expect(await force(idOf(3), [1, 2, 3])).toMatchObject({ causeCode: 'QUOTA_EXCEEDED' });
});

test('a quota that is no count, allows no job or is lower than before is refused', async () => {
  const { publish, at, pattern } = await published(SMALL, { quota: 5 });
  const before = filesUnder(at.store);
  for (const [call, words] of [
    ...[0, -1, 1.5, '3', Infinity].map((quota) => [() => publish(A, { quota }), /quota must be/]),
    [() => publish(A, { quota: 3, vectorsPerJob: 4 }), /allows no job.* `quota: 4` or more/],
    [() => raiseQuota({ ...at, pattern, quota: 4 }), /cannot be lowered to 4/],
    [() => publish(A, { update: true, quota: 4 }), /cannot be lowered to 4/],
  ]) {
    const message = expect.stringMatching(words);
    expect(await refusal(call)).toMatchObject({ code: 'BAD_USAGE', message });
  }
  expect(filesUnder(at.store)).toEqual(before);
});
