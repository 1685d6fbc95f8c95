/**
 * How each thing is removed. What makes it count goes first, so a removal that is cut short leaves
 * only what an unfinished upload would, and the next one finds that.
 */
import { mapBounded, TRANSFERS } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { names, PREFIX } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import type { Listed, Store } from '../../shared/protocol/store.js';
import { LEDGER_VERSION } from '../../shared/protocol/versions.js';
import { counted } from '../inputs/faults.js';
import { isDiskFull } from '../local/file-error.js';
import { jobIdsIn, keyOfMatrix, named, objectsById, readJobs } from './survey.js';

export interface Target {
  /** `values` are those of a matrix that an update has replaced, or never committed. */
  readonly kind: 'job' | 'values' | 'matrix' | 'key set';
  /** For values, their matrix's. */
  readonly id: string;
  readonly objects: readonly Listed[];
}

export async function removeTarget(
  store: Store,
  { kind, id, objects }: Target,
  signal?: AbortSignal,
): Promise<void> {
  // A warm function has the manifest in its cache, and looks for the tombstone with every job.
  const bury = (): Promise<void> => writeDocument(store, names.tombstone(id), {}, LEDGER_VERSION);
  let needsRoom = false;
  if (kind === 'matrix') {
    await bury().catch((error: unknown) => {
      needsRoom = isDiskFull(error);
      if (!needsRoom) throw error;
    });
  }
  const first: string[] = {
    job: [names.request(id), names.done(id)],
    values: [],
    matrix: [names.matrix(id)],
    'key set': [names.keySet(id)],
  }[kind];
  const erase = async (name: string): Promise<void> => {
    signal?.throwIfAborted();
    await store.delete(name);
  };
  // Even if they were not listed: a job that is running may have ended since.
  for (const name of first) await erase(name);
  const rest = objects.map(({ name }) => name).filter((name) => !first.includes(name));
  await mapBounded(rest, TRANSFERS, erase);
  // On a full disk the tombstone fits only now. Meanwhile clients have refused for want of the manifest.
  if (needsRoom) await bury();
}

/**
 * publish marks its key set as used and then looks for it; this takes the key set away and then looks
 * for marks. So one of them sees the other. The manifest goes back if a mark has come.
 */
export async function removeKeySet(
  store: Store,
  target: Target,
  signal?: AbortSignal,
): Promise<void> {
  const name = names.keySet(target.id);
  const manifest = await store.get(name, LIMITS.documentBytes);
  if (manifest) {
    await store.delete(name);
    await requireUnused(store, target.id, []).catch(async (error: unknown) => {
      await store.put(name, manifest);
      throw error;
    });
  }
  await removeTarget(store, target, signal);
}

/** Even a finished job needs its key set, to be decrypted. Those that are `going` do not count. */
export async function requireUnused(
  store: Store,
  keyId: string,
  going: readonly Target[],
  signal?: AbortSignal,
): Promise<void> {
  const gone = new Set(going.filter(({ kind }) => kind !== 'values').map(({ id }) => id));
  const jobs = await readJobs(store, await jobIdsIn(store), signal);
  const [using, unknown]: string[][] = [[], []];
  for (const [matrixId, objects] of await objectsById(store, PREFIX.matrices)) {
    if (gone.has(matrixId)) continue;
    const key =
      (await keyOfMatrix(store, matrixId, objects)) ??
      jobs.find((job) => job.matrixId === matrixId)?.keyId;
    if (key === keyId) using.push(matrixId);
    else if (!key && named(objects, names.matrix(matrixId))) unknown.push(matrixId);
  }
  const users = jobs.filter((job) => job.keyId === keyId && !gone.has(job.jobId));
  const some = (ids: string[], one: string, many?: string): string[] =>
    ids.length === 0
      ? []
      : [`${counted(ids.length, one, many)} (${ids[0]}${ids.length > 1 ? ', …' : ''})`];
  const needs = [
    ...some(using, 'matrix', 'matrices'),
    ...some(
      users.map(({ jobId }) => jobId),
      'job',
    ),
  ];
  if (needs.length > 0) {
    const fault = `key set ${keyId} is in use by ${needs.join(' and ')}`;
    throw new HeSpmvError('IN_USE', `${fault}; remove them first, or in the same call`);
  }
  if (unknown.length === 0) return;
  throw new HeSpmvError(
    'IN_USE',
    `key set ${keyId} may be in use by matrix ${unknown[0]}, whose manifest you cannot read; have that matrix updated or removed, or use credentials without the key holder's policy`,
  );
}
