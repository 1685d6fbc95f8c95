import { LRUCache } from 'lru-cache';
import { Stack } from '../shared/he/stack.js';

/** A stack, and how many hold it: the cache, and each call that is using it. */
interface Entry {
  readonly stack: Stack;
  holders: number;
}

function release(entry: Entry): void {
  if (--entry.holders === 0) entry.stack[Symbol.dispose]();
}

/**
 * Keeps the matrix's stacks warm, up to a number of bytes. A stack may lie in an engine's memory, so
 * it is freed as soon as it has left the cache and no call is using it.
 */
export class StackCache implements Disposable {
  private readonly entries: LRUCache<string, Entry>;

  constructor(maxBytes: number) {
    this.entries = new LRUCache({ maxSize: Math.max(1, maxBytes), dispose: release });
  }

  lease(): Lease {
    return new Lease(this.entries);
  }

  /** Empties it. It can be used again. */
  [Symbol.dispose](): void {
    this.entries.clear();
  }
}

/** Keeps the stacks of one call alive until it is disposed of, even if the cache drops them. */
class Lease implements Disposable {
  private readonly held: Entry[] = [];

  constructor(private readonly entries: LRUCache<string, Entry>) {}

  /** `size` is the bytes that the stack takes once it is loaded. */
  async get(name: string, size: number, read: () => Promise<Uint8Array[]>): Promise<Stack> {
    if (size > this.entries.maxSize) return new Stack(await read());
    let entry = this.entries.get(name);
    if (!entry) {
      entry = { stack: new Stack(await read(), true), holders: 1 };
      this.entries.set(name, entry, { size });
    }
    entry.holders++;
    this.held.push(entry);
    return entry.stack;
  }

  [Symbol.dispose](): void {
    this.held.splice(0).forEach(release);
  }
}
