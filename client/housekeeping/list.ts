import { mapBounded, TRANSFERS } from '../../shared/concurrency.js';
import { isScaled, type Numbers, type Party } from '../../shared/he/parameters.js';
import { readDecisions, readLatest, vectorsLeft } from '../../shared/protocol/ledger.js';
import { names, PREFIX } from '../../shared/protocol/names.js';
import { readKeySet } from '../../shared/protocol/objects.js';
import { missingShares } from '../../shared/protocol/shares.js';
import type { Listed, Store } from '../../shared/protocol/store.js';
import { openHost } from '../hosts/open.js';
import type { StoreOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { admittedTo, bytesOf, ifReadable, jobIdsIn, keyOfMatrix } from './survey.js';
import { lastChange, named, objectsById, readJobs } from './survey.js';

interface Stored {
  /** False while it is being uploaded, and after an upload or a removal that was cut short. */
  readonly whole: boolean;
  /** In ISO 8601. */
  readonly created: string;
  readonly bytes: number;
}

export interface ListedKeySet extends Stored {
  readonly keyId: string;
  readonly holder?: Party;
  readonly numbers?: Numbers;
}

export interface ListedMatrix extends Stored {
  readonly matrixId: string;
  readonly keyId?: string;
  /** When its values or its quota last changed, if ever. */
  readonly updated?: string;
  /** How many updates it has had, counting each share after the first as one. */
  readonly revision: number;
  /** Its jobs that are still in the store. */
  readonly jobs: number;
  /** In vectors. Both are null if it has no quota. */
  readonly quota?: number | null;
  readonly quotaLeft?: number | null;
  /** Both are set only for a matrix with several owners. Shares count from 1. */
  readonly owners?: number;
  readonly missingShares?: number[];
}

/** Oldest first. A field is missing where the caller may not read it. */
export interface Listing {
  readonly keySets: ListedKeySet[];
  readonly matrices: ListedMatrix[];
  /** Jobs that are counted for no matrix, since the caller cannot read their requests. */
  readonly otherJobs: number;
}

/** The key sets and matrices in a store. */
export async function list(options: StoreOptions): Promise<Listing> {
  checkOptions('list', options);
  const { signal } = options;
  const { store } = await openHost(options);
  const each = async <T extends Stored>(
    prefix: string,
    describe: (id: string, objects: Listed[]) => Promise<T>,
  ): Promise<T[]> => {
    const found = await mapBounded([...(await objectsById(store, prefix))], TRANSFERS, (it) => {
      signal?.throwIfAborted();
      return describe(...it);
    });
    return found.sort((left, right) => left.created.localeCompare(right.created));
  };
  const keySets = await each(PREFIX.keys, (keyId, objects) => keySetOf(store, keyId, objects));

  const unplaced = new Set(await jobIdsIn(store));
  const matrices = await each(PREFIX.matrices, async (matrixId, objects) => {
    const jobs = (await admittedTo(store, matrixId)).filter((jobId) => unplaced.delete(jobId));
    return { ...(await matrixOf(store, matrixId, objects)), jobs: jobs.length };
  });
  // Those that wait, were refused, ran on the first release or have outlived their matrix.
  const rest = (await ifReadable(readJobs(store, [...unplaced], signal))) ?? [];
  for (const matrix of matrices) {
    const own = rest.filter(({ matrixId }) => matrixId === matrix.matrixId);
    matrix.jobs += own.length;
    matrix.keyId ??= own.at(0)?.keyId;
  }
  return { keySets, matrices, otherJobs: unplaced.size - rest.length };
}

function storedAs(objects: Listed[], manifestName: string): Stored {
  const manifest = named(objects, manifestName);
  const created = new Date(manifest?.modified ?? lastChange(objects)).toISOString();
  return { whole: !!manifest, created, bytes: bytesOf(objects) };
}

async function keySetOf(store: Store, keyId: string, objects: Listed[]): Promise<ListedKeySet> {
  const keySet = await ifReadable(readKeySet(store, keyId));
  const numbers = keySet && (isScaled(keySet.parameters) ? 'real' : 'integer');
  return { keyId, ...storedAs(objects, names.keySet(keyId)), holder: keySet?.holder, numbers };
}

async function matrixOf(
  store: Store,
  matrixId: string,
  objects: Listed[],
): Promise<Omit<ListedMatrix, 'jobs' | 'keyId'> & { keyId?: string }> {
  const stored = storedAs(objects, names.matrix(matrixId));
  const decisions = await readDecisions(store, matrixId);
  const { number: revision = 0, modified } = decisions.revisions.at(-1) ?? {};
  const latest = await ifReadable(readLatest(store, matrixId, decisions));
  return {
    matrixId,
    keyId: await keyOfMatrix(store, matrixId, objects),
    ...stored,
    whole: stored.whole && !decisions.removed,
    updated: revision > 0 ? modified!.toISOString() : undefined,
    revision,
    quota: latest && (latest.quota ?? null),
    quotaLeft: latest && (latest.quota ? await vectorsLeft(store, matrixId, latest) : null),
    ...(latest?.shares && { owners: latest.shares.length, missingShares: missingShares(latest) }),
  };
}
