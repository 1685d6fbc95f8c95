/** What a store holds, as far as the caller may see. Every role may list, so names come first. */
import { mapBounded } from '../../shared/concurrency.js';
import { isDenied } from '../../shared/errors.js';
import { isPermanent } from '../../shared/protocol/faults.js';
import { matrixSchema } from '../../shared/protocol/manifests.js';
import { names, PREFIX } from '../../shared/protocol/names.js';
import { readDocument, readRequest } from '../../shared/protocol/objects.js';
import type { Listed, Store } from '../../shared/protocol/store.js';
import { listAttempts, LOOKUPS } from '../jobs/state.js';

/** The objects under these prefixes, by the id that follows the prefix. Other files are not ours. */
export async function objectsById(
  store: Store,
  ...prefixes: string[]
): Promise<Map<string, Listed[]>> {
  const groups = new Map<string, Listed[]>();
  for (const prefix of prefixes) {
    const shape = prefix === PREFIX.keys ? /^[0-9a-f]{64}(?=\/)/ : /^[0-9a-f]{32}(?=\/|\.json$)/;
    for (const object of await store.list(prefix)) {
      const id = shape.exec(object.name.slice(prefix.length))?.[0];
      if (id) (groups.get(id) ?? groups.set(id, []).get(id)!).push(object);
    }
  }
  return groups;
}

export function bytesOf(objects: readonly Listed[]): number {
  return objects.reduce((sum, { size }) => sum + size, 0);
}

export function lastChange(objects: readonly Listed[]): number {
  return objects.reduce((last, { modified }) => Math.max(last, modified.getTime()), 0);
}

export function named(objects: readonly Listed[], name: string): Listed | undefined {
  return objects.find((object) => object.name === name);
}

/** Undefined for what the caller may not read, or nobody can. */
export function ifReadable<T>(read: Promise<T>): Promise<T | undefined> {
  return read.catch((error: unknown) => {
    if (isDenied(error) || isPermanent(error)) return undefined;
    throw error;
  });
}

/** A matrix of the first release has its key id in its manifest alone. */
export async function keyOfMatrix(
  store: Store,
  matrixId: string,
  objects: readonly Listed[],
): Promise<string | undefined> {
  for (const { name } of objects) {
    const keyId = /[0-9a-f]{64}/.exec(name)?.[0];
    if (keyId && name === names.keyInUse(matrixId, keyId)) return keyId;
  }
  return (await ifReadable(readDocument(store, names.matrix(matrixId), matrixSchema)))?.keyId;
}

export async function jobIdsIn(store: Store): Promise<string[]> {
  return [...(await listAttempts(store)).keys()];
}

/** The jobs that a matrix has ever admitted. */
export async function admittedTo(store: Store, matrixId: string): Promise<string[]> {
  const prefix = names.admissions(matrixId);
  return (await store.list(prefix)).map(({ name }) => name.slice(prefix.length));
}

export interface SeenJob {
  readonly jobId: string;
  readonly matrixId: string;
  readonly keyId: string;
}

/** Leaves out the jobs whose requests are damaged or gone. */
export async function readJobs(
  store: Store,
  jobIds: readonly string[],
  signal: AbortSignal | undefined,
): Promise<SeenJob[]> {
  const jobs: SeenJob[] = [];
  await mapBounded(jobIds, LOOKUPS, async (jobId) => {
    signal?.throwIfAborted();
    try {
      jobs.push({ jobId, ...(await readRequest(store, jobId)) });
    } catch (error) {
      if (!isPermanent(error)) throw error;
    }
  });
  return jobs;
}
