/** Stores for objects that only the call which wrote them will read. */
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PREFIX } from '../../../shared/protocol/names.js';
import type { Listed, Store } from '../../../shared/protocol/store.js';
import { fileError } from '../../local/file-error.js';
import { removeOnExit } from '../../local/remove-on-exit.js';
import { DirectoryStore } from './directory-store.js';

/** A store as plain data, from which another thread opens it again. */
export type Address =
  | { readonly directory: string; readonly durable: boolean }
  | { readonly shared: Address; readonly job: Address };

export interface LocalStore extends Store {
  /** A store in memory has none. */
  readonly address?: Address;
}

export function openAddress(address: Address): LocalStore {
  return 'directory' in address
    ? new DirectoryStore(address.directory, address.durable)
    : new OneJobStore(openAddress(address.shared), openAddress(address.job));
}

/** In memory, or else in a temporary directory, which other threads can reach too. */
export function scratchStore(inMemory: boolean): { store: LocalStore } & Disposable {
  if (inMemory) return { store: new MemoryStore(), [Symbol.dispose]() {} };
  let path: string;
  try {
    path = mkdtempSync(join(tmpdir(), 'he-spmv-'));
  } catch (error) {
    throw fileError('write', `to the temporary directory ${tmpdir()}`, error);
  }
  const forget = removeOnExit(path);
  return {
    store: new DirectoryStore(path, false),
    [Symbol.dispose]() {
      rmSync(path, { recursive: true, force: true });
      forget();
    },
  };
}

class MemoryStore implements LocalStore {
  readonly location = `memory ${randomUUID()}`;
  private readonly objects = new Map<string, Listed & { bytes: Uint8Array }>();

  async put(name: string, bytes: Uint8Array): Promise<void> {
    if (this.objects.has(name)) return;
    this.objects.set(name, { name, bytes, size: bytes.length, modified: new Date() });
  }

  async get(name: string): Promise<Uint8Array | undefined> {
    return this.objects.get(name)?.bytes;
  }

  async tail(name: string, length: number): Promise<Uint8Array | undefined> {
    return this.objects.get(name)?.bytes.subarray(-length);
  }

  async has(name: string): Promise<boolean> {
    return this.objects.has(name);
  }

  async list(prefix: string): Promise<Listed[]> {
    return [...this.objects.values()].filter(({ name }) => name.startsWith(prefix));
  }

  async folders(prefix: string): Promise<string[]> {
    const rests = (await this.list(prefix)).map(({ name }) => name.slice(prefix.length).split('/'));
    return [...new Set(rests.flatMap((rest) => (rest.length > 1 ? `${prefix}${rest[0]}/` : [])))];
  }

  async delete(name: string): Promise<void> {
    this.objects.delete(name);
  }
}

const OF_A_JOB = [PREFIX.vectors, PREFIX.requests, PREFIX.partials, PREFIX.results];

/** Keeps a job's objects in a store of its own. Keys, matrices and the ledger stay in `shared`. */
export class OneJobStore implements LocalStore {
  readonly location: string;
  readonly address?: Address;

  constructor(
    private readonly shared: LocalStore,
    private readonly job: LocalStore,
  ) {
    this.location = shared.location;
    this.address = shared.address && job.address && { shared: shared.address, job: job.address };
  }

  private storeOf(name: string): Store {
    return OF_A_JOB.some((prefix) => name.startsWith(prefix)) ? this.job : this.shared;
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    const { address } = this.shared;
    // Quota tickets and seals must outlive a power cut. An admission matters only to its job.
    if (/^ledger\/\w+\/jobs\//.test(name) && address && 'directory' in address) {
      return new DirectoryStore(address.directory, false).put(name, bytes);
    }
    return this.storeOf(name).put(name, bytes);
  }

  get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    return this.storeOf(name).get(name, maxBytes);
  }

  tail(name: string, length: number): Promise<Uint8Array | undefined> {
    return this.storeOf(name).tail(name, length);
  }

  has(name: string): Promise<boolean> {
    return this.storeOf(name).has(name);
  }

  list(prefix: string): Promise<Listed[]> {
    return this.storeOf(prefix).list(prefix);
  }

  folders(prefix: string): Promise<string[]> {
    return this.storeOf(prefix).folders(prefix);
  }

  delete(name: string): Promise<void> {
    return this.storeOf(name).delete(name);
  }
}
