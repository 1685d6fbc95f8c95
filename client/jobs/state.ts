/** A job's state, worked out from its records in the store. */
import { mapBounded, TRANSFERS } from '../../shared/concurrency.js';
import { HeSpmvError, printable } from '../../shared/errors.js';
import { isPermanent } from '../../shared/protocol/faults.js';
import { causeSchema, doneSchema, type Cause } from '../../shared/protocol/manifests.js';
import { names, parseRequestName, PREFIX } from '../../shared/protocol/names.js';
import { notFound, readDocument, readRequest } from '../../shared/protocol/objects.js';
import { respellCause } from '../../shared/protocol/remedies.js';
import type { Listed, Store } from '../../shared/protocol/store.js';
import { currentFrontEnd } from '../../shared/spelling.js';
import type { Host } from '../hosts/host.js';
import { warn, type WarningOptions } from '../inputs/option-names.js';

export interface JobStatus {
  readonly jobId: string;
  readonly state: 'running' | 'done' | 'failed';
  /** Missing only when the job's request cannot be read. */
  readonly matrixId?: string;
  /** When the job was submitted, in ISO 8601 and UTC. */
  readonly submitted?: string;
  readonly chunks: number;
  readonly chunksDone: number;
  readonly retries: number;
  /** For a job that is done: the revision of the matrix that it used, as `list` counts them. */
  readonly revision?: number;
  /** Why the job failed. */
  readonly cause?: string;
  /** The error code of that cause, such as EXPIRED. A later release may have written it. */
  readonly causeCode?: string;
}

/** Small reads under way at once. */
export const LOOKUPS = 4 * TRANSFERS;

/** What a listing of requests says of a job. */
export interface Attempts {
  readonly jobId: string;
  readonly submitted: Date;
  readonly retries: number;
  /** When the attempt of that number began. */
  readonly started: Date;
}

/** Up to this many jobs are asked about one by one, since a store may hold very many others. */
const FEW = 50;

/** Of the given jobs, or of all. A job that has no request is left out. */
export async function listAttempts(
  store: Store,
  jobIds?: readonly string[],
): Promise<Map<string, Attempts>> {
  const prefixes =
    jobIds && jobIds.length <= FEW
      ? jobIds.flatMap((jobId) => [names.request(jobId), names.retries(jobId)])
      : [PREFIX.requests];
  const starts = (await mapBounded(prefixes, LOOKUPS, (prefix) => store.list(prefix)))
    .flat()
    .flatMap((listed) => {
      const parsed = parseRequestName(listed.name);
      return parsed ? { ...parsed, started: listed.modified } : [];
    })
    .sort((left, right) => left.attempt - right.attempt);
  const jobs = new Map<string, Attempts>();
  for (const { jobId, attempt, started } of starts) {
    const submitted = attempt === 0 ? started : jobs.get(jobId)?.submitted;
    if (submitted) jobs.set(jobId, { jobId, submitted, retries: attempt, started });
  }
  return jobs;
}

export async function statusIn(host: Host, jobId: string, now?: number): Promise<JobStatus> {
  const attempts = (await listAttempts(host.store, [jobId])).get(jobId);
  const job = attempts && (await statusOf(host, attempts, { now }));
  if (!job) throw notFound(host.store, 'job', jobId);
  return job;
}

/**
 * Undefined if the job has gone since it was listed, or is not of the matrix asked for. One whose own
 * records are unreadable counts as failed, and does not hide the others. If it is done, its mark is
 * added to `marks`.
 */
export async function statusOf(
  { store, stallMinutes: minutes }: Host,
  { jobId, submitted, retries, started }: Attempts,
  {
    now = Date.now(),
    matrixId: only,
    marks,
  }: { now?: number; matrixId?: string; marks?: Done[] } = {},
): Promise<JobStatus | undefined> {
  let known: Omit<JobStatus, 'state'> = {
    ...{ jobId, chunks: 0, chunksDone: 0, retries, matrixId: undefined },
    submitted: submitted.toISOString(),
  };
  const failedWith = ({ code, message }: Cause): JobStatus => ({
    ...known,
    state: 'failed',
    cause: printable(message),
    causeCode: code,
  });
  try {
    const { matrixId, chunkCount: chunks } = await readRequest(store, jobId);
    if (only !== undefined && matrixId !== only) return undefined;
    known = { ...known, matrixId, chunks };
    const ifDone = async (): Promise<JobStatus | undefined> => {
      const mark = await readDone(store, jobId);
      if (mark) marks?.push(mark);
      return mark && { ...known, state: 'done', chunksDone: chunks, revision: mark.revision };
    };
    const done = await ifDone();
    if (done) return done;

    // Partials first, since those of a job that ends meanwhile may be dropped.
    const partials = await partialsOf(store, jobId, chunks);
    const outcomes = (await store.list(names.outcomes(jobId))).map(({ name }) => name);
    const justDone = outcomes.includes(names.done(jobId)) && (await ifDone());
    if (justDone) return justDone;
    known = { ...known, chunksDone: partials.length };
    // A request that was sent again starts attempt 0, whatever retries of the earlier one are left.
    const name = (submitted > started ? [retries, 0] : [retries])
      .map((attempt) => names.failure(jobId, attempt))
      .find((it) => outcomes.includes(it));
    const failure = name && (await readDocument(store, name, causeSchema));
    if (failure) {
      const message = respellCause(failure.message, 'command', currentFrontEnd());
      return failedWith({ ...failure, message });
    }

    const isRecent = (time: Date): boolean => now - time.getTime() < 60_000 * minutes;
    if ([submitted, started, ...partials.map(({ modified }) => modified)].some(isRecent)) {
      return { ...known, state: 'running' };
    }
    const time = minutes < 120 ? `${minutes} minutes` : `${minutes / 60} hours`;
    return failedWith({
      code: 'JOB_FAILED',
      message: `it has stalled, with no progress for over ${time}; retry the job`,
    });
  } catch (error) {
    if (!isPermanent(error)) throw error;
    return error.code === 'NOT_FOUND' ? undefined : failedWith(error);
  }
}

/** What the mark of a finished job says. */
export interface Done {
  readonly revision?: number;
  readonly upload?: string;
}

/** Undefined unless the job is done. It takes one read, which S3 prices far below a listing. */
export function readDone(store: Store, jobId: string): Promise<Done | undefined> {
  return readDocument(store, names.done(jobId), doneSchema);
}

/** A revision that only raised the quota has the same values as the one before. */
export function warnOfMixedValues(marks: Iterable<Done>, options: WarningOptions): void {
  const known = [...marks].filter(({ revision }) => revision !== undefined);
  if (new Set(known.map(({ upload }) => upload)).size < 2) return;
  const revisions = [...new Set(known.map(({ revision }) => revision!))].sort((a, b) => a - b);
  warn(
    options,
    `the matrix was updated during this batch, so its results come from the revisions ${revisions.join(' and ')}, which have different values; to have them all from the latest, compute the batch again`,
  );
}

async function partialsOf(store: Store, jobId: string, chunks: number): Promise<Listed[]> {
  return (await store.list(names.partials(jobId))).filter(({ name }) => {
    const chunk = Number(/\d+$/.exec(name)?.[0]);
    return chunk < chunks && name === names.partial(jobId, chunk);
  });
}

export function failed({ jobId, cause }: Pick<JobStatus, 'jobId' | 'cause'>): HeSpmvError {
  return new HeSpmvError('JOB_FAILED', `job ${jobId} failed: ${cause}`);
}
