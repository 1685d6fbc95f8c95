import { stat } from 'node:fs/promises';
import { HeSpmvError, quote } from '../../shared/errors.js';
import { option } from '../../shared/spelling.js';
import type { StoreOptions } from '../inputs/options.js';
import { DirectoryStore } from './embedded/directory-store.js';
import { embeddedHost } from './embedded/host.js';
import { scratchStore } from './embedded/scratch.js';
import { bucketHost, type Host } from './host.js';

/** Only keygen makes a new directory; for any other call a missing one is a mistyped path. */
export async function openHost(
  { store: location, signal }: StoreOptions,
  mayBeNew: boolean = false,
): Promise<Host> {
  signal?.throwIfAborted();
  // Anything that looks like a URL, so that a mistyped one never becomes a directory.
  if (/^[a-z][a-z0-9+.-]+:\//i.test(location)) {
    const bucket = /^s3:\/\/([^/]+)\/?$/.exec(location)?.[1];
    if (!bucket) {
      throw new HeSpmvError(
        'BAD_USAGE',
        `${quote(location)} is not a store; give a directory, or s3://bucket with no path after it`,
      );
    }
    const { S3Store } = await import('../../shared/aws/s3-store.js');
    const store = new S3Store(bucket, signal);
    return bucketHost(store, (later) => new S3Store(bucket, later, store));
  }
  const found = await stat(location).catch(() => undefined);
  if (found ? !found.isDirectory() : !mayBeNew) {
    throw new HeSpmvError(
      'NOT_FOUND',
      `the store ${location} is not a directory; check ${option('store')} (keygen creates a new one)`,
    );
  }
  return embeddedHost(new DirectoryStore(location));
}

/** A host with an empty store of its own, which goes when it is disposed. */
export function scratchHost(inMemory: boolean, jobs: number): Host & Disposable {
  const { store, [Symbol.dispose]: dispose } = scratchStore(inMemory);
  return { ...embeddedHost(store, jobs > 1), [Symbol.dispose]: dispose };
}
