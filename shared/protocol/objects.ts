/** Reads and writes stored objects. Nothing read here is returned unless it is intact and in place. */
import type * as z from 'zod/mini';
import { HeSpmvError } from '../errors.js';
import { decodeDocument, encodeDocument, sha256 } from './document.js';
import { decodeEnvelope, encodeEnvelope, hasDigest, type Binding } from './envelope.js';
import { damaged, expired, misplaced, replaced, type Version } from './faults.js';
import { LIMITS } from './limits.js';
import { keySetSchema, requestSchema, type KeySetManifest, type Request } from './manifests.js';
import { names, PREFIX } from './names.js';
import { checkIdAndStore } from './remedies.js';
import type { Store } from './store.js';
import { LEDGER_VERSION } from './versions.js';

export interface KeySet extends KeySetManifest {
  readonly keyId: string;
  /** As it is stored. The id is its digest. */
  readonly manifest: Uint8Array;
}

export function writeDocument(
  store: Store,
  name: string,
  fields: object = {},
  version: Version = 1,
): Promise<void> {
  return store.put(name, encodeDocument(name, fields, version).bytes);
}

export async function readDocument<T>(
  store: Store,
  name: string,
  schema: z.ZodMiniType<T>,
): Promise<T | undefined> {
  const maxBytes = name.startsWith(PREFIX.matrices) ? LIMITS.manifestBytes : LIMITS.documentBytes;
  const bytes = await store.get(name, maxBytes);
  return bytes && decodeDocument(bytes, name, schema);
}

/** Of all who write one name at once, each gets the document of the first. */
export async function writeOrAdopt<T extends object>(
  store: Store,
  name: string,
  fields: T,
  schema: z.ZodMiniType<T>,
  version: Version = LEDGER_VERSION,
): Promise<T> {
  await writeDocument(store, name, fields, version);
  const stored = await readDocument(store, name, schema);
  if (!stored) throw expired(name);
  return stored;
}

export function writeParts(
  store: Store,
  binding: Binding,
  parts: readonly Uint8Array[],
): Promise<void> {
  return store.put(binding.name, encodeEnvelope(binding, parts));
}

/** `digest` is the one that the object had when it was sealed. */
export async function readParts(
  store: Store,
  expected: Binding,
  count: number,
  digest?: Uint8Array,
): Promise<Uint8Array[]> {
  const parts = await findParts(store, expected, count, digest);
  if (!parts) throw expired(expected.name);
  return parts;
}

export async function findParts(
  store: Store,
  expected: Binding,
  count: number,
  digest?: Uint8Array,
): Promise<Uint8Array[] | undefined> {
  const { name } = expected;
  const bytes = await store.get(name, LIMITS.objectBytes);
  if (!bytes) return undefined;
  const { binding, parts } = decodeEnvelope(bytes, name);
  if (binding.name !== name) throw misplaced(name, 'the name', binding.name);
  if (binding.keyId !== expected.keyId) throw misplaced(name, 'key set', binding.keyId);
  if (binding.matrixId !== expected.matrixId) {
    throw misplaced(name, 'matrix', String(binding.matrixId));
  }
  if (parts.length !== count) throw damaged(name, `it has ${parts.length} parts, not ${count}`);
  if (digest && !hasDigest(bytes, digest)) throw replaced(name);
  return parts;
}

export async function readKeySet(store: Store, keyId: string): Promise<KeySet> {
  const name = names.keySet(keyId);
  const bytes = await store.get(name, LIMITS.documentBytes);
  if (!bytes) throw notFound(store, 'key set', keyId);
  return decodeKeySet(bytes, name, keyId);
}

export function decodeKeySet(manifest: Uint8Array, place: string, keyId: string): KeySet {
  return { ...decodeDocument(manifest, place, keySetSchema, keyId), keyId, manifest };
}

/** The key id vouches for the manifest, and the manifest for each key. */
export async function readKey(store: Store, keySet: KeySet, key: string): Promise<Uint8Array> {
  if (!Object.hasOwn(keySet.keys, key)) {
    throw damaged(names.keySet(keySet.keyId), `it lacks the key ${key}`);
  }
  const name = names.key(keySet.keyId, key);
  const [bytes] = await readParts(store, { name, keyId: keySet.keyId }, 1);
  if (sha256(bytes) !== keySet.keys[key]) throw damaged(name, "it is not this key set's key");
  return bytes;
}

export async function readRequest(store: Store, jobId: string): Promise<Request> {
  const request = await readDocument(store, names.request(jobId), requestSchema);
  if (!request) throw notFound(store, 'job', jobId);
  return request;
}

export function notFound(store: Store, kind: string, id: string): HeSpmvError {
  return new HeSpmvError(
    'NOT_FOUND',
    `there is no ${kind} ${id} in ${store.location}; ${checkIdAndStore()}`,
  );
}
