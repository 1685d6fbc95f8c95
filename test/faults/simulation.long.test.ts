// `npm run test:simulation` is the long run. HE_SPMV_TEST_SEED chooses other schedules.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createArithmetic } from '../../shared/he/evaluate.js';
import { Meter } from '../../shared/he/meter.js';
import { GROUP_SIZE, PREFIX } from '../../shared/protocol/names.js';
import { kindsOf } from '../formats/sample-plans.js';
import { filesUnder, freshSamples } from '../formats/sample.js';
import { schedules } from './support/length.js';
import { CALM, Cloud, FAULTS } from './support/cloud.js';
import { MemoryStore } from './support/memory-store.js';
import { plainJobs } from './support/plain-jobs.js';
import {
  endingJob,
  largeJob,
  randomFor,
  runSchedule,
  settle,
  smallJobs,
} from './support/schedule.js';

const LONG = import.meta.env.MODE === 'long';
const FIRST_SEED = Number(process.env.HE_SPMV_TEST_SEED ?? 1);
// Version 3 changes only the pattern file, which the functions never see.
const KINDS = [...kindsOf(1), ...kindsOf(2)];
const open = freshSamples(...KINDS);

async function runMany(label, count, makeScenario) {
  const tally = {};
  for (let seed = FIRST_SEED; seed < FIRST_SEED + count; seed++) {
    await runSchedule(seed, makeScenario, tally).catch((cause) => {
      throw new Error(`with HE_SPMV_TEST_SEED=${seed}: ${cause.message}`, { cause });
    });
  }
  if (LONG) process.stdout.write(`${label}: ${JSON.stringify(tally)}\n`);
  return tally;
}

/** A sample's job as it was submitted. Its result is decrypted by the library. */
async function encryptedJob(kind) {
  const sample = open(kind);
  sample.remove(PREFIX.partials, PREFIX.results, PREFIX.ledger, `requests/${sample.jobId}`);
  const uploads = new MemoryStore();
  for (const name of filesUnder(sample.store)) {
    await uploads.put(name, readFileSync(sample.pathOf(name)));
  }
  const check = async (store) => {
    sample.remove(PREFIX.results);
    for (const name of store.namesUnder(PREFIX.results)) {
      mkdirSync(dirname(sample.pathOf(name)), { recursive: true });
      writeFileSync(sample.pathOf(name), await store.get(name));
    }
    sample.expectRight(await sample.result());
  };
  const jobs = [{ jobId: sample.jobId, check }];
  return { objects: uploads.objects, arithmetic: createArithmetic(new Meter()), jobs };
}

describe(
  'every schedule ends in the right result',
  { timeout: LONG ? 3_600_000 : undefined },
  () => {
    it('for small jobs', async () => {
      const tally = await runMany('small jobs', schedules(10_000, 300), smallJobs);
      // The weather must really have been bad.
      const kinds = ['duplicates', 'failures', 'crashes', 'deadLetters', 'expiries', 'losses'];
      for (const kind of [...kinds, 'stalls', 'retries'])
        expect(tally[kind], kind).toBeGreaterThan(0);
    });

    it('for the last chunks of several groups', () =>
      runMany('last chunks', schedules(500, 15), (random) => endingJob(random)));

    it('for whole jobs of several groups', () =>
      runMany('several groups', schedules(40, 2), (random) => largeJob(random)));

    it.each(KINDS)('under real encryption of %s', async (kind) => {
      const scenario = await encryptedJob(kind);
      await runMany(`encrypted ${kind}`, schedules(50, 4), () => scenario);
    });
  },
);

describe('one fault at each request in turn needs no retry', { timeout: 600_000 }, () => {
  it.each([
    ['integers', () => plainJobs(randomFor(1), [2, 1], 1, 'bfv')],
    ['reals', () => plainJobs(randomFor(2), [1, 2], 1, 'ckks')],
    ['two groups', () => endingJob(undefined, [GROUP_SIZE - 1, 2], [0])],
  ])('for %s', async (label, makeScenario) => {
    const scenario = await makeScenario();
    const run = async (faultOf) => {
      const cloud = new Cloud(scenario, randomFor(FIRST_SEED));
      cloud.weather = { ...CALM, faultOf };
      expect(await settle(cloud, scenario.jobs)).toEqual([]);
      return cloud;
    };
    const { log } = await run(CALM.faultOf);
    // A fault meets every read alike, so the short run of a large job leaves them out.
    const isWanted = (at) => LONG || log.length < 100 || log[at].verb !== 'get';
    const places = [...log.keys()].filter(isWanted);
    for (const place of places) {
      for (const fault of log[place].verb === 'get'
        ? FAULTS.filter((it) => it.effect === 'now')
        : FAULTS) {
        const { counts } = await run((_, index) => (index === place ? fault : undefined));
        expect(counts.failures + counts.crashes).toBe(1);
      }
    }
    if (LONG) process.stdout.write(`${label}: a fault at each of ${places.length} requests\n`);
  });
});
