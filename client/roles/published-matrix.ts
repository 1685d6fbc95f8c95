import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { PUBLIC_KEY } from '../../shared/he/parameters.js';
import { readKey, readKeySet, type KeySet } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { startCall, type Call } from '../hosts/call.js';
import type { Host } from '../hosts/host.js';
import { openHost } from '../hosts/open.js';
import { Threads } from '../hosts/threads.js';
import { share } from '../hosts/workers.js';
import type { StoreOptions, WorkOptions } from '../inputs/options.js';
import { patternName, readPattern, type Pattern } from '../local/pattern-file.js';
import { readSecretKey } from '../local/secret-key-file.js';
import { ownerOf, requireKeysIfHolder, type Owner } from './owner.js';

/** Each is read when it is first needed, and then kept. */
interface Keys {
  /** Where the secret key is, if the caller holds it. */
  readonly directory?: string;
  keySet?: KeySet;
  publicKey?: Uint8Array;
  secretKey?: Uint8Array;
}

/**
 * What the vector owner and the key holder need for any call on a matrix. It keeps nothing that an
 * update, a removal or the quota can change: each call asks the store about those.
 */
export class PublishedMatrix implements Disposable {
  /** Bounds the jobs that are held in memory, however many calls are under way. */
  readonly inTurn = pLimit(2 * availableParallelism());

  constructor(
    readonly host: Host,
    private readonly threads: Threads,
    readonly pattern: Pattern,
    private readonly keys: Keys,
    /** What messages call the pattern file. */
    readonly patternName: string = 'the pattern',
  ) {}

  static async open(
    options: StoreOptions & { pattern: string | Uint8Array; keys?: string; threads?: number },
  ): Promise<PublishedMatrix> {
    const pattern = await readPattern(options.pattern);
    const host = await openHost(options);
    const threads = new Threads(options.threads);
    const keys = { directory: options.keys };
    return new PublishedMatrix(host, threads, pattern, keys, patternName(options.pattern));
  }

  /** `work` is the cost model's estimate for the call, in milliseconds. */
  startCall(store: Store, work: number, options: WorkOptions): Call & Disposable {
    return startCall(store, work, options, this.threads);
  }

  async keySet(store: Store): Promise<KeySet> {
    return (this.keys.keySet ??= await readKeySet(store, this.pattern.keyId));
  }

  get hasSecretKey(): boolean {
    return (this.keys.secretKey ?? this.keys.directory) !== undefined;
  }

  async secretKey(): Promise<Uint8Array> {
    const { keys, pattern } = this;
    return (keys.secretKey ??= share(await readSecretKey(keys.directory!, pattern.keyId)));
  }

  /** A caller who has read the secret key is the key holder, and may send vectors as well. */
  requireKeysForVectors(keySet: KeySet): void {
    if (!this.keys.secretKey) requireKeysIfHolder('vector', keySet, this.keys.directory);
  }

  /** Vectors go under the secret key only where their owner holds it: the plan's noise assumes so. */
  async vectorOwner(store: Store): Promise<Owner> {
    const keySet = await this.keySet(store);
    const secretKey = keySet.holder === 'vector' ? await this.secretKey() : undefined;
    this.keys.publicKey ??= share(await readKey(store, keySet, PUBLIC_KEY));
    return ownerOf(keySet, this.keys.publicKey, secretKey);
  }

  [Symbol.dispose](): void {
    this.threads[Symbol.dispose]();
  }
}
