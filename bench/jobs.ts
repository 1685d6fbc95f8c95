// npm run bench:jobs -- [FOLDER]: the bytes of a job, many vectors in one, and a warm function.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CountingStore } from '../client/hosts/counting-store.js';
import { DirectoryStore } from '../client/hosts/embedded/directory-store.js';
import { inspect, keygen, multiplyBatch, publish, readMatrix, submit } from '../client/index.js';
import type { InspectOptions, Stats } from '../client/index.js';
import { createCaches, createEnvironment } from '../functions/environment.js';
import { runTask } from '../functions/run-task.js';
import { range } from '../shared/concurrency.js';
import type { SparsePattern } from '../shared/sparse/csr.js';
import { band, dense, withValues } from './generate.js';
import { checkProduct, matrixFiles } from './problem.js';
import { megabytes, table, whole } from './tables.js';

const cases: [string, SparsePattern, InspectOptions?][] = [];
for (const { name, path } of matrixFiles(process.argv.slice(2)))
  cases.push([name, await readMatrix(path)]);
cases.push(
  ['band of 9,506 rows, half-width 79', band(9506, 79)],
  ['dense 1,024 × 1,024', dense(1024, 1024)],
  ['4,096 × 4,096, hidden', band(4096, 0), { hidePattern: true }],
);
const rows: string[][] = [];
for (const [name, pattern, options] of cases) {
  const matrix = withValues(pattern, 'integer');
  const both = await Promise.all(
    (['integer', 'real'] as const).map((numbers) =>
      inspect(matrix, { numbers, holder: 'vector', ...options }),
    ),
  );
  rows.push([
    name,
    ...both.map(({ bytes }) => ((bytes.vectorUpload + bytes.resultDownload) / 1e6).toFixed(1)),
    ...both.map(({ bytes }) => megabytes(bytes.matrixUpload)),
  ]);
}
console.log(
  table(
    ['MB', 'a job, integers', 'a job, reals', 'the matrix, integers', 'the matrix, reals'],
    rows,
  ),
);
console.log(`\n${await manyVectors(4096)}\n\n${await warmFunction(100)}`);

async function manyVectors(count: number): Promise<string> {
  const model = withValues(dense(10, 64), 'real');
  const vectors = range(count).map((at) =>
    model.x.map((value, column) => value + Math.sin(at + column)),
  );
  let stats!: Stats;
  const start = performance.now();
  const results = await multiplyBatch(model, vectors, {
    threads: 1,
    onStats: (it) => (stats = it),
  });
  const rate = (1000 * count) / (performance.now() - start);
  results.forEach((y, at) => checkProduct({ ...model, x: vectors[at] }, y, 1e-11));
  const bytes = (stats.bytes.vectorOwner.bytesWritten + stats.bytes.keyHolder.bytesRead) / count;
  return `A real 10 × 64 model, ${whole(count)} vectors on one thread: ${whole(rate)} a second, ${stats.vectorsPerJob} in a job, ${whole(bytes)} bytes each.`;
}

/** What one function reads for the chunks of many jobs, with and without its cache of stacks. */
async function warmFunction(jobs: number): Promise<string> {
  const home = mkdtempSync(join(tmpdir(), 'he-spmv-bench-'));
  try {
    const [store, keys, pattern] = ['store', 'keys', 'pattern'].map((name) => join(home, name));
    const matrix = withValues(band(2000, 40), 'integer');
    const keyId = await keygen({ holder: 'vector', numbers: 'integer', store, keys });
    await publish(matrix, { keyId, store, pattern });
    const jobIds = await submit(Array(jobs).fill(matrix.x), { store, keys, pattern });
    const { chunks } = await inspect(matrix);
    const bytesRead = async (caches: ReturnType<typeof createCaches>): Promise<string> => {
      const counted = new CountingStore(new DirectoryStore(store));
      const environment = { ...createEnvironment(counted, { send: async () => {} }), ...caches };
      for (const jobId of jobIds) {
        for (const chunk of range(chunks))
          await runTask({ step: 'multiply', jobId, attempt: 0, chunk }, environment);
      }
      return megabytes(counted.traffic.bytesRead);
    };
    return `One function, ${jobs} jobs on a band of 2,000 rows: ${await bytesRead(createCaches())} MB read, and ${await bytesRead(createCaches(0))} MB without the cache.`;
  } finally {
    rmSync(home, { recursive: true });
  }
}
