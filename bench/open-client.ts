// A process that measures one build on one problem, at the orders of bench/open.ts.
import { createHash } from 'node:crypto';
import { subscribe } from 'node:diagnostics_channel';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type * as Library from 'he-spmv';
import type { Reading } from '../shared/he/meter.js';
import { checkProduct, readProblem } from './problem.js';

export interface Setting {
  /** The library's entry point, as `import` takes it. */
  readonly library: string;
  readonly directory: string;
  readonly numbers: Library.Numbers;
  readonly threads: number;
}

export interface Order {
  readonly call: keyof typeof CALLS;
  readonly count: number;
}

/** Times are milliseconds for each vector or call. */
export interface Answer {
  readonly wall: number;
  readonly cpu: number;
  readonly engine: number;
  readonly digests: number;
  /** Resident bytes, after a garbage collection. */
  readonly memory: number;
}

const { library, directory, numbers, threads }: Setting = JSON.parse(process.argv[2]);
const spmv: typeof Library = await import(library);
const problem = readProblem(directory);
const home = mkdtempSync(join(directory, 'parties-'));
const [store, keys, pattern] = ['store', 'keys', 'pattern'].map((name) => join(home, name));
// Random values give some rows a warning about their accuracy.
const options = { store, pattern, threads, onWarning: () => {} };
const keygen = (): Promise<string> => spmv.keygen({ holder: 'vector', numbers, store, keys });
await spmv.publish(problem, { ...options, keyId: await keygen() });

let open: Library.OpenMatrix | undefined;
const opened = async (): Promise<Library.OpenMatrix> =>
  (open ??= await spmv.openMatrix({ ...options, keys }));

const CALLS = {
  open: async () => [await (await opened()).multiply(problem.x)],
  batch: async (count: number) => (await opened()).multiplyBatch(Array(count).fill(problem.x)),
  separate: async () => {
    const [id] = await spmv.submit([problem.x], { ...options, keys });
    return [await spmv.result(id, { ...options, keys })];
  },
  whole: async () => [await spmv.multiply(problem, problem.x, { threads })],
  keygen: async () => {
    await spmv.remove([await keygen()], { store });
    return [];
  },
};

const spent = { engine: 0, digests: 0 };
subscribe('he-spmv:meter', (reading) => (spent.engine += (reading as Reading).sealMilliseconds));
const hash = Object.getPrototypeOf(createHash('sha256'));
const { update } = hash;
hash.update = function (...given: unknown[]): unknown {
  const start = performance.now();
  update.apply(this, given);
  spent.digests += performance.now() - start;
  return this;
};

async function measure({ call, count }: Order): Promise<Answer> {
  Object.assign(spent, { engine: 0, digests: 0 });
  let wall = 0;
  let cpu = 0;
  for (let left = call === 'batch' ? 1 : count; left > 0; left--) {
    const usage = process.cpuUsage();
    const start = performance.now();
    const results = await CALLS[call](count);
    wall += performance.now() - start;
    const { user, system } = process.cpuUsage(usage);
    cpu += (user + system) / 1000;
    for (const y of results) checkProduct(problem, y, numbers === 'real' ? 1e-11 : 0, 'vector');
  }
  gc!();
  return {
    wall: wall / count,
    cpu: cpu / count,
    engine: spent.engine / count,
    digests: spent.digests / count,
    memory: process.memoryUsage.rss(),
  };
}

process.on('message', (order: Order) => void measure(order).then((it) => process.send!(it)));
process.send!('ready');
