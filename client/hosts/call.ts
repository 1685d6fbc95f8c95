import type { Store } from '../../shared/protocol/store.js';
import type { Progress, WorkOptions } from '../inputs/options.js';
import { Threads } from './threads.js';
import type { Workers } from './workers.js';

/** What one library call works with. */
export interface Call extends Pick<WorkOptions, 'signal' | 'onProgress'> {
  readonly store: Store;
  readonly workers: Workers;
}

/** `work` is the cost model's estimate, in milliseconds. Without `kept`, the call has its own threads. */
export function startCall(
  store: Store,
  work: number,
  { threads: fixed, signal, onProgress }: WorkOptions,
  kept?: Threads,
): Call & Disposable {
  signal?.throwIfAborted();
  const threads = kept ?? new Threads(fixed);
  const workers = threads.take(work, signal);
  const end = (): void => {
    workers[Symbol.dispose]();
    if (!kept) threads[Symbol.dispose]();
  };
  return { store, workers, signal, onProgress, [Symbol.dispose]: end };
}

/** Reports the start of a phase, and returns the function that reports each step of it. */
export function progress(
  { onProgress }: Pick<Call, 'onProgress'>,
  phase: Progress['phase'],
  total: number,
): (steps: number) => void {
  let done = 0;
  onProgress?.({ phase, done, total });
  return (steps) => {
    done += steps;
    onProgress?.({ phase, done, total });
  };
}

/** Steps that a job has in the progress of a batch. */
const JOB_STEPS = 100;

/** The call for `count` jobs from `first` on, whose progress is that of all the jobs. */
export function partOf(call: Call, first: number, count: number, all: number): Call {
  if (count === all || !call.onProgress) return call;
  const onProgress = ({ phase, done, total }: Progress): void => {
    if (total === 0) return;
    const steps = Math.floor(JOB_STEPS * (first + (count * done) / total));
    call.onProgress?.({ phase, done: steps, total: JOB_STEPS * all });
  };
  return { ...call, onProgress };
}

/** For parts that overlap: it holds back any report that would move a phase's progress backwards. */
export function steady(call: Call): Call {
  const { onProgress } = call;
  const reached = new Map<Progress['phase'], number>();
  const report = (now: Progress): void => {
    if (now.done < (reached.get(now.phase) ?? 0)) return;
    reached.set(now.phase, now.done);
    onProgress!(now);
  };
  return onProgress ? { ...call, onProgress: report } : call;
}
