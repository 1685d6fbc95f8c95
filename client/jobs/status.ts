/** Watching jobs, which takes no key. */
import { mapBounded } from '../../shared/concurrency.js';
import { notFound } from '../../shared/protocol/objects.js';
import type { Host } from '../hosts/host.js';
import { openHost } from '../hosts/open.js';
import type { StoreOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { absenceOf, requireStoreOf, type Absence } from '../receipts/absence.js';
import { select, type Selection } from './selection.js';
import { listAttempts, LOOKUPS, statusIn, statusOf, warnOfMixedValues } from './state.js';
import type { Done, JobStatus } from './state.js';
import { parseVectorId } from './vector-ids.js';

export type { JobStatus };

export async function status(id: string, options: StoreOptions): Promise<JobStatus> {
  checkOptions('status', options);
  return statusIn(await openHost(options), parseVectorId(id).jobId);
}

/** A vector's id and name, with the status of its job. */
export interface VectorStatus extends Omit<JobStatus, 'state'> {
  readonly id: string;
  /** From the receipt. */
  readonly name?: string;
  /** Only a receipt knows of vectors that are `unsent`, or `gone` because they were removed. */
  readonly state: JobStatus['state'] | Absence;
}

export interface ListJobsOptions extends StoreOptions {
  /** Only those of this matrix, and any whose request is too damaged to tell. */
  readonly matrixId?: string;
  /** Only those in this state. */
  readonly state?: VectorStatus['state'];
}

const isWanted = (job: Omit<VectorStatus, 'id'>, { matrixId, state }: ListJobsOptions): boolean =>
  (!matrixId || !job.matrixId || job.matrixId === matrixId) && (state ?? job.state) === job.state;

/** Every job in the store, oldest first. */
export async function listJobs(options: ListJobsOptions): Promise<JobStatus[]> {
  checkOptions('status', options);
  const host = await openHost(options);
  const listed = [...(await listAttempts(host.store)).values()].sort(
    (left, right) => left.submitted.getTime() - right.submitted.getTime(),
  );
  const jobs = await mapBounded(listed, LOOKUPS, async (attempts) => {
    options.signal?.throwIfAborted();
    return statusOf(host, attempts, { matrixId: options.matrixId });
  });
  return jobs.flatMap((job) => (job && isWanted(job, options) ? job : []));
}

export interface StatusBatchOptions extends ListJobsOptions, Selection {}

/** The status of each vector, in the order of the ids or of the receipt. */
export async function statusBatch(options: StatusBatchOptions): Promise<VectorStatus[]> {
  checkOptions('status', options);
  const marks: Done[] = [];
  const vectors = await statusesIn(await openHost(options), options, marks);
  if (new Set(vectors.map(({ matrixId }) => matrixId)).size === 1)
    warnOfMixedValues(marks, options);
  return vectors.filter((vector) => isWanted(vector, options));
}

export async function statusesIn(
  host: Host,
  options: StoreOptions & Selection,
  marks?: Done[],
): Promise<VectorStatus[]> {
  const { store } = host;
  const { vectors, jobIds, receipt } = await select(options);
  const listed = await listAttempts(store, jobIds);
  if (receipt && !jobIds.some((jobId) => listed.has(jobId))) {
    await requireStoreOf(store, receipt, options.receipt!);
  }
  const indices = new Map(vectors.map(({ jobId, jobIndex }) => [jobId, jobIndex!]));
  const jobs = new Map<string, Omit<VectorStatus, 'id'>>();
  await mapBounded(jobIds, LOOKUPS, async (jobId) => {
    options.signal?.throwIfAborted();
    const job = listed.has(jobId) && (await statusOf(host, listed.get(jobId)!, { marks }));
    if (job) return jobs.set(jobId, job);
    if (!receipt) throw notFound(store, 'job', jobId);
    const { matrixId } = receipt;
    const state = await absenceOf(store, receipt, indices.get(jobId)!);
    return jobs.set(jobId, { jobId, chunks: 0, chunksDone: 0, retries: 0, matrixId, state });
  });
  return vectors.map(({ id, name, jobId }) => ({ id, name, ...jobs.get(jobId)! }));
}
