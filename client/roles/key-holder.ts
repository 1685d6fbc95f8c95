import { rm } from 'node:fs/promises';
import { mapBounded, range, TRANSFERS } from '../../shared/concurrency.js';
import { isScaled, slotCount } from '../../shared/he/parameters.js';
import type { Layout, Numbers, Party } from '../../shared/he/parameters.js';
import { PAPER_SLOTS } from '../../shared/plan/paper.js';
import { encodeDocument, sha256 } from '../../shared/protocol/document.js';
import type { KeySetManifest } from '../../shared/protocol/manifests.js';
import { names } from '../../shared/protocol/names.js';
import { writeParts, type KeySet } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { option } from '../../shared/spelling.js';
import type { Workers } from '../hosts/workers.js';
import { checkOptions } from '../inputs/schemas.js';
import { boundsOf } from '../numbers/integers.js';
import type { BoundOptions, StoreOptions } from '../inputs/options.js';
import { parametersForKeys } from '../numbers/planning.js';
import { writeSecretKey } from '../local/secret-key-file.js';
import { startCall } from '../hosts/call.js';
import { openHost } from '../hosts/open.js';

export interface KeygenOptions extends StoreOptions, BoundOptions {
  /** The owner who keeps the secret key and sees the results. */
  readonly holder: Party;
  readonly numbers: Numbers;
  /** The directory for the secret key. */
  readonly keys: string;
  /** @default 'packed' */
  readonly layout?: Layout;
}

/** Makes a key set, keeps its secret key in `keys`, uploads the rest, and returns the key id. */
export async function keygen(options: KeygenOptions): Promise<string> {
  checkOptions('keygen', options);
  const { holder, layout = 'packed' } = options;
  const bounds = boundsOf(options.numbers, options);
  const parameters = parametersForKeys(layout, bounds);
  const { store, requireOutside } = await openHost(options, true);
  requireOutside(options.keys, option('keys'));

  using call = startCall(store, 0, options);
  const slots = layout === 'paper' ? PAPER_SLOTS : slotCount(parameters);
  const steps = range(Math.log2(slots)).map((bit) => 2 ** bit);
  const stated = bounds && { rowSum: String(bounds.rowSum), vector: String(bounds.vector) };
  const description = { holder, layout, parameters, bounds: stated };
  const keys = await makeKeys(call.workers, description, steps);

  // The secret goes first: a key set that nobody can decrypt for must never look complete.
  const path = await writeSecretKey(options.keys, keys.keyId, keys.secretKey);
  await uploadPublicKeys(store, keys, options.signal).catch(async (error: unknown) => {
    await rm(path, { force: true });
    throw error;
  });
  await store.put(names.keySet(keys.keyId), keys.manifest);
  return keys.keyId;
}

export interface NewKeys extends KeySet {
  readonly secretKey: Uint8Array;
  readonly publicKeys: ReadonlyMap<string, Uint8Array>;
}

export async function makeKeys(
  workers: Workers,
  description: Omit<KeySetManifest, 'keys'>,
  steps: readonly number[],
  paired: boolean = isScaled(description.parameters),
): Promise<NewKeys> {
  const { parameters } = description;
  const generated = await workers.run('generateKeys', { parameters, steps, paired });
  const digests = [...generated.publicKeys].map(([name, bytes]) => [name, sha256(bytes)]);
  const manifest: KeySetManifest = { ...description, keys: Object.fromEntries(digests) };
  const { bytes, digest } = encodeDocument(undefined, manifest);
  return { ...generated, ...manifest, keyId: digest, manifest: bytes };
}

export async function uploadPublicKeys(
  store: Store,
  { keyId, publicKeys }: NewKeys,
  signal?: AbortSignal,
): Promise<void> {
  await mapBounded([...publicKeys], TRANSFERS, ([key, bytes]) =>
    writeParts(store, { name: names.key(keyId, key), keyId }, [bytes]),
  );
  signal?.throwIfAborted();
}
