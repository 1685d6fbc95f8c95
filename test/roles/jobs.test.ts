import { utimesSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { status } from '../../client/index.js';
import { bucketHost } from '../../client/hosts/host.js';
import { statusIn } from '../../client/jobs/state.js';
import { deadLetter } from '../../functions/dead-letter.js';
import { noteName, recordCause } from '../../functions/causes.js';
import { MAX_DELIVERIES } from '../../shared/protocol/limits.js';
import { GROUP_SIZE, names, PREFIX } from '../../shared/protocol/names.js';
import { filesUnder, freshSamples } from '../formats/sample.js';
import { CALM, Cloud } from '../faults/support/cloud.js';
import { plainJobs } from '../faults/support/plain-jobs.js';
import { endingJob, largeJob, randomFor, settle } from '../faults/support/schedule.js';

const random = () => randomFor(1);
const FAILURE = { kind: 'failure', effect: 'never' };
const CRASH = { kind: 'crash', effect: 'never' };

function start(scenario) {
  const cloud = new Cloud(scenario, random());
  const [{ jobId }] = scenario.jobs;
  const look = (id = jobId) => statusIn(bucketHost(cloud.store), id, cloud.store.now);
  const written = (prefix) =>
    cloud.log
      .filter(({ verb, name }) => verb === 'put' && name.startsWith(prefix))
      .map(({ name }) => name)
      .sort();
  const spoil = (faultOf) => (cloud.weather = { ...CALM, faultOf });
  return { cloud, jobId, look, written, spoil };
}

describe('the fan-in', () => {
  it.each([[[3]], [[GROUP_SIZE]], [[2 * GROUP_SIZE, 3]]])(
    'costs a chunk two listings of one page and one marker at most, with blocks of %j',
    async (chunkCounts) => {
      const scenario = await largeJob(undefined, chunkCounts);
      const { cloud } = start(scenario);
      await settle(cloud, scenario.jobs);
      const byChunk = scenario.partials.map(() => []);
      for (const request of cloud.log) byChunk[request.task.chunk]?.push(request);
      for (const requests of byChunk) {
        const afterPartial = requests.slice(requests.findIndex(({ verb }) => verb === 'put') + 1);
        expect(afterPartial.map(({ verb }) => verb).join(' ')).toMatch(
          /^list( put list)?( send)?$/,
        );
      }
      const listings = byChunk.flat().filter(({ verb }) => verb === 'list');
      for (const prefix of new Set(listings.map(({ name }) => name))) {
        expect(cloud.store.namesUnder(prefix).length).toBeLessThanOrEqual(GROUP_SIZE);
      }
      // Only those that end together with the last of a group go on to the markers.
      const groups = Math.ceil(byChunk.length / GROUP_SIZE);
      expect(listings.length).toBeLessThanOrEqual(byChunk.length + groups * CALM.concurrency);
    },
  );

  it('takes no stray object for a partial or a marker', async () => {
    const scenario = await endingJob(undefined, [GROUP_SIZE - 1, 3], [0, 1, GROUP_SIZE]);
    const { cloud, jobId, look } = start(scenario);
    for (const prefix of [names.group(jobId, 0), names.groupMarkers(jobId, 0)]) {
      for (const stray of ['Thumbs.db', '0 copy 2'])
        await cloud.store.put(prefix + stray, Buffer.of(0));
    }
    expect(await look()).toMatchObject({ chunks: GROUP_SIZE + 2, chunksDone: GROUP_SIZE - 1 });
    cloud.weather = { ...CALM, concurrency: 1 };
    expect(await settle(cloud, scenario.jobs)).toEqual([]);
  });
});

describe('a message that uses up its tries', () => {
  it.each([
    [
      'fails',
      FAILURE,
      /^multiply-2 used up its tries: cannot get vectors\/.*unavailable; retry the job$/,
    ],
    [
      'crashes',
      CRASH,
      /^multiply-2 used up its tries: the function timed out, crashed .*retry the job$/,
    ],
  ])('marks its job failed when it always %s', async (_, fault, cause) => {
    const { cloud, jobId, look, spoil } = start(await plainJobs(random(), [4]));
    const vector = names.vectorStack(jobId, 2);
    spoil(({ name }) => (name === vector ? fault : undefined));
    await cloud.drain();
    expect(cloud.log.filter(({ name }) => name === vector)).toHaveLength(MAX_DELIVERIES);
    expect(await look()).toMatchObject({
      state: 'failed',
      chunksDone: 3,
      cause: expect.stringMatching(cause),
    });
  });

  it('keeps the way out when the cause is long', async () => {
    const { cloud, jobId, look } = start(await plainJobs(random(), [1]));
    const task = { step: 'aggregate', jobId, attempt: 0 };
    await recordCause(cloud.store, noteName(task), new Error('long '.repeat(9999)));
    await deadLetter(task, cloud);
    expect((await look()).cause).toMatch(/: long long .*; retry the job$/);
  });

  it('does not undo a result', async () => {
    const { cloud, jobId, look } = start(await plainJobs(random(), [1]));
    await cloud.drain();
    await deadLetter({ step: 'multiply', jobId, attempt: 0, chunk: 0 }, cloud);
    expect((await look()).state).toBe('done');
  });
});

describe('retry', () => {
  async function failThenRetry(scenario, spoiled, meanwhile = () => undefined) {
    const run = start(scenario);
    const { cloud, jobId, spoil } = run;
    spoil(({ name }) => (spoiled(jobId).includes(name) ? FAILURE : undefined));
    expect(await settle(cloud, scenario.jobs)).toHaveLength(1);
    meanwhile(run);
    Object.assign(cloud, { weather: CALM, log: [] });
    await cloud.retry(jobId);
    expect(await run.look()).toMatchObject({ state: 'running', retries: 1 });
    expect(await settle(cloud, scenario.jobs)).toEqual([]);
    return run;
  }

  it('redoes the chunks that failed or have expired, and no other', async () => {
    const { jobId, written } = await failThenRetry(
      await largeJob(undefined, [2 * GROUP_SIZE, 3]),
      (jobId) => [names.vectorStack(jobId, 7)],
      ({ cloud, jobId }) => cloud.store.objects.delete(names.partial(jobId, GROUP_SIZE)),
    );
    expect(written(names.partials(jobId))).toEqual(
      [7, GROUP_SIZE].map((chunk) => names.partial(jobId, chunk)),
    );
  });

  it('redoes no chunk and one block when one block was missing', async () => {
    const { jobId, written } = await failThenRetry(
      await plainJobs(random(), [2, 2, 2]),
      (jobId) => [names.resultBlock(jobId, 1)],
    );
    expect(written('')).toEqual([names.resultBlock(jobId, 1), names.done(jobId)]);
  });
});

describe('a job with a damaged upload', () => {
  it('fails on the first delivery, and leaves the jobs beside it alone', async () => {
    const scenario = await plainJobs(random(), [3, 2], 4);
    const { cloud, jobId, look } = start(scenario);
    const vector = names.vectorStack(jobId, 1);
    const { bytes, modified } = cloud.store.objects.get(vector);
    cloud.store.objects.set(vector, { bytes: bytes.subarray(0, -1), modified });
    await cloud.drain();
    expect(await look()).toMatchObject({ state: 'failed', causeCode: 'TRUNCATED' });
    expect(cloud.log.filter(({ name }) => name === vector)).toHaveLength(1);
    expect(cloud.counts.deadLetters).toBe(0);
    for (const other of scenario.jobs.slice(1)) {
      expect((await look(other.jobId)).state).toBe('done');
      await other.check(cloud.store);
    }
  });
});

describe('a job that nothing works on', () => {
  const open = freshSamples('integers');

  it('is reported when a partial expires between the dispatch and the last chunk', async () => {
    const scenario = await plainJobs(random(), [2]);
    const { cloud, jobId, look } = start(scenario);
    const faultOf = ({ verb, name }) => {
      if (verb === 'put' && name.startsWith(PREFIX.partials)) cloud.expire(1);
    };
    cloud.weather = { ...CALM, concurrency: 1, faultOf };
    await cloud.drain();
    cloud.store.now = 60_000 * 24 * 60 - 1;
    expect(await look()).toMatchObject({ state: 'running', chunksDone: 1 });
    cloud.store.now++;
    expect(await look()).toMatchObject({
      state: 'failed',
      cause: 'it has stalled, with no progress for over 24 hours; retry the job',
    });
    cloud.weather = CALM;
    await cloud.retry(jobId);
    expect((await look()).state).toBe('running');
    expect(await settle(cloud, scenario.jobs)).toEqual([]);
  });

  it('ends the wait for its result on a directory, and a retry finishes it', async () => {
    const sample = open();
    sample.remove(PREFIX.results, names.retries(sample.jobId), names.partial(sample.jobId, 0));
    await expect(sample.result()).rejects.toMatchObject({
      code: 'NOT_READY',
      message: expect.stringContaining('retry it if its submit was interrupted'),
    });
    const age = (name) => utimesSync(sample.pathOf(name), 0, Date.now() / 1000 - 3600);
    age(names.request(sample.jobId));
    expect((await status(sample.jobId, sample)).state).toBe('running');
    filesUnder(sample.store).forEach(age);
    await expect(sample.result(sample.jobId, { wait: true })).rejects.toThrow(
      /stalled.* 15 minutes/,
    );
    expect((await sample.retry()).state).toBe('done');
    sample.expectRight(await sample.result());
  });
});
