import { TRANSFERS } from '../../shared/concurrency.js';
import { count } from '../../shared/plan/cost.js';
import type { Request } from '../../shared/protocol/manifests.js';
import { names } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { requestVersion } from '../../shared/protocol/versions.js';
import { runnerOf } from '../hosts/host.js';
import { partOf, type Call } from '../hosts/call.js';
import { inGroups, toBatch, vectorShapeOf, type BatchInput } from '../inputs/batch.js';
import { raiseDoubt } from '../inputs/doubts.js';
import type { StoreOptions, TidyOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import type { Pattern } from '../local/pattern-file.js';
import { jobUploads } from '../numbers/encoding.js';
import { jobCost, pricesOf } from '../numbers/planning.js';
import { openOutbox } from '../jobs/outbox.js';
import type { Outbox, OutgoingJob, ReceiptOptions } from '../jobs/outbox.js';
import { absent } from '../receipts/absence.js';
import { uploadAll, warnOfOtherKeys, type Owner } from './owner.js';
import { vectorIdsOf } from '../jobs/vector-ids.js';
import { PublishedMatrix } from './published-matrix.js';

export interface SendOptions extends WorkOptions, ReceiptOptions, TidyOptions {
  /** Called in the vectors' order as each job is committed, so that no id is lost to a later fault. */
  readonly onSubmitted?: (id: string) => void;
}

export interface SubmitOptions extends StoreOptions, SendOptions {
  /** The pattern file from the matrix owner. */
  readonly pattern: string;
  /** The directory of the secret key. Only a vector owner who holds the key gives it. */
  readonly keys?: string;
}

/**
 * Starts jobs for the vectors and returns an id for each vector. Every vector is checked before any is
 * uploaded. On a directory store the jobs have ended, done or failed, when it returns.
 */
export async function submit(vectors: BatchInput, options: SubmitOptions): Promise<string[]> {
  checkOptions('submit', options);
  using matrix = await PublishedMatrix.open(options);
  return await submitTo(matrix, vectors, options);
}

export async function submitTo(
  matrix: PublishedMatrix,
  vectors: BatchInput,
  options: SendOptions,
): Promise<string[]> {
  const { pattern } = matrix;
  const batch = toBatch(vectors, vectorShapeOf(pattern.plan), options);
  const host = matrix.host.until(options.signal);
  const { store } = host;
  const run = runnerOf(host, options);
  const keySet = await matrix.keySet(store);
  matrix.requireKeysForVectors(keySet);
  warnOfOtherKeys(keySet, options);
  const owner = await matrix.vectorOwner(store);
  owner.encoding.checkVectors(batch, pattern.plan, (message) => raiseDoubt(options, message));
  const outbox = await openOutbox(host, pattern, batch, options);
  const { jobs } = outbox;

  const planned = { plan: pattern.plan, parameters: keySet.parameters };
  const counts = count(pattern.plan.blocks);
  const work = host.runsHere
    ? jobCost(planned, Infinity)
    : counts.vectorCiphertexts * pricesOf(planned, 1).vectorCiphertext;
  using call = matrix.startCall(store, work * jobs.filter(isToRun).length, options);

  // Small jobs go several at a time, so that they too fill the threads and the network.
  const size = Math.ceil((2 * TRANSFERS) / Math.max(1, counts.chunks));
  for (const [group, some] of inGroups(jobs, size).entries()) {
    const part = partOf(call, group * size, some.length, jobs.length);
    await uploadVectors(part, owner, pattern, some.filter(isUnsent));
    await commit(store, pattern, outbox, group * size, some, options.onSubmitted);
    await run(some.filter(isToRun), part);
  }
  if (options.tidy) await host.tidy!(jobs.flatMap((it) => (it.state === 'sent' ? it.jobId : [])));
  requireNoneGone(outbox, options);
  return jobs.flatMap((job) => idsOf(pattern, job));
}

const isUnsent = ({ state }: OutgoingJob): boolean => state === 'unsent';
const isToRun = ({ state }: OutgoingJob): boolean => state === 'unsent' || state === 'unfinished';

/**
 * Reorganises, encrypts and uploads. Objects from an earlier submit are kept: each is whole, and is
 * an encryption on its own of slots that follow from the plan and x alone. That includes the exponent
 * of a real x, which no release may therefore choose differently for the same plan.
 */
export async function uploadVectors(
  call: Call,
  owner: Owner,
  { matrixId, plan }: Pattern,
  jobs: readonly OutgoingJob[],
): Promise<void> {
  const uploads = jobs.flatMap(({ jobId, vectors, uploaded }) =>
    jobUploads(owner.encoding, jobId, plan, vectors).filter(({ name }) => !uploaded?.has(name)),
  );
  await uploadAll(call, owner, matrixId, 'encryptVector', uploads);
}

/** The receipt is told before and after, so that it can tell a job never sent from one removed. */
async function commit(
  store: Store,
  pattern: Pattern,
  outbox: Outbox,
  first: number,
  jobs: readonly OutgoingJob[],
  onSubmitted?: (id: string) => void,
): Promise<void> {
  const end = first + jobs.length;
  await outbox.note({ sent: first, begun: end });
  for (const job of jobs) {
    if (isUnsent(job)) await writeRequest(store, pattern, job, outbox.updated);
    for (const id of idsOf(pattern, job)) onSubmitted?.(id);
  }
  await outbox.note({ sent: end, begun: end });
}

/** A request goes last and starts its job. */
export function writeRequest(
  store: Store,
  { keyId, matrixId, plan }: Pattern,
  job: OutgoingJob,
  updated: boolean,
): Promise<void> {
  const vectors = plan.vectorsPerJob && job.vectors.length;
  const request: Request = { keyId, matrixId, chunkCount: count(plan.blocks).chunks, vectors };
  return writeDocument(store, names.request(job.jobId), request, requestVersion(plan, updated));
}

function idsOf({ plan }: Pattern, { jobId, vectors }: OutgoingJob): string[] {
  return vectorIdsOf(jobId, { vectors: plan.vectorsPerJob && vectors.length });
}

/** A removed job is not sent again, so its batch will never be whole. */
function requireNoneGone({ jobs, names }: Outbox, { receipt }: SendOptions): void {
  const gone = jobs.flatMap(({ state, vectors }) => vectors.map(() => state === 'gone'));
  const vectors = names.map((name, at) => ({ name, state: gone[at] ? 'gone' : 'sent' }));
  const error = absent(receipt!, vectors);
  if (error) throw error;
}
