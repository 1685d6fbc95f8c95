import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { deadLetter } from '../../../functions/dead-letter.js';
import { mapBounded } from '../../../shared/concurrency.js';
import { HeSpmvError } from '../../../shared/errors.js';
import { MAX_DELIVERIES } from '../../../shared/protocol/limits.js';
import { names, PREFIX } from '../../../shared/protocol/names.js';
import type { Task } from '../../../shared/protocol/queue.js';
import type { Traffic } from '../counting-store.js';
import type { Host } from '../host.js';
import { progress, type Call } from '../call.js';
import { OneJobStore, scratchStore, type LocalStore } from './scratch.js';

/** Runs the functions on this machine. They cache the matrix only if `laterJobs` may need it. */
export function embeddedHost(store: LocalStore, laterJobs: boolean = true): Host {
  const host: Host = {
    store,
    stallMinutes: 15,
    runsHere: true,
    run: (jobIds, attempt, call) => runFunctions(jobIds, attempt, store, call, laterJobs),
    until: () => host,
    forOneJob(inMemory) {
      const { store: job, [Symbol.dispose]: dispose } = scratchStore(inMemory);
      return { ...embeddedHost(new OneJobStore(store, job), laterJobs), [Symbol.dispose]: dispose };
    },
    requireOutside(path, givenAs) {
      const route = relative(realPath(store.location), realPath(path));
      if (route.split(sep)[0] === '..' || isAbsolute(route)) return;
      throw new HeSpmvError(
        'BAD_USAGE',
        `${path} is inside the store, where others could read it; give ${givenAs} a path outside it`,
      );
    },
    // The second holds when a folder that has both the store and the caller's files is moved.
    addressesFrom: (folder) => [
      realPath(store.location),
      relative(realPath(folder), realPath(store.location)),
    ],
    async tidy(jobIds) {
      for (const jobId of jobIds) {
        if (!(await store.has(names.done(jobId)))) continue;
        for (const prefix of [PREFIX.vectors, PREFIX.partials]) {
          for (const { name } of await store.list(`${prefix}${jobId}/`)) await store.delete(name);
        }
      }
    },
  };
  return host;
}

/** Follows symbolic links as far as the path exists. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? resolve(path) : join(realPath(dirname(path)), basename(path));
  }
}

/** Stands in for SQS on a directory: delivers tasks, and those they send, until none is left. */
async function runFunctions(
  jobIds: readonly string[],
  attempt: number,
  store: LocalStore,
  call: Call,
  laterJobs: boolean,
): Promise<void> {
  const { workers, signal } = call;
  const total = workers.cloudTraffic;
  const place = { store: workers.threads > 1 ? store.address! : store, laterJobs };

  const deliver = async (task: Task): Promise<Task[]> => {
    for (let delivery = 0; delivery < MAX_DELIVERIES; delivery++) {
      try {
        const { sent, traffic } = await workers.run('deliver', { task, ...place });
        for (const key of Object.keys(total) as (keyof Traffic)[]) total[key] += traffic[key];
        return sent;
      } catch {
        // runTask has noted the cause for the dead letter.
        signal?.throwIfAborted();
        await setTimeout(10 * 2 ** delivery);
      }
    }
    await deadLetter(task, { store });
    return [];
  };

  let tasks: Task[] = jobIds.map((jobId) => ({ step: 'dispatch', jobId, attempt }));
  while (tasks.length > 0) {
    const advance = tasks[0].step === 'multiply' && progress(call, 'evaluate', tasks.length);
    const sent = await mapBounded(tasks, workers.threads + 1, async (task) => {
      const next = await deliver(task);
      if (advance) advance(1);
      return next;
    });
    tasks = [...new Map(sent.flat().map((task) => [JSON.stringify(task), task])).values()];
  }
}
