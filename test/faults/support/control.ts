/**
 * One seeded life of a matrix. In bad weather, jobs race with each other for a quota, and with updates,
 * removals, and a vector owner who puts new vectors under old ids. With several owners, their shares
 * race with all of these and with each other.
 */
import assert from 'node:assert/strict';
import { bucketHost } from '../../../client/hosts/host.js';
import { statusIn } from '../../../client/jobs/state.js';
import { requestRetry } from '../../../client/jobs/retry.js';
import { removeFrom } from '../../../client/housekeeping/remove.js';
import { commit } from '../../../client/roles/revisions.js';
import { range } from '../../../shared/concurrency.js';
import { readAdmission, readDecisions, readLatest } from '../../../shared/protocol/ledger.js';
import { folderOf, names, PREFIX } from '../../../shared/protocol/names.js';
import { writeDocument } from '../../../shared/protocol/objects.js';
import { CALM, Cloud } from './cloud.js';
import { MemoryStore } from './memory-store.js';
import { plainMatrix, sumOfShares } from './plain-jobs.js';
import { badWeather, pick, randomFor } from './schedule.js';
import { checkShareHistory, isComplete } from './share-history.js';

const QUIET = { onWarning: () => undefined };
const PAID_OR_ANSWERED = /^ledger\/\w+\/(claims|tickets|jobs)\/|\/blocks\/|\/done\.json$/;

