import { afterEach, expect, test, vi } from 'vitest';
import { bucketHost } from '../../client/hosts/host.js';
import { listJobs, retryBatch, statusBatch } from '../../client/index.js';
import { awaitDone } from '../../client/jobs/waiting.js';
import { names, PREFIX } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import { MemoryStore } from '../faults/support/memory-store.js';
import { freshSamples } from '../formats/sample.js';

/** Waiting takes no time here: each pause is noted, and moves the clock on. */
const pauses = vi.hoisted(() => []);
vi.mock('node:timers/promises', async (original) => ({
  ...(await original()),
  setTimeout: async (milliseconds) => void pauses.push(milliseconds),
}));
afterEach(() => {
  vi.restoreAllMocks();
  pauses.length = 0;
});

/** s3://memory stands for the bucket that a test has set up. */
const bucket = vi.hoisted(() => ({ store: undefined }));
vi.mock('../../shared/aws/s3-store.js', () => ({
  S3Store: function () {
    return bucket.store;
  },
}));

const open = freshSamples('integers');

test('result --wait backs off, and gives up at its time limit', async () => {
  const sample = open();
  // In a copy the request may be younger than its retry, and the first failure would count again.
  sample.remove(PREFIX.partials, names.outcomes(sample.jobId));
  const waited = () => pauses.reduce((sum, pause) => sum + pause, 0);
  vi.spyOn(performance, 'now').mockImplementation(waited);
  await expect(sample.result(sample.jobId, { wait: true, timeout: 60 })).rejects.toMatchObject({
    code: 'NOT_READY',
    message: expect.stringContaining('after 60 s'),
  });
  expect(waited()).toBeCloseTo(60_000);
  expect(pauses.slice(0, 3)).toEqual([250, 375, 562.5]);
  expect(Math.max(...pauses)).toBe(10_000);
});

const MATRICES = ['a', 'b'].map((digit) => digit.repeat(32));

/** Requests of two chunks each, for two matrices in turn, in a bucket that notes what it is asked. */
async function bucketWith(count) {
  const store = (bucket.store = Object.assign(new MemoryStore(), { now: Date.now() }));
  const ids = Array.from({ length: count }, (_, at) => at.toString(16).padStart(32, '0'));
  for (const [at, id] of ids.entries()) {
    const request = { keyId: 'c'.repeat(64), matrixId: MATRICES[at % 2], chunkCount: 2 };
    await writeDocument(store, names.request(id), request);
  }
  const asked = { get: [], tail: [], list: [] };
  for (const verb of Object.keys(asked)) {
    const call = store[verb].bind(store);
    store[verb] = (name, length) => (asked[verb].push(name), call(name, length));
  }
  const finish = (id) => writeDocument(store, names.done(id));
  const fail = (id, attempt = 0) =>
    writeDocument(store, names.failure(id, attempt), { code: 'X', message: 'no luck' });
  return { store, ids, asked, finish, fail };
}

test('a wait for 10,000 jobs has one bar, and asks nothing more about those seen done', async () => {
  const { store, ids, asked, finish } = await bucketWith(10_000);
  // A hundred jobs end between two rounds, some of them ahead of their turn.
  const order = ids.map((_, at) => ids[at ^ 3]);
  const shown = [];
  const onProgress = (progress) => {
    shown.push(progress);
    order.splice(0, 101).forEach(finish);
  };
  const { get } = store;
  const [seenDone, askedAgain] = [new Set(), []];
  store.get = async (name) => {
    if (seenDone.has(name)) askedAgain.push(name);
    const bytes = await get(name);
    if (bytes && name.endsWith('done.json')) seenDone.add(name);
    return bytes;
  };
  await awaitDone(bucketHost(store), ids, { wait: true, onProgress });
  expect([seenDone.size, askedAgain]).toEqual([10_000, []]);
  expect(pauses).toHaveLength(100);
  expect(asked.list.length).toBeLessThanOrEqual(4 * pauses.length);
  expect(asked.get.length).toBeLessThanOrEqual(10_000 + 42 * pauses.length);
  expect(asked.tail.length).toBeLessThanOrEqual(100 * pauses.length);

  expect(new Set(shown.map(({ phase, total }) => `${phase} ${total}`))).toEqual(
    new Set(['evaluate 20000']),
  );
  const steps = shown.map(({ done }) => done);
  expect(steps).toEqual(steps.toSorted((left, right) => left - right));
  expect(steps.at(-1)).toBeGreaterThan(19_800);
});

test('a wait for many jobs ends at a failure or a damaged mark, and says how far they are', async () => {
  const { store, ids, finish, fail } = await bucketWith(20);
  await Promise.all(ids.slice(0, 17).map(finish));
  const wait = (options) => awaitDone(bucketHost(store), ids, options);
  await expect(wait({})).rejects.toThrow(`at least 17 of 20 jobs are done, but job ${ids[17]} is`);
  await fail(ids[17]);
  await expect(wait({ wait: true })).rejects.toThrow(`job ${ids[17]} failed: no luck`);
  await store.put(names.done(ids[17]), Buffer.from('junk'));
  await expect(wait({ wait: true })).rejects.toThrow(/failed: .*done.json is damaged/);
});

test('a wait notices a failure behind jobs that still run, unless it was retried', async () => {
  const { store, ids, fail } = await bucketWith(300);
  await Promise.all([fail(ids[20]), fail(ids[250]), writeDocument(store, names.retry(ids[20], 1))]);
  const wait = (onProgress = undefined) =>
    awaitDone(bucketHost(store), ids, { wait: true, onProgress });
  await expect(wait()).rejects.toThrow(`job ${ids[250]} failed: no luck`);
  expect(pauses).toHaveLength(2);

  await writeDocument(store, names.retry(ids[250], 1));
  await expect(wait(() => fail(ids[20], 1))).rejects.toThrow(`job ${ids[20]} failed: no luck`);
  expect(pauses).toHaveLength(2 + 3);
});

test('status takes one listing and two reads for each finished job, and can be narrowed', async () => {
  const { store, ids, asked, finish, fail } = await bucketWith(200);
  await Promise.all(ids.slice(2).map(finish));
  const at = { store: 's3://memory' };
  const jobs = await statusBatch({ ...at, ids: ids.slice(2) });
  expect([asked.list.length, asked.get.length]).toEqual([1, 2 * 198]);
  const submitted = new Date(store.now).toISOString();
  expect(jobs[1]).toMatchObject({ id: ids[3], state: 'done', matrixId: MATRICES[1], submitted });

  await fail(ids[1]);
  const listed = async (only) => (await listJobs({ ...at, ...only })).map(({ jobId }) => jobId);
  expect(await listed({ state: 'failed' })).toEqual([ids[1]]);
  expect(await listed({ matrixId: MATRICES[1] })).toEqual(ids.filter((_, index) => index % 2));
  expect(await listed({ matrixId: MATRICES[0], state: 'running' })).toEqual([ids[0]]);
  await expect(listed({ matrixId: 'A.mtx' })).rejects.toMatchObject({ code: 'BAD_USAGE' });

  const retried = await retryBatch({ ...at, ids: ids.slice(0, 3) });
  expect(retried.map(({ state, retries }) => `${state} ${retries}`)).toEqual([
    'running 1',
    'running 1',
    'done 0',
  ]);
});
