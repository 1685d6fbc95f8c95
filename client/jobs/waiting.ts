import { setTimeout } from 'node:timers/promises';
import { mapBounded } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import { isPermanent } from '../../shared/protocol/faults.js';
import { names } from '../../shared/protocol/names.js';
import type { Store } from '../../shared/protocol/store.js';
import { option } from '../../shared/spelling.js';
import type { Host } from '../hosts/host.js';
import type { WorkOptions } from '../inputs/options.js';
import { failed, LOOKUPS, readDone, statusIn, type Done } from './state.js';

export interface WaitOptions {
  /** Wait for a running job, instead of rejecting with NOT_READY. */
  readonly wait?: boolean;
  /**
   * Seconds to wait at most, for all the jobs together.
   * @default 3600
   */
  readonly timeout?: number;
}

const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 10_000;

/** Jobs end roughly in the order of their submission, so a round stops after this many that run. */
const LOOK_AHEAD = 8;

/** Unfinished jobs that a round asks for a failure, in turn. It takes one read each. */
const PROBES = 100;

/**
 * Resolves once the jobs, which are of one matrix, are done, with the mark of each. It rejects if
 * the time is up, or if one has failed. A job that was seen done is never asked about again.
 */
export async function awaitDone(
  host: Host,
  jobs: string | readonly string[],
  { wait, timeout = 3600, signal, onProgress }: WaitOptions & WorkOptions,
): Promise<Map<string, Done>> {
  const marks = new Map<string, Done>();
  const deadline = performance.now() + (wait ? 1000 * timeout : 0);
  const pending = new Set([jobs].flat());
  const total = pending.size;
  const probe = failureProbe(host, pending);
  let shown = 0;
  for (let pause = FIRST_PAUSE; ; pause = Math.min(1.5 * pause, LONGEST_PAUSE)) {
    await strikeDone(host.store, pending, marks, signal);
    const [jobId] = pending;
    if (jobId === undefined) return marks;
    const job = await statusIn(host, jobId);
    if (job.state === 'failed') throw failed(job);
    if (job.state === 'done') continue;
    await probe();
    shown = Math.max(shown, (total - pending.size) * job.chunks + job.chunksDone);
    onProgress?.({ phase: 'evaluate', done: shown, total: total * job.chunks });
    const left = deadline - performance.now();
    if (left <= 0) {
      const others =
        total > 1 ? `at least ${total - pending.size} of ${total} jobs are done, but ` : '';
      const wayOut = wait
        ? `after ${timeout} s; wait again, or retry it`
        : `so far; use ${option('wait', true)}${host.runsHere ? ', or retry it if its submit was interrupted' : ''}`;
      throw new HeSpmvError(
        'NOT_READY',
        `${others}job ${jobId} is not finished, with ${job.chunksDone} of ${job.chunks} chunks done ${wayOut}`,
      );
    }
    await setTimeout(Math.min(pause, left), undefined, { signal }).catch(() => undefined);
    signal?.throwIfAborted();
  }
}

/** Each call takes the next of the pending jobs after the first, and rejects if one has failed. */
function failureProbe(host: Host, pending: ReadonlySet<string>): () => Promise<void> {
  const attempts = new Map<string, number>();
  let turns: string[] = [];
  return async () => {
    turns = turns.filter((jobId) => pending.has(jobId));
    if (turns.length === 0) turns = [...pending].slice(1);
    await mapBounded(turns.splice(0, PROBES), LOOKUPS, async (jobId) => {
      if (!(await host.store.tail(names.failure(jobId, attempts.get(jobId) ?? 0), 1))) return;
      // A retry may have followed.
      const job = await statusIn(host, jobId);
      if (job.state === 'failed') throw failed(job);
      attempts.set(jobId, job.retries);
    });
  };
}

async function strikeDone(
  store: Store,
  pending: Set<string>,
  marks: Map<string, Done>,
  signal?: AbortSignal,
): Promise<void> {
  const jobIds = [...pending];
  // The step grows only while jobs turn out done, so that a round with no news costs little.
  for (let [at, step, running] = [0, LOOK_AHEAD, 0]; at < jobIds.length && running < LOOK_AHEAD;) {
    signal?.throwIfAborted();
    await mapBounded(jobIds.slice(at, at + step), step, async (jobId) => {
      // A damaged mark is reported by the job's status, when its turn comes.
      const done = await readDone(store, jobId).catch((error: unknown) => {
        if (!isPermanent(error)) throw error;
      });
      if (!done) return void running++;
      marks.set(jobId, done);
      pending.delete(jobId);
    });
    at += step;
    if (running === 0) step = Math.min(2 * step, LOOKUPS);
  }
}
