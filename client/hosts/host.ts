import { HeSpmvError } from '../../shared/errors.js';
import type { Store } from '../../shared/protocol/store.js';
import { option } from '../../shared/spelling.js';
import type { TidyOptions } from '../inputs/options.js';
import type { Call } from './call.js';

/** A store, and what runs the jobs in it. */
export interface Host {
  readonly store: Store;
  /**
   * Minutes without progress after which a job counts as failed. Nothing else reports a process
   * that was killed, a lost message, or a partial that expired while others were being computed.
   */
  readonly stallMinutes: number;
  /** Whether this machine does the cloud's work, so that a job has ended when `run` returns. */
  readonly runsHere: boolean;
  /** Sees to it that requests which have just been written are run. */
  run(jobIds: readonly string[], attempt: number, call: Call): Promise<void>;
  /** The secret key and the pattern must not lie where the cloud and the other parties read. */
  requireOutside(path: string, givenAs: string): void;
  /** The ways to name the store from a local folder. It is the same store while one of them holds. */
  addressesFrom(folder: string): string[];
  /** Drops the vectors and partials of those jobs that are done. A bucket expires them instead. */
  tidy?(jobIds: readonly string[]): Promise<void>;
  /** The same host for one call, with a store whose transfers end when the signal is aborted. */
  until(signal: AbortSignal | undefined): Host;
  /** Where this machine does the work: a host for one job, whose objects go when it is disposed. */
  forOneJob?(inMemory: boolean): Host & Disposable;
}

/** A request's bucket event starts its job, which may wait for hours behind others. */
export function bucketHost(
  store: Store,
  storeUntil: (signal?: AbortSignal) => Store = () => store,
): Host {
  const stallMinutes = 24 * 60;
  return {
    store,
    stallMinutes,
    runsHere: false,
    run: async () => {},
    requireOutside() {},
    addressesFrom: () => [store.location],
    until: (signal) => bucketHost(storeUntil(signal), storeUntil),
  };
}

type Start = { readonly jobId: string; readonly attempt: number };

/** Runs attempts as the options ask. Options that the host cannot follow are refused at once. */
export function runnerOf(
  host: Host,
  { tidy }: TidyOptions,
): (starts: readonly Start[], call: Call) => Promise<void> {
  if (tidy && !host.tidy) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${host.store.location} is a bucket, where vectors and partials expire by themselves; leave out ${option('tidy', true)}`,
    );
  }
  return async (starts, call) => {
    for (const attempt of new Set(starts.map((start) => start.attempt))) {
      const jobIds = starts.flatMap((start) => (start.attempt === attempt ? start.jobId : []));
      await host.run(jobIds, attempt, call);
      if (tidy) await host.tidy!(jobIds);
    }
  };
}
