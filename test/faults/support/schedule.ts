/** One seeded run of jobs through bad weather, and the rules that it must keep. */
import assert from 'node:assert/strict';
import { bucketHost } from '../../../client/hosts/host.js';
import { statusIn } from '../../../client/jobs/state.js';
import { requestRetry } from '../../../client/jobs/retry.js';
import { range } from '../../../shared/concurrency.js';
import { GROUP_SIZE, names, PREFIX } from '../../../shared/protocol/names.js';
import { seeded } from '../../support/plain.js';
import { CALM, Cloud, FAULTS } from './cloud.js';
import { MemoryStore } from './memory-store.js';
import { plainJobs } from './plain-jobs.js';

export const pick = (random, choices) => choices[random.integer(0, choices.length - 1)];

/** The draws of neighbouring seeds would otherwise march in step. */
export const randomFor = (seed) =>
  seeded(Math.imul(seed ^ (seed << 13) ^ 0x5bd1e995, 0x9e3779b1) >>> 0);

/** Up to three jobs of up to four blocks. Some have no chunk at all, a few over 16 in a block. */
export function smallJobs(random) {
  const chunkCounts = range(random.integer(0, 4)).map(() =>
    random.next() < 0.03 ? random.integer(17, 35) : random.integer(1, 3),
  );
  return plainJobs(random, chunkCounts, pick(random, [1, 1, 2, 3]));
}

const LARGE = [[GROUP_SIZE], [GROUP_SIZE - 1, 2], [200, 2 * GROUP_SIZE - 200], [2 * GROUP_SIZE, 3]];
const built = new Map();

/** A job of one full fan-in group or of several, with the partials that a run of it leaves. */
export async function largeJob(random, chunkCounts = pick(random, LARGE)) {
  const key = String(chunkCounts);
  if (!built.has(key)) {
    const scenario = await plainJobs(randomFor(chunkCounts[0]), chunkCounts);
    const cloud = new Cloud(scenario, randomFor(0));
    await cloud.drain();
    const [partials, ledger] = [names.partials(scenario.jobs[0].jobId), PREFIX.ledger].map(
      (prefix) =>
        cloud.store.namesUnder(prefix).map((name) => [name, cloud.store.objects.get(name)]),
    );
    built.set(key, { ...scenario, partials, ledger });
  }
  return built.get(key);
}

/** The same with all but a few chunks done. Every race between groups lies in those last few. */
export async function endingJob(random, chunkCounts = undefined, missing = undefined) {
  const scenario = await largeJob(random, chunkCounts);
  const objects = new Map([...scenario.objects, ...scenario.partials, ...scenario.ledger]);
  const last = scenario.partials.length - 1;
  missing ??= [random.integer(0, last), ...[0, GROUP_SIZE, last].filter(() => random.next() < 0.7)];
  for (const chunk of missing) objects.delete(names.partial(scenario.jobs[0].jobId, chunk));
  return { ...scenario, objects };
}

export function badWeather(random, { objects }) {
  const rate = pick(random, [0, 0.01, 0.05, 0.15, 0.3]);
  // A large job has hundreds of digests and partials to read, and would never get past them.
  const damping = Math.min(1, 30 / objects.size);
  const faults = random.next() < 0.5 ? FAULTS : [pick(random, FAULTS)];
  return {
    concurrency: pick(random, [1, 2, 4, 16, 16]),
    draws: pick(random, [1, 1, 2, 6]),
    duplication: pick(random, [0, 0.1, 0.4]),
    loss: pick(random, [0, 0, 0, 0, 0.03]) * damping,
    expiry: pick(random, [0, 0, 0, 0.02]) * damping,
    faultOf({ verb, name }) {
      const isOneOfMany = verb === 'tail' || (verb === 'get' && name.startsWith(PREFIX.partials));
      return random.next() < rate * (isOneOfMany ? damping : 1) ? pick(random, faults) : undefined;
    },
  };
}

/**
 * Drains the cloud and returns the jobs that have failed. A job may fail only for a reason, and may
 * be silent only if something that it was waiting for has vanished, and then not for ever.
 */
export async function settle(cloud, jobs, tally = {}) {
  const before = { ...cloud.counts };
  const { store } = cloud;
  const records = () => store.namesUnder(PREFIX.results).filter((name) => name.includes('failed'));
  const earlier = records().length;
  await cloud.drain();
  const happened = (...kinds) => kinds.some((kind) => cloud.counts[kind] > before[kind]);
  // Even if the result came after all, a user who was waiting has seen the failure.
  assert.ok(
    records().length === earlier || happened('expiries', 'deadLetters'),
    'a job failed for no reason',
  );
  const failed = [];
  for (const job of jobs) {
    let { state, cause } = await statusIn(bucketHost(store), job.jobId, store.now);
    if (state === 'running') {
      assert.ok(happened('expiries', 'losses'), 'a job hangs');
      ({ state, cause } = await statusIn(
        bucketHost(store),
        job.jobId,
        store.now + 60_000 * 24 * 60,
      ));
      assert.equal(state, 'failed', 'a stalled job is never reported');
      tally.stalls = (tally.stalls ?? 0) + 1;
    }
    if (state === 'done') await job.check(store);
    else {
      assert.match(cause, /retry the job$/);
      failed.push(job);
    }
  }
  return failed;
}

/** Up to two attempts in bad weather. The one after them is calm, and must finish every job. */
export async function runSchedule(seed, makeScenario, tally = {}) {
  const random = randomFor(seed);
  const scenario = await makeScenario(random);
  const cloud = new Cloud(scenario, random);
  let { jobs } = scenario;
  const sightings = [];
  for (const { jobId, check } of jobs) {
    // Users watch and retry while the job is still running.
    if (random.next() < 0.2) cloud.user((store) => requestRetry(store, jobId));
    if (random.next() < 0.3) {
      cloud.user(async (store) => {
        for (let poll = 0; poll < 8; poll++) {
          const { state } = await statusIn(bucketHost(store), jobId, cloud.store.now);
          if (state === 'done') return sightings.push([check, new Map(cloud.store.objects)]);
        }
      });
    }
  }
  const badAttempts = random.integer(1, 2);
  for (let attempt = 0; jobs.length > 0; attempt++) {
    assert.ok(attempt <= badAttempts, 'a calm retry did not finish the job');
    cloud.weather = attempt < badAttempts ? badWeather(random, scenario) : CALM;
    if (attempt > 0) {
      cloud.store.now += 3_600_000;
      cloud.expire(pick(random, [0, 0, 1, 5]));
      for (const { jobId } of jobs) await cloud.retry(jobId);
      tally.retries = (tally.retries ?? 0) + jobs.length;
    }
    jobs = await settle(cloud, jobs, tally);
  }
  // The result was whole at the moment that a user saw the job done.
  for (const [check, objects] of sightings) await check(new MemoryStore(objects));
  const counts = { schedules: 1, requests: cloud.log.length, ...cloud.counts };
  for (const [kind, count] of Object.entries(counts)) tally[kind] = (tally[kind] ?? 0) + count;
}
