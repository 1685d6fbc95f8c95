import { cpSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { list, listJobs, remove, retry, status } from '../../client/index.js';
import { fileError } from '../../client/local/file-error.js';
import { names } from '../../shared/protocol/names.js';
import { refusal } from '../faults/support/spoil.js';
import { filesUnder } from '../formats/sample.js';
import { cli } from '../support/cli.js';
import { temporaryDirectory } from '../support/files.js';
import { parties } from '../support/parties.js';
import { coo, expectExact } from '../support/plain.js';

const KEYS = { numbers: 'integer', holder: 'matrix', maxRowSum: 100, maxVector: 100 };
const A = coo(2, 2, [
  [0, 0, 2],
  [1, 1, 5],
]);
const X = [3, 4];
const DAY = 86_400;
afterEach(() => vi.restoreAllMocks());

async function withJob(options = {}) {
  const all = await parties(KEYS);
  const matrixId = await all.publish(A, options);
  const [jobId] = await all.submit([X]);
  const { store } = all;
  return {
    ...all,
    matrixId,
    jobId,
    at: { store, onWarning: () => undefined },
    drop: (name) => rmSync(join(store, name), { recursive: true }),
    /** Makes all that is stored so far this many days older. */
    age(days) {
      for (const name of filesUnder(store)) {
        const time = statSync(join(store, name)).mtimeMs / 1000 - days * DAY;
        utimesSync(join(store, name), time, time);
      }
    },
  };
}

const outsideLedger = (store) => filesUnder(store).filter((name) => !name.startsWith('ledger/'));
const bytesUnder = (folder) =>
  filesUnder(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
const kindsOf = (removed) => removed.map(({ kind, id }) => [kind, id]);

test('list shows key sets and matrices, of the first release too', async () => {
  const { at, store, keyId, matrixId, publish, submit, drop } = await withJob({ quota: 5 });
  await publish(A, { update: true });
  const plain = await publish(A);
  await submit([X, X]);
  drop(names.keyInUse(plain, keyId));
  drop(`ledger/${plain}`);
  const date = expect.stringMatching(/^\d{4}-.*Z$/);
  const stored = (folder) => ({
    whole: true,
    created: date,
    bytes: bytesUnder(join(store, folder)),
  });
  expect(await list(at)).toEqual({
    keySets: [{ keyId, ...stored('keys'), holder: 'matrix', numbers: 'integer' }],
    matrices: [
      {
        matrixId,
        keyId,
        ...stored(`matrices/${matrixId}`),
        updated: date,
        revision: 1,
        jobs: 1,
        quota: 5,
        quotaLeft: 4,
      },
      {
        matrixId: plain,
        keyId,
        ...stored(`matrices/${plain}`),
        revision: 0,
        jobs: 2,
        quota: null,
        quotaLeft: null,
      },
    ],
    otherJobs: 0,
  });
});

test('a removed matrix takes no job in a warm function, and its results stay', async () => {
  const { at, matrixId, jobId, submit, result, drop } = await withJob();
  const [unfinished] = await submit([X]);
  for (const name of [`results/${unfinished}`, `partials/${unfinished}`]) drop(name);
  const bytes = bytesUnder(join(at.store, 'matrices'));
  expect(await remove([matrixId], at)).toEqual([{ kind: 'matrix', id: matrixId, bytes }]);
  expect((await refusal(() => submit([X]))).code).toBe('NOT_FOUND');
  expect((await retry(unfinished, { ...at, threads: 1 })).cause).toContain('was removed');
  expectExact(await result(jobId), A, X);
});

describe('a key set', () => {
  test('is refused while a matrix or a job needs it, and goes together with them', async () => {
    const { at, store, keyId, matrixId, jobId, drop } = await withJob();
    drop(names.keyInUse(matrixId, keyId));
    const before = filesUnder(store);
    for (const [ids, words] of [
      [[keyId], `1 matrix (${matrixId}) and 1 job (${jobId})`],
      [[keyId, jobId], `in use by 1 matrix (${matrixId});`],
      [[matrixId, keyId], `in use by 1 job (${jobId});`],
    ]) {
      const message = expect.stringContaining(words);
      expect(await refusal(() => remove(ids, at))).toMatchObject({ code: 'IN_USE', message });
    }
    expect(filesUnder(store)).toEqual(before);
    await remove([keyId, matrixId, jobId], at);
    for (const folder of readdirSync(store).filter((it) => it !== 'ledger')) {
      expect(readdirSync(join(store, folder))).toEqual([]);
    }
  });

  test('stays if a publish begins while it is being removed', async () => {
    const { publish, store, keyId, submit, result } = await parties(KEYS);
    const { delete: erase } = DirectoryStore.prototype;
    vi.spyOn(DirectoryStore.prototype, 'delete').mockImplementationOnce(async function (name) {
      await publish(A);
      return erase.call(this, name);
    });
    expect((await refusal(() => remove([keyId], { store }))).code).toBe('IN_USE');
    expectExact(await result((await submit([X]))[0]), A, X);
  });

  test('that goes while a publish is starting fails that publish', async () => {
    const { publish, store, keyId } = await parties(KEYS);
    const { put } = DirectoryStore.prototype;
    vi.spyOn(DirectoryStore.prototype, 'put').mockImplementationOnce(async function (...args) {
      await remove([keyId], { store });
      return put.apply(this, args);
    });
    expect((await refusal(() => publish(A))).code).toBe('NOT_FOUND');
    expect((await list({ store })).matrices).toMatchObject([{ whole: false }]);
  });
});

test('a removal cut short at any point shows nothing broken as whole, and can be run again', async () => {
  const made = await withJob();
  const ids = [made.jobId, made.matrixId, made.keyId];
  const all = outsideLedger(made.store);
  const { delete: erase } = DirectoryStore.prototype;
  for (let allowed = 0; allowed < all.length; allowed++) {
    const at = { ...made.at, store: temporaryDirectory() };
    cpSync(made.store, at.store, { recursive: true });
    let calls = 0;
    vi.spyOn(DirectoryStore.prototype, 'delete').mockImplementation(async function (name) {
      if (calls++ >= allowed) throw new Error('killed');
      return erase.call(this, name);
    });
    await expect(remove(ids, at)).rejects.toThrow('killed');
    vi.restoreAllMocks();

    const { keySets, matrices } = await list(at);
    const shown = [
      ...(await listJobs(at)).map(({ jobId }) => jobId),
      ...[...matrices, ...keySets].flatMap((it) => (it.whole ? (it.matrixId ?? it.keyId) : [])),
    ];
    const missing = all.filter((name) => !filesUnder(at.store).includes(name));
    expect(missing.filter((name) => shown.includes(/\/(\w+)/.exec(name)[1]))).toEqual([]);
    await remove(ids, at);
    expect(outsideLedger(at.store)).toEqual([]);
  }
});

test('a vector that shares its job goes only with the others', async () => {
  const { at, submit } = await withJob({ vectorsPerJob: 4 });
  const ids = await submit([X, X, X]);
  const jobId = ids[0].split('.')[0];
  expect((await refusal(() => remove(ids.slice(1), at))).message).toMatch(
    `give ${jobId} to remove them all`,
  );
  expect((await refusal(() => remove([...ids, `${jobId}.3`], at))).code).toBe('NOT_FOUND');
  expect(kindsOf(await remove(ids, at))).toEqual([['job', jobId]]);
  expect(await remove(ids, at)).toEqual([]);
});

test('by age, ended jobs and abandoned uploads go, and nothing else', async () => {
  const { at, store, keyId, matrixId, jobId, publish, submit, result, drop, age, pattern } =
    await withJob();
  const [stalled, unsent] = await submit([X, X]);
  drop(`results/${stalled}`);
  for (const name of [names.request(unsent), `results/${unsent}`]) drop(name);
  const cutShort = await publish(A, { pattern: `${pattern}2` });
  drop(names.matrix(cutShort));
  writeFileSync(join(store, 'matrices', cutShort, 'chunks', '.0-1.0123456789ab'), 'half');
  await publish(A, { update: true });
  age(10);
  await publish(A, { update: true });
  const [recent] = await submit([X]);

  const sweep = async (options) =>
    kindsOf(await remove([], { ...at, olderThan: 7 * DAY, ...options }));
  const before = filesUnder(store);
  const foreseen = await sweep({ ended: true, abandoned: true, dryRun: true });
  expect(await sweep({ ended: true, abandoned: true, olderThan: 11 * DAY })).toEqual([]);
  expect(filesUnder(store)).toEqual(before);

  const ended = await sweep({ ended: true });
  expect(ended.toSorted()).toEqual(
    [
      ['job', jobId],
      ['job', stalled],
    ].sort(),
  );
  // The second upload is old too, but was current until just now.
  const abandoned = await sweep({ abandoned: true });
  expect(abandoned).toEqual([
    ['job', unsent],
    ['values', matrixId],
    ['matrix', cutShort],
  ]);
  expect([...ended, ...abandoned].sort()).toEqual(foreseen.sort());
  expect(readdirSync(join(store, 'matrices'))).toEqual([matrixId]);

  age(10);
  expect(await sweep({ abandoned: true })).toEqual([['values', matrixId]]);
  expect((await list(at)).keySets).toMatchObject([{ keyId, whole: true }]);
  expectExact(await result(recent), A, X);
  expectExact(await result((await submit([X]))[0]), A, X);
});

test('a running job is not ended, and an upload that was swept away is not committed', async () => {
  const { at, jobId, drop, publish, age } = await withJob();
  drop(`results/${jobId}`);
  expect(await remove([], { ...at, ended: true, olderThan: 0 })).toEqual([]);
  expect(await status(jobId, at)).toMatchObject({ state: 'running' });

  const { put } = DirectoryStore.prototype;
  vi.spyOn(DirectoryStore.prototype, 'put').mockImplementation(async function (name, bytes) {
    await put.call(this, name, bytes);
    if (!name.includes('/chunks/')) return;
    age(2);
    await remove([], { ...at, abandoned: true, olderThan: DAY });
  });
  for (const options of [{ update: true }, {}]) {
    expect((await refusal(() => publish(A, options))).message).toContain('was removed during');
  }
  expect((await list(at)).matrices.filter(({ whole }) => whole)).toMatchObject([{ revision: 0 }]);
});

test('the command refuses what is unclear, and removes nothing', async () => {
  const { store, jobId } = await withJob();
  const before = filesUnder(store);
  const cases = [
    [[], /say what to remove/],
    [['--older-than', '1d'], /say what to remove/],
    [['--ended'], /say how old/],
    [['--ended', '--older-than', '30'], /such as 90m or 30d/],
    [[jobId, '--ended', '--older-than', '1d'], /not both/],
    [[jobId, '../keys'], /"..\/keys" is not an id/],
    [['f'.repeat(32)], /there is nothing with the id/],
  ];
  const outcomes = await Promise.all(
    cases.map(([args]) => cli(['remove', ...args, '--store', store])),
  );
  expect(outcomes).toEqual(
    cases.map(([, words]) => ({ status: 2, stdout: '', stderr: expect.stringMatching(words) })),
  );
  expect(filesUnder(store)).toEqual(before);
});

test('on a full disk a matrix is removed, and its tombstone follows once there is room', async () => {
  const { at, store, matrixId, submit } = await withJob();
  const { put } = DirectoryStore.prototype;
  vi.spyOn(DirectoryStore.prototype, 'put').mockImplementation(async function (name, bytes) {
    const isFull = filesUnder(store).some((it) => it.startsWith('matrices/'));
    if (isFull) throw fileError('write', name, { code: 'ENOSPC' });
    return put.call(this, name, bytes);
  });
  expect(kindsOf(await remove([matrixId], at))).toEqual([['matrix', matrixId]]);
  expect(filesUnder(store)).toContain(names.tombstone(matrixId));
  await expect(submit([X])).rejects.toThrow(/was removed/);
});
