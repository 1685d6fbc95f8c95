// What earlier releases stored must open in this one. Mend the code when these fail, never a sample.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { list, listJobs, publish, status } from '../../client/index.js';
import { deadLetter } from '../../functions/dead-letter.js';
import { readDecisions } from '../../shared/protocol/ledger.js';
import { FORMAT_VERSION } from '../../shared/protocol/faults.js';
import { markerSchema } from '../../shared/protocol/manifests.js';
import { names } from '../../shared/protocol/names.js';
import { readDocument } from '../../shared/protocol/objects.js';
import { kindsOf } from './sample-plans.js';
import { expectClose } from '../support/close.js';
import { openSample } from './sample.js';

const ROOT = fileURLToPath(new URL('samples', import.meta.url));
const versions = readdirSync(ROOT).filter((name) => /^v\d+$/.test(name));
const stored = versions.flatMap((version) =>
  readdirSync(join(ROOT, version)).map((kind) => `${version}/${kind}`),
);

it('has samples of every version up to this one', () => {
  const all = Array.from({ length: FORMAT_VERSION }, (_, index) => `v${index + 1}`);
  expect(new Set(versions)).toEqual(new Set(all));
  expect(stored).toEqual(
    expect.arrayContaining(kindsOf(FORMAT_VERSION).map((kind) => `v${FORMAT_VERSION}/${kind}`)),
  );
});

it('keeps the quota, the update, the seals and the removal of a stored ledger', async () => {
  const sample = openSample(join(ROOT, 'v2/ledger'));
  const { matrixId, jobId } = sample;
  const expectLeft = async (quotaLeft) =>
    expect((await list(sample)).matrices).toMatchObject([
      { matrixId, revision: 1, quota: 3, quotaLeft },
    ]);
  await expectLeft(2);
  // Its claim still leads the job to its ticket.
  sample.remove('results', 'partials', names.admission(matrixId, jobId));
  expect(await sample.retry()).toMatchObject({ state: 'done' });
  await expectLeft(2);
  sample.expectRight(await sample.result(await sample.submit()));
  await expectLeft(1);

  const removed = readdirSync(sample.pathOf('ledger')).find((id) => id !== matrixId);
  const decisions = await readDecisions(new DirectoryStore(sample.store), removed);
  expect(decisions).toEqual({ removed: true, revisions: [] });
});

describe.each(stored)('the sample %s', (name) => {
  const open = () => openSample(join(ROOT, name));

  it('decrypts its stored result', async () => {
    const sample = open();
    const { jobId, matrixId } = sample;
    expect(await listJobs(sample)).toMatchObject([{ jobId, matrixId, state: 'done', retries: 1 }]);
    sample.expectRight(await sample.result());
  });

  it('sums its stored partials', async () => {
    const sample = open();
    sample.remove('results', `vectors/${sample.jobId}/chunks`);
    await sample.retry();
    sample.expectRight(await sample.result());
  });

  it('runs its stored job, beside what is left of an earlier run', async () => {
    const sample = open();
    sample.remove('results', names.partial(sample.jobId, 0));
    await sample.retry();
    sample.expectRight(await sample.result());
  });

  it('multiplies its stored matrix by a new vector', async () => {
    const sample = open();
    const x = sample.x.map((value) => -value).reverse();
    sample.expectRight(await sample.result(await sample.submit(x)), x);
  });

  it('reads its failure, error note, retry and marker', async () => {
    const sample = open();
    const { jobId } = sample;
    const store = new DirectoryStore(sample.store);
    for (const record of [names.retry(jobId, 1), names.groupMarker(jobId, 1, 0)]) {
      expect(await readDocument(store, record, markerSchema)).toEqual({});
    }
    const failed = { state: 'failed', cause: expect.stringContaining('the queue is down') };
    sample.remove(names.done(jobId), names.retry(jobId, 1));
    expect(await status(jobId, sample)).toMatchObject(failed);
    sample.remove(names.failure(jobId, 0));
    await deadLetter({ step: 'dispatch', jobId, attempt: 0 }, { store });
    expect(await status(jobId, sample)).toMatchObject(failed);
  });

  it('takes a new matrix under its stored keys, and keeps its pattern file', async () => {
    const sample = open();
    const { keyId, store, pattern, holder } = sample;
    const before = readFileSync(pattern);
    // One entry per row needs no rotation key, of which a sample has few.
    const matrix = {
      rowCount: 2,
      columnCount: 2,
      rowIndices: [0, 1],
      columnIndices: [1, 0],
      values: [5, -7],
    };
    const keys = holder === 'matrix' ? sample.keys : undefined;
    await publish(matrix, { keyId, store, pattern, keys, threads: 1 });
    const y = await sample.result(await sample.submit([3, 4]));
    expectClose(Array.from(y, Number), [20, -21], 7 * 4);
    expect(readFileSync(`${pattern}.${sample.matrixId}`).equals(before)).toBe(true);
  });
});
