// One warm function handles 5,000 chunks across more key sets than it can keep loaded, and its
// memory must stay flat. Exits with 1 if it grows. Run it with `npm run bench:warm`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DirectoryStore } from '../client/hosts/embedded/directory-store.js';
import { listJobs } from '../client/jobs/status.js';
import { createEnvironment } from '../functions/environment.js';
import { runTask } from '../functions/run-task.js';
import { range } from '../shared/concurrency.js';
import { LIMITS } from '../shared/protocol/limits.js';
import { PREFIX } from '../shared/protocol/names.js';
import type { Task } from '../shared/protocol/queue.js';
import { median } from './tables.js';

const CHUNKS = 5000;
const SAMPLE_EVERY = 250;
const MIB = 2 ** 20;

/** Allocators wander by some MiB. A leak of one ciphertext in twenty chunks would exceed this. */
const MAX_GROWTH = 32 * MIB;

/** Holds finished jobs, and checks that the warm function writes what a cold one wrote. */
class FinishedStore extends DirectoryStore {
  readonly keyNames = new Set<string>();
  keyReads = 0;

  override get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    if (name.startsWith(PREFIX.keys)) {
      this.keyNames.add(name);
      this.keyReads++;
    }
    return super.get(name, maxBytes);
  }

  override async put(name: string, bytes: Uint8Array): Promise<void> {
    const earlier = await super.get(name, LIMITS.objectBytes);
    if (!earlier || Buffer.compare(earlier, bytes) !== 0) throw new Error(`${name} has changed`);
  }
}

/** Resident memory after every so many chunks. */
async function measure(store: FinishedStore): Promise<number[]> {
  const jobs = await listJobs({ store: store.location });
  const tasks = jobs.flatMap(({ jobId, chunks }) =>
    range(chunks).map((chunk): Task => ({ step: 'multiply', jobId, attempt: 0, chunk })),
  );
  const environment = createEnvironment(store, { send: async () => undefined });
  const samples: number[] = [];
  console.log(`${jobs.length} key sets\nchunks  resident MiB  JavaScript heap MiB`);
  for (let done = 1; done <= CHUNKS; done++) {
    await runTask(tasks[done % tasks.length], environment);
    if (done % SAMPLE_EVERY > 0) continue;
    gc!();
    const { rss, heapUsed } = process.memoryUsage();
    samples.push(rss);
    console.log(
      String(done).padStart(6),
      mebibytes(rss).padStart(13),
      mebibytes(heapUsed).padStart(20),
    );
  }
  return samples;
}

function mebibytes(bytes: number): string {
  return (bytes / MIB).toFixed(1);
}

const directory = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
try {
  // In a process of its own, so that no memory freed by encryption can hide a leak.
  const filler = fileURLToPath(new URL('warm-function-store.ts', import.meta.url));
  execFileSync(process.execPath, [...process.execArgv, filler, directory], { stdio: 'inherit' });
  const store = new FinishedStore(join(directory, 'store'));
  const samples = await measure(store);

  const { keyReads, keyNames } = store;
  if (keyReads === keyNames.size) throw new Error('no key was evicted; add key sets');
  // The first fifth warms up. The second is compared with the last.
  const fifth = samples.length / 5;
  const growth = median(samples.slice(-fifth)) - median(samples.slice(fifth, 2 * fifth));
  const peak = process.resourceUsage().maxRSS * 1024;
  console.log(`${keyReads} reads of ${keyNames.size} key objects`);
  console.log(`growth ${mebibytes(growth)} MiB, peak ${mebibytes(peak)} MiB`);
  if (growth > MAX_GROWTH) process.exitCode = 1;
} finally {
  rmSync(directory, { recursive: true, force: true });
}
