import type { Listed, Store } from '../../shared/protocol/store.js';

export interface Traffic {
  bytesRead: number;
  bytesWritten: number;
  requests: number;
}

export function noTraffic(): Traffic {
  return { bytesRead: 0, bytesWritten: 0, requests: 0 };
}

/** Counts what one party really moves. */
export class CountingStore implements Store {
  readonly location: string;

  constructor(
    private readonly store: Store,
    readonly traffic: Traffic = noTraffic(),
  ) {
    this.location = store.location;
  }

  put(name: string, bytes: Uint8Array): Promise<void> {
    this.traffic.requests++;
    this.traffic.bytesWritten += bytes.length;
    return this.store.put(name, bytes);
  }

  get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    return this.counted(this.store.get(name, maxBytes));
  }

  tail(name: string, length: number): Promise<Uint8Array | undefined> {
    return this.counted(this.store.tail(name, length));
  }

  private async counted(read: Promise<Uint8Array | undefined>): Promise<Uint8Array | undefined> {
    this.traffic.requests++;
    const bytes = await read;
    this.traffic.bytesRead += bytes?.length ?? 0;
    return bytes;
  }

  has(name: string): Promise<boolean> {
    this.traffic.requests++;
    return this.store.has(name);
  }

  list(prefix: string): Promise<Listed[]> {
    this.traffic.requests++;
    return this.store.list(prefix);
  }

  folders(prefix: string): Promise<string[]> {
    this.traffic.requests++;
    return this.store.folders(prefix);
  }

  delete(name: string): Promise<void> {
    this.traffic.requests++;
    return this.store.delete(name);
  }
}