export async function runLife(seed, tally = {}, owners = undefined) {
  const random = randomFor(seed);
  const count = (kind, more = 1) => (tally[kind] = (tally[kind] ?? 0) + more);
  const vectorsPerJob = pick(random, [undefined, undefined, 3]);
  const each = vectorsPerJob ?? 1;
  const firstQuota = pick(random, [undefined, 1, 2, 3, 4]) * each + each - 1 || undefined;
  const chunkCounts = range(random.integer(1, 2)).map(() => random.integer(1, 2));
  const manifest = { vectorsPerJob, owners, quota: firstQuota };
  const matrix = await plainMatrix(random, chunkCounts, undefined, manifest);
  const { keyId, matrixId } = matrix;
  const pattern = { keyId, matrixId, plan: { vectorsPerJob, shares: owners && { owners } } };
  const first = owners && matrix.newId();
  if (firstQuota || owners) {
    const shares = owners && [first, ...Array(owners - 1).fill(null)];
    const revision = { shares, vectorsPerJob, quota: firstQuota };
    await writeDocument(matrix.store, names.revision(matrixId, 0), revision);
  }
  const values = new Map([
    [first, await matrix.writeValues(matrix.store, folderOf(matrixId, first))],
  ]);
  const cloud = new Cloud({ objects: matrix.store.objects, arithmetic: matrix.arithmetic }, random);
  const { store } = cloud;
  const recordsUnder = (prefix) =>
    store.namesUnder(prefix).map((name) => JSON.parse(store.objects.get(name).bytes));
  const codeOf = (failure) => JSON.parse(store.objects.get(failure).bytes).code;
  const revisions = () => recordsUnder(`${names.decisions(matrixId)}revision-`);

  /** By id: every vector put under it, and the state of things when its request first appeared. */
  const jobs = new Map();
  const sightings = [];
  cloud.onWrite = (name) => {
    store.now++;
    const jobId = /^\w+\/(\w+)/.exec(name)[1];
    if (name === names.request(jobId)) {
      jobs.get(jobId).since ??= revisions().length;
      jobs.get(jobId).tooLate ??= store.objects.has(names.tombstone(matrixId));
    }
    if (owners && !isComplete(revisions().at(-1))) {
      assert.doesNotMatch(name, PAID_OR_ANSWERED, `${name} came before all shares were in`);
    }
    if (name.includes('/status/failed-') && codeOf(name) === 'SHARES_MISSING') {
      count('SHARES_MISSING');
      const latestThen = revisions()[jobs.get(jobId).since - 1];
      assert.ok(!isComplete(latestThen), 'a job was refused though all shares were in');
    }
    const block = /\/blocks\/(\d+)$/.exec(name)?.[1];
    if (block) sightings.push([jobId, Number(block), new Map([[name, store.objects.get(name)]])]);
  };

  /** Users wait a random while, make their calls, and may meet the refusals that are named. */
  const act = (call, ...refusals) =>
    cloud.user(async (own) => {
      for (let wait = pick(random, [0, 0, 10, 30]); wait > 0; wait--) await own.has('idle');
      await call(own).catch((error) => {
        if (!refusals.includes(error.code)) throw error;
      });
    });
  const putVector = async (own, jobId) => {
    const staged = new MemoryStore();
    jobs.get(jobId).vectors.push(await matrix.writeJob(staged, jobId));
    for (const [name, { bytes }] of staged.objects) await own.put(name, bytes);
  };
  const removing = new Set();
  let updates = false;
  const newUpload = async () => {
    const upload = matrix.newId();
    values.set(upload, await matrix.writeValues(store, folderOf(matrixId, upload)));
    return upload;
  };
  /** Every try to publish or update a share, with what its owner was told, if anything. */
  const offers = [];
  const offer = async (own, change) => {
    const noted = { ...change };
    offers.push(noted);
    noted.told = await commit(own, pattern, change).then(
      () => 'accepted',
      (error) => {
        if (!['IN_USE', 'NOT_FOUND'].includes(error.code)) throw error;
        return error.code;
      },
    );
  };
  const ACTS = {
    submit() {
      const jobId = matrix.newId();
      jobs.set(jobId, { vectors: [] });
      act((own) => putVector(own, jobId));
      return jobId;
    },
    async plant() {
      const jobId = ACTS.submit();
      jobs.get(jobId).planted = true;
      await matrix.plantPartial(store, jobId);
    },
    async share() {
      const change = { upload: await newUpload(), share: random.integer(2, owners) };
      act((own) => offer(own, change));
    },
    async update() {
      const upload = await newUpload();
      updates = true;
      if (owners) {
        const share = random.integer(1, owners);
        return act((own) => offer(own, { upload, share, update: true }));
      }
      act(async (own) => {
        await commit(own, pattern, { upload });
        assert.ok(
          revisions().some((it) => it.upload === upload),
          'an update was lost',
        );
      }, 'NOT_FOUND');
    },
    raise() {
      const quota = firstQuota + random.integer(1, 2 * each);
      updates = true;
      if (firstQuota) act((own) => commit(own, pattern, { quota }), 'NOT_FOUND', 'BAD_USAGE');
    },
    retry: (jobId) => act((own) => requestRetry(own, jobId)),
    remove(id) {
      removing.add(id);
      act((own) => removeFrom(bucketHost(own), [id], QUIET), 'NOT_FOUND');
    },
    cheat(jobId) {
      jobs.get(jobId).cheated = true;
      act(async (own) => {
        for (const prefix of [PREFIX.requests, PREFIX.vectors, PREFIX.partials, PREFIX.results]) {
          for (const name of store.namesUnder(prefix + jobId)) {
            if (random.next() < 0.8) await own.delete(name);
          }
        }
        await putVector(own, jobId);
        await requestRetry(own, jobId);
      });
    },
  };

  const removesMatrix = random.next() < 0.25;
  for (const round of range(3)) {
    cloud.weather = random.next() < 0.3 ? { ...CALM, concurrency: 16 } : badWeather(random, store);
    for (let more = random.integer(1, 3); more > 0; more--) ACTS.submit();
    if (owners) {
      for (let more = random.integer(1, owners + 1); more > 0; more--) await ACTS.share();
      if (random.next() < 0.3) await ACTS.plant();
    }
    for (let more = random.integer(0, 4); more > 0; more--) {
      await ACTS[pick(random, ['update', 'update', 'raise', 'retry', 'remove', 'cheat'])](
        pick(random, [...jobs.keys()]),
      );
    }
    if (removesMatrix && round === 1) ACTS.remove(matrixId);
    await cloud.drain();
    // Between rounds no upload is under way, so any age will do.
    if (random.next() < 0.4) {
      const old = { abandoned: true, olderThan: 0 };
      const swept = await removeFrom(bucketHost(store), [], old, store.now);
      count('sweptValues', swept.filter(({ kind }) => kind === 'values').length);
    }
  }

  // In calm weather, finish every share, update and removal, and retry every job.
  cloud.weather = CALM;
  for (const at of owners && !removesMatrix ? range(owners) : []) {
    if (revisions().at(-1).shares[at]) continue;
    await offer(store, { upload: await newUpload(), share: at + 1 });
  }
  if (updates && !removesMatrix) await commit(store, pattern, {});
  for (const id of removing) {
    await removeFrom(bucketHost(store), [id], QUIET).catch((it) =>
      assert.equal(it.code, 'NOT_FOUND'),
    );
    const left = [...store.objects.keys()].filter((it) => it.includes(id) && !/^ledger/.test(it));
    assert.deepEqual(left, [], 'a removal left something');
  }
  const present = [...jobs.keys()].filter((jobId) => store.objects.has(names.request(jobId)));
  for (const jobId of present) await cloud.retry(jobId);
  await cloud.drain();

  if (owners) {
    checkShareHistory(revisions(), offers);
    count('IN_USE', offers.filter(({ told }) => told === 'IN_USE').length);
  }
  const { quota } = await readLatest(store, matrixId, await readDecisions(store, matrixId));
  const quotas = revisions().map((it) => it.quota ?? 0);
  assert.deepEqual(
    quotas,
    quotas.toSorted((a, b) => a - b),
    'a quota did not carry over',
  );
  const holders = recordsUnder(names.tickets(matrixId)).map(({ jobId }) => jobId);
  assert.equal(new Set(holders).size, holders.length, 'a job paid twice');
  const room = quota ? Math.floor(quota / each) : Infinity;
  const answered = new Set(sightings.map(([jobId]) => jobId));
  assert.ok(answered.size <= room, 'the quota was exceeded');

  for (const jobId of answered) {
    const { vectors, since, tooLate, cheated } = jobs.get(jobId);
    assert.ok(!tooLate, 'a removed matrix took a job');
    const { upload, revision } = await readAdmission(store, { keyId, matrixId, jobId });
    const shares = revisions()[revision]?.shares;
    const uploads = [undefined, ...revisions().map((it) => it.upload)];
    const isCurrent = owners ? revision >= since - 1 : uploads.slice(since).includes(upload);
    assert.ok(isCurrent, 'a job used values that had been replaced');
    const used = owners ? sumOfShares(shares.map((it) => values.get(it))) : values.get(upload);
    // Before its admission a cheat may mix its uploads, so it is held only to one answer per block.
    const answers = new Map();
    for (const [, block, objects] of sightings.filter(([id]) => id === jobId)) {
      const [{ bytes }] = objects.values();
      assert.deepEqual(bytes, answers.get(block) ?? bytes, 'one id got two answers');
      answers.set(block, bytes);
      if (cheated) continue;
      await matrix.check(new MemoryStore(objects), jobId, used, vectors[0], [block]);
    }
    const isUpdated = owners
      ? offers.some((it) => it.update && shares.includes(it.upload))
      : upload;
    count(isUpdated ? 'updatedJobs' : 'firstJobs');
  }
  for (const jobId of present) {
    const { state, causeCode, cause } = await statusIn(bucketHost(store), jobId, store.now);
    count(state === 'done' ? 'done' : causeCode);
    if (jobs.get(jobId).cheated || removesMatrix) continue;
    if (jobs.get(jobId).planted && causeCode === 'MISPLACED') {
      count('plantedPartials');
    } else if (state === 'done') {
      assert.equal(store.namesUnder(names.resultBlocks(jobId)).length, chunkCounts.length);
    } else {
      assert.equal(causeCode, 'QUOTA_EXCEEDED', `an honest job failed: ${cause}`);
      assert.equal(holders.length, room, 'a job was refused while the quota had room');
      assert.ok(!holders.includes(jobId), 'a job paid and was refused');
    }
  }

  // An id that is sent again, over whatever a removal has left of it, comes to an end without a retry.
  for (const jobId of jobs.keys()) {
    store.objects.delete(names.request(jobId));
    for (const name of [...store.objects.keys()]) {
      const isOwn = name.includes(jobId) && !name.startsWith(PREFIX.ledger);
      if (isOwn && random.next() < 0.7) store.objects.delete(name);
    }
    store.now++;
    cloud.user((own) => putVector(own, jobId));
  }
  await cloud.drain();
  for (const jobId of jobs.keys()) {
    const { state } = await statusIn(bucketHost(store), jobId, store.now);
    assert.notEqual(state, 'running', 'a job that was sent again has no end');
  }
  for (const [kind, more] of Object.entries({ lives: 1, ...cloud.counts })) count(kind, more);
}
