import { LRUCache } from 'lru-cache';
import { createArithmetic, type Arithmetic } from '../shared/he/evaluate.js';
import { Meter } from '../shared/he/meter.js';
import type { Queue } from '../shared/protocol/queue.js';
import type { Store } from '../shared/protocol/store.js';
import { StackCache } from './stack-cache.js';

/** All that a function can reach. In Lambda it is S3 and SQS; embedded, a directory and a list. */
export interface Environment {
  readonly store: Store;
  readonly queue: Queue;
  readonly arithmetic: Arithmetic;
  /** Manifests, keys and the ledger's records. */
  readonly cache: Cache;
  /** The requests and admissions of the latest jobs, apart, since old ones are never needed again. */
  readonly jobs: Cache;
  /** Matrix stacks, apart, so that they cannot push the keys out. */
  readonly stacks: StackCache;
}

const MIB = 2 ** 20;

/** Keeps checked objects warm, up to a number of bytes. One that was deleted stays as it was read. */
export class Cache {
  private readonly entries: LRUCache<string, object>;

  constructor(mebibytes: number, mostEntries?: number) {
    this.entries = new LRUCache({ max: mostEntries, maxSize: Math.max(1, mebibytes * MIB) });
  }

  /** What `read` does not find is asked for again the next time. */
  async get<T extends object | undefined>(
    name: string,
    read: () => Promise<T>,
    bytesOf: (value: NonNullable<T>) => number = () => 0,
  ): Promise<T> {
    if (this.has(name)) return this.entries.get(name) as T;
    const value = await read();
    if (value) this.set(name, value, bytesOf(value));
    return value;
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  set(name: string, value: object, bytes: number = 0): void {
    this.entries.set(name, value, { size: Math.max(4096, bytes) });
  }
}

/** A Lambda has 1,769 MB. Beside the stacks that it keeps, a chunk reads up to 128 MiB. */
export function createCaches(
  stackMebibytes: number = 512,
): Pick<Environment, 'cache' | 'jobs' | 'stacks'> {
  return {
    cache: new Cache(96),
    jobs: new Cache(96, 256),
    stacks: new StackCache(stackMebibytes * MIB),
  };
}

export function createEnvironment(store: Store, queue: Queue): Environment {
  return { store, queue, arithmetic: createArithmetic(new Meter()), ...createCaches() };
}
