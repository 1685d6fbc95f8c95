import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { inspect } from '../../client/index.js';
import { MAX_DELIVERIES } from '../../shared/protocol/limits.js';
import { names } from '../../shared/protocol/names.js';
import { seeded, withRowLengths } from '../support/plain.js';
import { Cloud } from './support/cloud.js';
import type { Fault, MadeCall } from './support/gateway.js';
import { Parties } from './support/parties.js';

const COLUMNS = 3000;
const random = seeded(3);
const newVector = (): number[] => random.integers(COLUMNS, 1000);

let cloud: Cloud;
let parties: Parties;
let chunks: number;

beforeAll(async () => {
  cloud = await Cloud.start();
  // Rows of very different lengths make several small chunks.
  const lengths = [COLUMNS, ...Array(60).fill(100), ...Array(4096).fill(1)];
  const matrix = withRowLengths(lengths, COLUMNS, random);
  parties = await Parties.publish(cloud, matrix, { numbers: 'integer', holder: 'vector' });
  chunks = (await inspect(matrix)).chunks;
  expect(chunks).toBeGreaterThan(1);
});
afterAll(() => cloud?.stop());
afterEach(async () => {
  cloud.gateway.fault = () => undefined;
  cloud.duplicate = () => false;
  await cloud.settle();
  expect(cloud.gateway.refused).toEqual([]);
});

const deliveries = (to: string, jobId: string): string[] =>
  cloud.messages.flatMap((it) => (it.to === to && it.body.includes(jobId) ? it.body : []));

/** Breaks each read of chunk 1 of the first job that gets so far. Returns a way to learn its id. */
function poisonOneJob(fault: Fault): () => string {
  let poisoned: string | undefined;
  cloud.gateway.fault = ({ role, name }) => {
    const jobId = role === 'Multiply' && /^vectors\/(\w+)\/chunks\/1$/.exec(name ?? '')?.[1];
    return jobId && jobId === (poisoned ??= jobId) ? fault : undefined;
  };
  return () => poisoned!;
}

it('gets 20 concurrent jobs right, with duplicates, killed workers and failed requests', async () => {
  const chance = seeded(4);
  const [duplicated, killed] = [new Set<string>(), new Set<string>()];
  cloud.duplicate = (body) => !duplicated.has(body) && !!duplicated.add(body);

  // A function dies at every so many of its calls, but once at most for each task, so that no task
  // can use up its deliveries. The periods are prime, so the deaths fall on every kind of call.
  const periods = { Dispatch: 23, Multiply: 61, Aggregate: 37 };
  const counts = { Dispatch: 0, Multiply: 0, Aggregate: 0 };
  const deaths: string[] = [];
  cloud.gateway.fault = ({ role, caller }: MadeCall) => {
    const task = cloud.working.get(caller)!;
    if (role in periods && !killed.has(task) && ++counts[role] % periods[role] === 0) {
      killed.add(task);
      deaths.push(role);
      return deaths.length % 2 ? 'kill after' : 'kill before';
    }
    return chance.next() < 0.03 ? [500, 503][chance.integer(0, 1)] : undefined;
  };

  // Nothing starts until all are in, so that the jobs overlap however slow the uploads are.
  const vectors = Array.from({ length: 20 }, newVector);
  const jobIds = await cloud.whilePaused(() => parties.submit(...vectors));
  await cloud.settle();
  for (const [index, x] of vectors.entries()) {
    await parties.expectProduct(jobIds[index], x);
    expect(deliveries('Multiply', jobIds[index]).length).toBeGreaterThanOrEqual(2 * chunks);
    expect(deliveries('DeadLetter', jobIds[index])).toEqual([]);
  }
  expect(new Set(deaths)).toEqual(new Set(Object.keys(periods)));
}, 900_000);

it.each<[string, Fault, string]>([
  ['fails', 400, '400 InjectedFault'],
  ['kills its worker', 'kill before', 'the function timed out, crashed'],
])('fails a job through the dead letters when a chunk always %s', async (_, fault, cause) => {
  const poisoned = poisonOneJob(fault);
  const vectors = [newVector(), newVector()];
  const jobIds = await parties.submit(...vectors);
  await cloud.settle();
  const bad = jobIds.indexOf(poisoned());
  const jobId = jobIds[bad];

  const task = { step: 'multiply', jobId, attempt: 0, chunk: 1 };
  expect(deliveries('DeadLetter', jobId).map((body) => JSON.parse(body))).toEqual([task]);
  expect(deliveries('Multiply', jobId)).toHaveLength(chunks - 1 + MAX_DELIVERIES);
  const message = expect.stringMatching(new RegExp(`multiply-1 used up its tries: .*${cause}`));
  expect(await parties.status(jobId)).toMatchObject({ state: 'failed', cause: message });
  await expect(parties.result(jobId)).rejects.toMatchObject({ code: 'JOB_FAILED', message });
  await parties.expectProduct(jobIds[1 - bad], vectors[1 - bad]);

  cloud.gateway.fault = () => undefined;
  await parties.retry(jobId);
  await parties.expectProduct(jobId, vectors[bad]);
  const redone = deliveries('Multiply', jobId).slice(chunks - 1 + MAX_DELIVERIES);
  expect(redone.map((body) => JSON.parse(body))).toEqual([{ ...task, attempt: 1 }]);
});

it('asks for a failed task again within seconds, and then for minutes', async () => {
  const earlier = cloud.gateway.calls.length;
  poisonOneJob(400);
  await parties.submit(newVector());
  await cloud.settle();
  const pauses = cloud.gateway.calls.slice(earlier).flatMap(({ pause }) => pause ?? []);
  expect(pauses).toEqual([5, 20, 80, 320, 20]);
  expect(pauses).toHaveLength(MAX_DELIVERIES);
  expect(cloud.logs.join()).not.toContain('message left');
});

it('finishes a job although a failed task cannot be handed back', async () => {
  let reads = 0;
  cloud.gateway.fault = ({ role, name, pause }) =>
    pause || (role === 'Multiply' && name?.startsWith('vectors/') && reads++ === 0)
      ? 400
      : undefined;
  const x = newVector();
  const [jobId] = await parties.submit(x);
  await parties.expectProduct(jobId, x);
  expect(deliveries('Multiply', jobId)).toHaveLength(chunks + 1);
  expect(cloud.logs.join()).toContain("message left to its queue's timeout");
});

it('fails a job through the dead letters when its bucket event is never handled', async () => {
  cloud.gateway.fault = ({ role }) => (role === 'Dispatch' ? 400 : undefined);
  const [jobId] = await parties.submit(newVector());
  await expect(parties.result(jobId)).rejects.toThrow(/dispatch used up its tries/);
});

it('fails a job at its first delivery when an object is damaged', async () => {
  poisonOneJob('damage');
  const [jobId] = await parties.submit(newVector());
  await expect(parties.result(jobId)).rejects.toThrow(`${names.vectorStack(jobId, 1)} is damaged`);
  await cloud.settle();
  expect(deliveries('Multiply', jobId)).toHaveLength(chunks);
  expect(deliveries('DeadLetter', jobId)).toEqual([]);
});

it('fails a job whose vector has expired, and says so', async () => {
  const jobId = await cloud.whilePaused(async () => {
    const [jobId] = await parties.submit(newVector());
    const object = { Bucket: cloud.bucket, Key: names.vectorStack(jobId, 0) };
    await cloud.emulator.s3.send(new DeleteObjectCommand(object));
    return jobId;
  });
  await expect(parties.result(jobId)).rejects.toThrow(/has expired or was deleted; submit/);
});
