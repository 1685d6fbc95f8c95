import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { bucketHost } from '../../client/hosts/host.js';
import { multiplyBatch } from '../../client/index.js';
import { openOutbox } from '../../client/jobs/outbox.js';
import { noteSending, readReceipt } from '../../client/receipts/receipt-file.js';
import { names } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import { MemoryStore } from '../faults/support/memory-store.js';
import { temporaryDirectory } from '../support/files.js';
import { coo } from '../support/plain.js';

vi.mock('../../client/receipts/receipt-file.js', { spy: true });

test('a result past the limit is refused before any work', async () => {
  const onProgress = vi.fn();
  const vectors = Array(100_000).fill(new Float64Array(8).fill(1));
  await expect(
    multiplyBatch(coo(1_000_000, 8, [[0, 0, 1]]), vectors, { onProgress }),
  ).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringMatching(/at most 268 vectors at a time/),
  });
  expect(onProgress).not.toHaveBeenCalled();
});

test('a signal ends the search for the range of a large batch', async () => {
  const vectors = Array(250)
    .fill([1])
    .concat([[2 ** 60]]);
  const signal = AbortSignal.timeout(1);
  // Only a search that ran to its end would find the last vector out of range.
  await expect(
    multiplyBatch(coo(1_000_000, 1, [[0, 0, 1]]), vectors, { signal }),
  ).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a large receipt is written a few times, and still tells where its batch stopped', async () => {
  const store = new MemoryStore();
  const pattern = { keyId: 'a'.repeat(64), matrixId: 'b'.repeat(32), plan: {} };
  await writeDocument(store, names.matrix(pattern.matrixId));
  const batch = Array.from({ length: 640 }, (_, at) => ({ x: Float64Array.of(at), name: '' }));
  const options = { receipt: join(temporaryDirectory(), 'receipt'), onWarning: vi.fn() };
  const open = () => openOutbox(bucketHost(store), pattern, batch, options);
  const send = async ({ jobs, note }, end) => {
    for (const [at, { jobId }] of jobs.slice(0, end).entries()) {
      await note({ sent: at, begun: at + 1 });
      await writeDocument(store, names.request(jobId));
      await note({ sent: at + 1, begun: at + 1 });
    }
  };

  await send(await open(), 333);
  expect((await readReceipt(options.receipt)).begun).toBeGreaterThan(333);
  const resumed = await open();
  expect(resumed.jobs.map(({ state }) => state)).toEqual(
    batch.map((_, at) => (at < 333 ? 'sent' : 'unsent')),
  );
  await send(resumed, 640);
  expect(await readReceipt(options.receipt)).toMatchObject({ sent: 640, begun: 640 });
  expect(vi.mocked(noteSending).mock.calls.length).toBeLessThan(40);
  expect(options.onWarning).not.toHaveBeenCalled();
});
