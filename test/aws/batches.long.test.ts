import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  listJobs,
  openMatrix,
  resultBatch,
  retryBatch,
  statusBatch,
  submit,
} from '../../client/index.js';
import { expectExact, seeded, withRowLengths } from '../support/plain.js';
import { Cloud } from './support/cloud.js';
import { as, Parties } from './support/parties.js';

let cloud: Cloud;
beforeAll(async () => {
  cloud = await Cloud.start();
});
afterAll(() => cloud?.stop());

test("a batch in a bucket is finished, retried and read, each within its role's policy", async () => {
  const random = seeded(4);
  const matrix = withRowLengths([5, 0, 9], 12, random);
  const vectors = [0, 1, 2, 3].map(() => random.integers(12, 99));
  const { pattern, keys } = await Parties.publish(cloud, matrix, {
    numbers: 'integer',
    holder: 'matrix',
  });
  const [receipt, names] = [`${pattern}.receipt`, ['a', 'b', 'c', 'd']];
  const send = () =>
    as(cloud, 'VectorOwner', (at) => submit(vectors, { ...at, pattern, receipt, names }));
  const states = (jobs) => jobs.map(({ state, retries }) => `${state} ${retries}`);
  const isPut = ({ role, action }) => role === 'VectorOwner' && action === 's3:PutObject';

  // The third request is refused, and the two jobs before it fail.
  let requests = 0;
  cloud.gateway.fault = (call) =>
    call.role === 'Multiply' && call.action === 's3:GetObject' && call.name!.startsWith('vectors/')
      ? 'damage'
      : isPut(call) && call.name!.startsWith('requests/') && ++requests === 3
        ? 400
        : undefined;
  await expect(send()).rejects.toMatchObject({ code: 'IO_FAILED' });
  await cloud.settle();
  cloud.gateway.fault = () => undefined;
  const found = await as(cloud, 'KeyHolder', (at) => statusBatch({ ...at, receipt }));
  expect(states(found)).toEqual(['failed 0', 'failed 0', 'unsent 0', 'unsent 0']);

  await cloud.whilePaused(async () => {
    const before = cloud.gateway.calls.length;
    expect(await send()).toEqual(found.map(({ id }) => id));
    const written = cloud.gateway.calls.slice(before).filter(isPut);
    expect(written.map(({ name }) => name)).toEqual(
      found.slice(2).map(({ id }) => `requests/${id}.json`),
    );
    const retried = await as(cloud, 'KeyHolder', (at) => retryBatch({ ...at, receipt }));
    expect(states(retried)).toEqual(['running 1', 'running 1', 'running 0', 'running 0']);
  });
  const results = await as(cloud, 'KeyHolder', (at) =>
    resultBatch({ ...at, receipt, pattern, keys, wait: true }),
  );
  expect(results.names).toEqual(names);
  vectors.forEach((x, at) => expectExact(results.vectors[at], matrix, x));
  expect(await as(cloud, 'VectorOwner', listJobs)).toHaveLength(4);
  expect(cloud.gateway.refused).toEqual([]);
});

test('an open matrix in a bucket takes overlapping calls, and sees an update and the quota', async () => {
  const random = seeded(5);
  const matrix = withRowLengths([5, 0, 9], 12, random);
  const doubled = { ...matrix, values: matrix.values.map((value) => 2 * value) };
  const vectors = [0, 1].map(() => random.integers(12, 99));
  const kind = { numbers: 'integer', holder: 'vector' } as const;
  const parties = await Parties.publish(cloud, matrix, kind, { quota: 3 });
  const [pattern, keys] = [readFileSync(parties.pattern), parties.keys];
  cloud.admit('Both', 'VectorOwner', 'KeyHolder');
  await using open = await as(cloud, 'Both', (at) => openMatrix({ ...at, pattern, keys }));

  const results = await Promise.all(vectors.map((x) => open.multiply(x)));
  vectors.forEach((x, at) => expectExact(results[at], matrix, x));
  await parties.update(doubled);
  expectExact(await as(cloud, 'Both', () => open.multiply(vectors[0])), doubled, vectors[0]);
  await expect(open.multiply(vectors[1])).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
  expect(cloud.gateway.refused).toEqual([]);
});
