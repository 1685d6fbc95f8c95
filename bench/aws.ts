// npm run bench:aws: measures each step of one large job on one thread here, and works out from that
// the latency and cost on AWS, as Markdown. It makes no request to AWS. --steps adds the measurements.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CountingStore, type Traffic } from '../client/hosts/counting-store.js';
import { DirectoryStore } from '../client/hosts/embedded/directory-store.js';
import { keygen, publish, result, submit } from '../client/index.js';
import { DEFAULT_MAX_GROWTH } from '../client/inputs/options.js';
import { awsCost, drainSeconds, idleCost } from '../client/inspect/aws-cost.js';
import { planAndInspect } from '../client/inspect/inspect.js';
import { createEnvironment } from '../functions/environment.js';
import { runTask } from '../functions/run-task.js';
import { range } from '../shared/concurrency.js';
import { CLOUD_CALL, CLOUD_MEGABITS, transferTime, UPLOAD_MEGABITS } from '../shared/plan/cost.js';
import { PREFIX } from '../shared/protocol/names.js';
import type { Task } from '../shared/protocol/queue.js';
import { finiteElements, PAPER_LARGEST, withValues } from './generate.js';
import { checkProduct } from './problem.js';
import { megabytes, seconds, table, whole } from './tables.js';

/** Assumed for each of the three hops through SQS, a cold start included. */
const HOP = 1000;

interface Step extends Traffic {
  readonly milliseconds: number;
}

const { steps } = parseArgs({ options: { steps: { type: 'boolean' } } }).values;
const problem = withValues(finiteElements(PAPER_LARGEST.rows, PAPER_LARGEST.length), 'integer');
const measured: string[][] = [];
const projected: string[][] = [];
for (const [name, maxGrowth] of [
  ['default', DEFAULT_MAX_GROWTH] as const,
  ['no sharing', 1] as const,
]) {
  const home = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
  try {
    await measure(name, maxGrowth, home);
  } finally {
    rmSync(home, { recursive: true });
  }
}
const latency = ['upload, s', 'cloud, s', 'download, s'];
console.log(table(['plan', 'entries', 'chunks', ...latency, '$ a job'], projected));
const idle = Object.entries(idleCost());
const total = idle.reduce((sum, [, dollars]) => sum + dollars, 0);
const parts = idle.map(([name, dollars]) => `${name} $${dollars.toFixed(2)}`);
console.log(`\nIdle, the stack costs $${total.toFixed(2)} a month: ${parts.join(', ')}.`);
if (steps) {
  const perChunk = ['ms a chunk', 'requests a chunk', 'MB read a chunk'];
  const columns = ['plan', 'chunks', 'encrypt x, s', ...perChunk, 'aggregate, s'];
  console.log(`\n${table(columns, measured)}`);
}

async function measure(name: string, maxGrowth: number, home: string): Promise<void> {
  const [store, keys, pattern] = ['store', 'keys', 'pattern'].map((file) => join(home, file));
  const keyId = await keygen({ holder: 'vector', numbers: 'integer', store, keys });
  await publish(problem, { keyId, store, pattern, maxGrowth });
  const starts: Record<string, number> = {};
  const [jobId] = await submit([problem.x], {
    ...{ store, keys, pattern, threads: 1 },
    onProgress: ({ phase }) => (starts[phase] ??= performance.now()),
  });
  const encrypt = starts.evaluate - starts.encryptVector;

  // The cloud's steps again, on their own.
  for (const prefix of [PREFIX.partials, PREFIX.results]) {
    rmSync(join(store, prefix), { recursive: true });
  }
  const { inspection, ...planned } = planAndInspect(problem, { holder: 'vector', maxGrowth });
  const { chunks, bytes } = inspection;
  const job = { jobId, attempt: 0 };
  const multiplies = range(chunks).map((chunk): Task => ({ ...job, step: 'multiply', chunk }));
  const multiply = await run(store, multiplies);
  const aggregate = await run(store, [{ ...job, step: 'aggregate' }]);
  checkProduct(problem, await result(jobId, { store, keys, pattern }), 0);
  measured.push([
    ...[name, whole(chunks), seconds(encrypt), whole(multiply.milliseconds / chunks)],
    ...[(multiply.requests / chunks).toFixed(1), megabytes(multiply.bytesRead / chunks)],
    seconds(aggregate.milliseconds),
  ]);

  const chunkTime = inLambda(multiply) / chunks + CLOUD_CALL;
  const busy = chunks * chunkTime + inLambda(aggregate);
  const { perJob } = awsCost(planned, bytes, busy / 1000);
  for (const entries of [problem.values.length, 1e8, 1e9]) {
    const factor = entries / problem.values.length;
    const multiplying = 1000 * drainSeconds(Math.round(factor * chunks), chunkTime / 1000);
    projected.push([
      ...[name, whole(entries), whole(factor * chunks)],
      seconds(factor * Math.max(encrypt, transferTime(bytes.vectorUpload, UPLOAD_MEGABITS))),
      seconds(3 * HOP + multiplying + factor * inLambda(aggregate)),
      seconds(factor * transferTime(bytes.resultDownload, UPLOAD_MEGABITS)),
      (factor * perJob).toPrecision(2),
    ]);
  }
}

/** One warm function, one task after another. */
async function run(directory: string, tasks: readonly Task[]): Promise<Step> {
  const store = new CountingStore(new DirectoryStore(directory));
  const environment = createEnvironment(store, { send: async () => undefined });
  const start = performance.now();
  for (const task of tasks) await runTask(task, environment);
  return { ...store.traffic, milliseconds: performance.now() - start };
}

function inLambda({ milliseconds, bytesRead, bytesWritten }: Step): number {
  return milliseconds + transferTime(bytesRead + bytesWritten, CLOUD_MEGABITS);
}
