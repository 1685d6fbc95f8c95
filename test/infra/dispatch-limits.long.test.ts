// Dispatch on a simulated store and clock, held to the stack's timeout and policy. The sizes are large
// enough to take several deliveries. With --mode long they are the stated limits, and counts are printed.
import { afterEach, expect, it, vi } from 'vitest';
import { createCaches } from '../../functions/environment.js';
import { loadInputs } from '../../functions/inputs.js';
import { loadJob } from '../../functions/job.js';
import { runTask } from '../../functions/run-task.js';
import { takeTicket } from '../../functions/tickets.js';
import { range } from '../../shared/concurrency.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { names } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import { MemoryStore } from '../faults/support/memory-store.js';
import { plainMatrix } from '../faults/support/plain-jobs.js';
import { randomFor } from '../faults/support/schedule.js';
import { decide } from './support/policy.js';
import { SlowStore, tailOf } from './support/slow-store.js';
import { Resources } from './support/template.js';

const LONG = import.meta.env.MODE === 'long';
if (LONG) vi.setConfig({ testTimeout: 3_600_000 });

const resources = new Resources();
const { Timeout, Environment } = resources.properties('Lambda::Function', 'ServiceDispatch');
const statements = resources.functionStatements('ServiceDispatch');
const queueOf = (step: string): string => Environment.Variables[`HE_SPMV_${step}_QUEUE_URL`];

afterEach(() => void vi.restoreAllMocks());

function report(what: string, figures: object): void {
  if (LONG) process.stdout.write(`${what}: ${JSON.stringify(figures)}\n`);
}

/** A matrix of one block, whose ciphertexts and whatever else `isThere` names only seem to exist. */
async function published(chunkCount, quota, isThere: (name: string) => boolean = () => false) {
  const chunks = Array(chunkCount).fill({ height: 1, width: 1, depth: 1 });
  const blocks = [{ height: 1, stacks: 1, masked: false, chunks }];
  const matrix = await plainMatrix(randomFor(1), [], 'bgv', { blocks, quota });
  const { keyId, matrixId } = matrix;
  const isUpload = (name: string): boolean => /^(matrices|vectors)\/\w+\/chunks/.test(name);
  const store = new SlowStore(matrix.store.objects, (name) => isUpload(name) || isThere(name));
  vi.spyOn(Date, 'now').mockImplementation(() => store.now);

  /** Delivers a new job's dispatch, each time to a cold function, until it sends no further one. */
  async function dispatchJob() {
    const jobId = matrix.newId();
    await writeDocument(matrix.store, names.request(jobId), { keyId, matrixId, chunkCount });
    store.counts = { reads: 0, writes: 0, pages: 0 };
    let sent = [{ step: 'dispatch', jobId, attempt: 0 }];
    const queue = {
      async send(tasks) {
        const resource = `${queueOf(tasks[0].step.toUpperCase())}.Arn`;
        expect(decide(statements, { action: 'sqs:SendMessage', resource })).toBe('allowed');
        // SqsQueue has 32 requests of 10 messages under way.
        for (let count = 0; count < tasks.length; count += 320) await store.round();
        sent = tasks;
      },
    };
    const seconds: number[] = [];
    let failure;
    while (sent[0]?.step === 'dispatch') {
      const [task] = sent.splice(0);
      const deliver = async () =>
        ({ failure } = await runTask(task, { store, queue, ...createCaches() }));
      seconds.push(await store.time(deliver));
    }
    const longest = Math.max(...seconds);
    expect(longest).toBeLessThan(Timeout);
    for (const [action, name] of store.samples.values()) {
      const resource = `${resources.id('S3::Bucket')}.Arn/${name}`;
      expect(decide(statements, { action, resource }), `${action} ${name}`).toBe('allowed');
    }
    const figures = { ...store.counts, deliveries: seconds.length, longest };
    return { jobId, sent, code: failure?.code, figures };
  }
  return { ...matrix, dispatchJob };
}

const ticketIn = (name: string): number => Number(/\/tickets\/(\d+)/.exec(name)?.[1]);

