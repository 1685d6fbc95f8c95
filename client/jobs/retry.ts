import { mapBounded, TRANSFERS } from '../../shared/concurrency.js';
import { names, parseRequestName } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { partOf, startCall } from '../hosts/call.js';
import { runnerOf, type Host } from '../hosts/host.js';
import { openHost } from '../hosts/open.js';
import { inGroups } from '../inputs/batch.js';
import type { StoreOptions, TidyOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import type { Selection } from './selection.js';
import { statusIn, type JobStatus } from './state.js';
import { statusesIn, type VectorStatus } from './status.js';
import { parseVectorId } from './vector-ids.js';

export interface RetryOptions extends StoreOptions, WorkOptions, TidyOptions {}

/**
 * Redoes what a failed or stalled job is missing, and returns its status. A finished job is left
 * alone. On a directory store the job has ended, done or failed, when it returns.
 */
export async function retry(id: string, options: RetryOptions): Promise<JobStatus> {
  checkOptions('retry', options);
  const host = await openHost(options);
  const job = await statusIn(host, parseVectorId(id).jobId);
  await retryJobs(host, [job], options);
  return statusIn(host, job.jobId);
}

export interface RetryBatchOptions extends RetryOptions, Selection {}

/**
 * Retries many jobs, and returns the status of each vector. In a bucket, a job that is running is
 * started again only if `ids` names it, since most of a large batch are just waiting their turn.
 */
export async function retryBatch(options: RetryBatchOptions): Promise<VectorStatus[]> {
  checkOptions('retry', options);
  const host = await openHost(options);
  const states = ['done', 'failed', ...(options.ids || host.runsHere ? ['running'] : [])];
  const vectors = (await statusesIn(host, options)).filter(({ state }) => states.includes(state));
  await retryJobs(host, [...new Map(vectors.map((it) => [it.jobId, it])).values()], options);
  return statusesIn(host, options);
}

/** A typical chunk in the cost model's milliseconds. Without the pattern file no more is known. */
const CHUNK_WORK = 40;

async function retryJobs(
  host: Host,
  jobs: readonly Omit<VectorStatus, 'id'>[],
  options: RetryOptions,
): Promise<void> {
  const run = runnerOf(host, options);
  const unfinished = jobs.filter(({ state }) => state !== 'done');
  const chunks = unfinished.reduce((sum, job) => sum + job.chunks - job.chunksDone, 0);
  using call = startCall(host.store, host.runsHere ? CHUNK_WORK * chunks : 0, options);
  for (const [index, some] of inGroups(unfinished, TRANSFERS).entries()) {
    options.signal?.throwIfAborted();
    const starts = await mapBounded(some, TRANSFERS, async ({ jobId }) => ({
      jobId,
      attempt: await requestRetry(host.store, jobId),
    }));
    await run(starts, partOf(call, index * TRANSFERS, some.length, unfinished.length));
  }
  if (options.tidy)
    await host.tidy!(jobs.flatMap((job) => (job.state === 'done' ? job.jobId : [])));
}

/** On AWS the new object's bucket event starts the attempt. Earlier failures then no longer count. */
export async function requestRetry(store: Store, jobId: string): Promise<number> {
  const retries = await store.list(names.retries(jobId));
  const attempts = retries.map(({ name }) => parseRequestName(name)?.attempt ?? 0);
  const attempt = 1 + attempts.reduce((last, it) => Math.max(last, it), 0);
  await writeDocument(store, names.retry(jobId, attempt));
  return attempt;
}
