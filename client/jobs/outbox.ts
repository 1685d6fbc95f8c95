/** The jobs of one submit. With a receipt, they are those of the first submit that named it. */
import { mapBounded } from '../../shared/concurrency.js';
import { names as stored, PREFIX, newId } from '../../shared/protocol/names.js';
import type { Host } from '../hosts/host.js';
import { inGroups, namesOf, type BatchOptions, type NamedVector } from '../inputs/batch.js';
import { warn, type WarningOptions } from '../inputs/option-names.js';
import type { Vector } from '../inputs/vector.js';
import type { Pattern } from '../local/pattern-file.js';
import { absenceOf, type Absence } from '../receipts/absence.js';
import { findReceipt, requireSame, startReceipt } from '../receipts/batch-receipt.js';
import { noteSending, type Receipt, type Sending } from '../receipts/receipt-file.js';
import { checkAdmission } from './admission.js';
import { requestRetry } from './retry.js';
import { listAttempts, LOOKUPS, readDone } from './state.js';

export interface ReceiptOptions extends BatchOptions, WarningOptions {
  /**
   * A local file that keeps each vector's name and id. The same call again finishes the batch,
   * and other input is refused. The file with `.secret` added must stay with the vector owner.
   */
  readonly receipt?: string;
  /**
   * What the receipt calls each vector. Names never reach the store.
   * @default vectorNames, or else "vector 1", "vector 2" and so on
   */
  readonly names?: readonly string[];
}

export interface OutgoingJob {
  readonly jobId: string;
  readonly vectors: readonly Vector[];
  /** `unfinished` is for a job that this machine has to run and has not. */
  readonly state: Absence | 'sent' | 'unfinished';
  readonly attempt: number;
  /** The objects that an earlier submit uploaded. */
  readonly uploaded?: ReadonlySet<string>;
}

export interface Outbox {
  readonly jobs: readonly OutgoingJob[];
  readonly names: readonly string[];
  /** As `checkAdmission` found. */
  readonly updated: boolean;
  /** Notes in the receipt, if there is one, how far the requests are written. */
  note(sending: Sending): Promise<void>;
}

export function newJobs(jobs: readonly (readonly Vector[])[]): OutgoingJob[] {
  return jobs.map((vectors) => ({ jobId: newId(), vectors, state: 'unsent', attempt: 0 }));
}

/** Refuses a batch that cannot go. Otherwise its ids are on the disk before anything is uploaded. */
export async function openOutbox(
  host: Host,
  pattern: Pattern,
  batch: readonly NamedVector[],
  options: ReceiptOptions,
): Promise<Outbox> {
  const { receipt: path } = options;
  const { plan } = pattern;
  const vectors = batch.map(({ x }) => x);
  const names = namesOf(batch, options);
  const groups = inGroups(vectors, plan.vectorsPerJob ?? 1);
  const earlier = path === undefined ? undefined : await findReceipt(host, path);
  if (earlier) await requireSame(host, path!, earlier, { pattern, names, vectors });
  let jobs = earlier ? await resume(host, earlier, groups, options) : newJobs(groups);

  const unsent = jobs.filter(({ state }) => state === 'unsent').length;
  let updated = false;
  try {
    if (unsent > 0) ({ updated } = await checkAdmission(host, pattern, unsent));
  } catch (error) {
    // Another submit of this same batch may have just spent the quota on these very jobs.
    const now = path === undefined ? undefined : await findReceipt(host, path);
    if (now?.sent === earlier?.sent && now?.begun === earlier?.begun) throw error;
    return openOutbox(host, pattern, batch, options);
  }
  if (path === undefined) return { jobs, names, updated, note: async () => {} };

  const jobIds = jobs.map(({ jobId }) => jobId);
  if (earlier) jobs = await mapBounded(jobs, LOOKUPS, (job) => pastFailure(host, job));
  else if (!(await startReceipt(host, path, jobIds, { pattern, names, vectors }, options))) {
    return openOutbox(host, pattern, batch, options);
  }
  const lead = leadOf({ jobIds, names });
  let noted = 0;
  const note = async ({ sent, begun }: Sending): Promise<void> => {
    const canWait = lead > 0 && begun <= noted && sent < jobIds.length;
    if (canWait || begun <= (earlier?.sent ?? 0)) return;
    noted = Math.min(begun + lead, jobIds.length);
    await noteSending(path, jobIds[0], { sent, begun: noted });
  };
  return { jobs, names, updated, note };
}

/**
 * A receipt is rewritten whole. So that a large one is written only some 32 times, it counts this
 * many jobs as begun ahead of time, and the store is asked what became of them.
 */
function leadOf({ jobIds, names }: Pick<Receipt, 'jobIds' | 'names'>): number {
  return names.length > 256 ? Math.ceil(jobIds.length / 32) : 0;
}

/** An attempt keeps its first failure, so a job that is run again after one needs another. */
async function pastFailure({ store }: Host, job: OutgoingJob): Promise<OutgoingJob> {
  const { jobId, state, attempt } = job;
  const hasFailed = state === 'unfinished' && (await store.has(stored.failure(jobId, attempt)));
  return hasFailed ? { ...job, attempt: await requestRetry(store, jobId) } : job;
}

async function resume(
  { store, runsHere }: Host,
  receipt: Receipt,
  groups: readonly (readonly Vector[])[],
  options: WarningOptions,
): Promise<OutgoingJob[]> {
  const listed = await listAttempts(store, receipt.jobIds);
  // Jobs are sent in order, so all before one that is in the store were begun.
  const surelyBegun =
    leadOf(receipt) > 0
      ? receipt.jobIds.findLastIndex((jobId) => listed.has(jobId))
      : receipt.begun;
  return mapBounded(receipt.jobIds, LOOKUPS, async (jobId, index) => {
    const job = { jobId, vectors: groups[index], attempt: listed.get(jobId)?.retries ?? 0 };
    if (listed.has(jobId)) {
      const hasRun = !runsHere || (await readDone(store, jobId).catch(() => false));
      return { ...job, state: hasRun ? 'sent' : 'unfinished' };
    }
    // The store is asked about every job, since the receipt may be an earlier copy.
    const state = await absenceOf(store, { ...receipt, begun: Infinity }, index);
    if (state === 'gone') return { ...job, state };
    const uploaded = new Set(
      (await store.list(`${PREFIX.vectors}${jobId}/`)).map(({ name }) => name),
    );
    // Its upload was whole when the submit died, so somebody has deleted it, and perhaps the job.
    if (
      index < Math.min(receipt.begun, surelyBegun) &&
      uploaded.size === 0 &&
      !(await store.has(stored.request(jobId)))
    ) {
      warn(
        options,
        `job ${jobId} was being sent when the submit stopped, and its upload has since been removed or has expired; it is sent again`,
      );
    }
    return { ...job, state, uploaded };
  });
}