it('seals a large matrix and its vector over several deliveries, and reads each object once', async () => {
  const count = LONG ? LIMITS.chunks : 30_000;
  const { dispatchJob, store, matrixId } = await published(count, undefined);
  const { jobId, sent, figures } = await dispatchJob();
  report(`the first job of ${count} chunks`, figures);
  expect(sent).toHaveLength(count);
  expect(figures.deliveries).toBeGreaterThan(2);
  expect(figures.reads).toBeLessThan(2.01 * count);

  const environment = { store, ...createCaches() };
  const { seals } = await loadInputs(await loadJob(jobId, environment), environment);
  const isRight = ([name, digest]) => tailOf(name, 32).equals(digest);
  expect(seals!.map((seal) => [...seal].filter(isRight).length)).toEqual([count, count]);
  expect(seals![1].has(names.matrixStack(matrixId, count - 1, 0))).toBe(true);
});

it('finds the last ticket where an earlier release marked no range, and then refuses', async () => {
  const [quota, last] = [LONG ? 1_000_000 : 30_000, 23_456];
  const isTaken = (name: string): boolean => ticketIn(name) >= 0 && ticketIn(name) !== last;
  const { dispatchJob, store, matrixId } = await published(1, quota, isTaken);
  const jobs = [await dispatchJob(), await dispatchJob(), await dispatchJob()];
  jobs.forEach(({ figures }, at) => report(`job ${at + 1} on ${quota} without marks`, figures));
  expect(jobs.map(({ code }) => code)).toEqual([undefined, 'QUOTA_EXCEEDED', 'QUOTA_EXCEEDED']);
  expect(store.namesUnder(names.tickets(matrixId))).toEqual([names.ticket(matrixId, last)]);
  expect(jobs[0].figures.reads + jobs[1].figures.reads).toBeLessThan(1.05 * quota);
  expect(jobs[0].figures.deliveries + jobs[1].figures.deliveries).toBeGreaterThan(3);
  expect(jobs[2].figures).toMatchObject({ deliveries: 1, writes: 1, pages: 2 });
  expect(jobs[2].figures.reads).toBeLessThan(20);
});

it.each([1_000_000, LIMITS.quota])(
  'gives out the last of %i tickets in one delivery where the others are marked, and then refuses',
  async (quota) => {
    const last = Math.floor(quota / 3);
    const { dispatchJob } = await published(1, quota, (name) => {
      const [, first, end] = /\/spent\/(\d+)-(\d+)/.exec(name)?.map(Number) ?? [];
      return first > last || end <= last || (ticketIn(name) >= 0 && ticketIn(name) !== last);
    });
    const jobs = [await dispatchJob(), await dispatchJob()];
    jobs.forEach(({ figures }, at) => report(`job ${at + 1} on ${quota} with marks`, figures));
    expect(jobs).toMatchObject([
      { code: undefined, figures: { deliveries: 1 } },
      { code: 'QUOTA_EXCEEDED', figures: { deliveries: 1 } },
    ]);
    for (const { figures } of jobs) expect(figures.reads).toBeLessThan(500);
  },
);

it('gives every ticket of a quota that is raised twice, and no job searches for long', async () => {
  const store = new MemoryStore();
  let reads = 0;
  store.tail = async (name) => (reads++, store.objects.get(name)?.bytes);
  const matrixId = 'a'.repeat(32);
  const searches: number[] = [];
  const take = async (quota: number) => {
    const jobId = searches.length.toString(16).padStart(32, '0');
    reads = 0;
    await takeTicket({ jobId, matrixId }, quota, { store }, () => {});
    searches.push(reads);
  };
  const quotas = [65, 4097, LONG ? 100_000 : 5000];
  for (const quota of quotas) {
    while (searches.length < quota) await take(quota);
    await expect(take(quota)).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
    expect(range(quota).every((it) => store.objects.has(names.ticket(matrixId, it)))).toBe(true);
  }
  const mean = searches.reduce((sum, count) => sum + count) / searches.length;
  const most = searches.reduce((most, count) => Math.max(most, count));
  report(`reads of a search, over a quota of ${searches.length}`, { mean, most });
  expect(mean).toBeLessThan(15);
  expect(most).toBeLessThan(2000);
});
