// Measures the built library on one problem, checks every result, and prints the figures as JSON.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { inspect, keygen, multiply, openMatrix, publish, result, submit } from 'he-spmv';
import type { Stats, Values } from 'he-spmv';
import { MAX_VALUE } from './generate.js';
import { checkProduct, readProblem } from './problem.js';
import { median } from './tables.js';

export interface Order {
  readonly directory: string;
  readonly runs: number;
  readonly threads: number;
  /** Plays the parties apart: under integer keys with these bounds, or under real keys. */
  readonly published?: 'fitted' | 'default' | 'real';
}

/** The baseline prints the same form. */
export interface Measurement {
  /** Milliseconds by phase. */
  readonly runs: Record<string, number>[];
  readonly bytes?: Record<'matrixOwner' | 'vectorOwner' | 'keyHolder', number>;
  readonly error?: number;
}

const { directory, runs, threads, published }: Order = JSON.parse(process.argv[2]);
const problem = readProblem(directory);
console.log(JSON.stringify(await (published ? threeParties() : wholeRuns())));

async function wholeRuns(): Promise<Measurement> {
  const all: Stats[] = [];
  let error = 0;
  for (let run = 0; run < runs; run++) {
    const y = await multiply(problem, problem.x, { threads, onStats: (stats) => all.push(stats) });
    error = Math.max(error, checkProduct(problem, y, y instanceof Float64Array ? 1e-11 : 0));
  }
  const { matrixOwner, vectorOwner, keyHolder } = all[0].bytes;
  return {
    runs: all.map(({ milliseconds, sealMilliseconds: seal }) => ({
      ...milliseconds,
      plan: milliseconds.check + milliseconds.plan,
      seal: seal.encryptMatrix + seal.encryptVector + seal.evaluate + seal.decrypt,
    })),
    bytes: {
      matrixOwner: matrixOwner.bytesWritten,
      vectorOwner: vectorOwner.bytesWritten,
      keyHolder: keyHolder.bytesRead,
    },
    error,
  };
}

/**
 * The whole of each call on a directory store, reading the pattern and keys included: publish and a
 * first vector, then a further one. Last, a further one through an open matrix.
 */
async function threeParties(): Promise<Measurement> {
  const home = mkdtempSync(join(directory, 'parties-'));
  const [store, keys, pattern] = ['store', 'keys', 'pattern'].map((name) => join(home, name));
  const bounds =
    published === 'fitted'
      ? { maxRowSum: BigInt((await inspect(problem)).range!.largestRowSum!), maxVector: MAX_VALUE }
      : {};
  const numbers = published === 'real' ? 'real' : 'integer';
  const keyId = await keygen({ holder: 'vector', numbers, store, keys, ...bounds });
  // Random values give some rows a warning about their accuracy.
  const options = { store, pattern, threads, onWarning: () => {} };
  const timed = async (count: number, product: () => Promise<Values>): Promise<number> => {
    const all: number[] = [];
    while (all.length < count) {
      const start = performance.now();
      const y = await product();
      all.push(performance.now() - start);
      checkProduct(problem, y, numbers === 'real' ? 1e-11 : 0, 'vector');
    }
    return median(all);
  };
  const job = async (): Promise<Values> => {
    const [id] = await submit([problem.x], { ...options, keys });
    return result(id, { ...options, keys });
  };
  const throughOpenMatrix = async (): Promise<number> => {
    const matrix = await openMatrix({ ...options, keys });
    await matrix.multiply(problem.x);
    return timed(7, () => matrix.multiply(problem.x)).finally(() => matrix.close());
  };
  const times: Measurement['runs'] = [];
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    await publish(problem, { ...options, keyId });
    times.push({
      publish: performance.now() - start,
      first: await timed(1, job),
      further: await timed(3, job),
      open: await throughOpenMatrix(),
    });
  }
  return { runs: times };
}
