import { range } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import type { Plan } from '../../shared/plan/plan.js';
import { checkId, folderOf, names, newId } from '../../shared/protocol/names.js';
import { notFound, readKeySet, writeDocument } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { manifestVersion } from '../../shared/protocol/versions.js';
import type { Csr } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { openHost } from '../hosts/open.js';
import type { Call } from '../hosts/call.js';
import type { MatrixLike } from '../inputs/arrays.js';
import { modelOf, type ModelOptions } from '../inputs/model.js';
import { raiseDoubt } from '../inputs/doubts.js';
import type {
  OwnersOptions,
  PublishedOptions,
  StoreOptions,
  WorkOptions,
} from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { digestOf, digestsOf } from '../local/name-digests.js';
import { preparePatternFile, type Pattern } from '../local/pattern-file.js';
import { boundsOfKeySet } from '../numbers/integer-encoding.js';
import { choosePlan, needsCentring } from '../numbers/planning.js';
import { sharesOf } from '../numbers/shares.js';
import { givenMatrix, type NamesOptions } from './given-matrix.js';
import { loadOwner, startMatrixCall, uploadAll, warnOfOtherKeys, type Owner } from './owner.js';
import { checkQuota, writeRevision } from './revisions.js';
import { update, type ShareOptions, type UpdateOptions } from './update.js';

export interface PublishOptions
  extends StoreOptions, WorkOptions, PublishedOptions, OwnersOptions, ModelOptions, NamesOptions {
  readonly keyId: string;
  /** Where to write the pattern file for the vector owner. */
  readonly pattern: string;
  /** The directory of the secret key. Only a matrix owner who holds the key gives it. */
  readonly keys?: string;
  /** How many vectors the matrix takes in all. @default no limit */
  readonly quota?: number;
  readonly update?: false;
}

/**
 * Encrypts and uploads a matrix, writes its pattern file, and returns the matrix id. With `update`, it
 * gives the matrix of that pattern file new values instead, and with `share` it adds an owner's share.
 */
export async function publish(
  input: MatrixLike,
  options: PublishOptions | UpdateOptions | ShareOptions,
): Promise<string> {
  return publishAs(input, options, options?.transpose);
}

/** Whether the options are for a matrix that has its pattern file. */
export function isPublished(
  options: PublishOptions | UpdateOptions | ShareOptions,
): options is UpdateOptions | ShareOptions {
  return !!options.update || (options as ShareOptions).share !== undefined;
}

/** How the command read a share's file. */
export interface FirstReading {
  /** Of the columns that hold an entry's row and column. */
  readonly titles?: readonly string[];
  /** Those titles do not show that the row is where an entry comes from. */
  readonly unusual?: boolean;
  readonly undirected?: boolean;
}

/** `transposed` is the user's choice. The command has followed it already, as it read the file. */
export async function publishAs(
  input: MatrixLike,
  options: PublishOptions | UpdateOptions | ShareOptions,
  transposed: boolean | undefined,
  reading?: FirstReading,
): Promise<string> {
  checkOptions('publish', options);
  if (isPublished(options)) return update(input, options, transposed);
  const keyId = checkId('key', options.keyId);
  const isShare = (options.owners ?? 1) > 1;
  const model = modelOf(await givenMatrix(input, options, { isShare }), options);
  const { store, requireOutside } = await openHost(options);
  requireOutside(options.pattern, option('pattern'));
  const keySet = await readKeySet(store, keyId);
  warnOfOtherKeys(keySet, options);
  const shares = sharesOf(options, keySet.holder, keySet.bounds && boundsOfKeySet(keySet));
  const owner = await loadOwner('matrix', store, keySet, options.keys);
  owner.encoding.checkMatrix(model, shares, (message) => raiseDoubt(options, message));
  const writePattern = await preparePatternFile(options.pattern, options.onWarning);

  const { layout, parameters } = keySet;
  const { paired } = owner.encoding;
  const { plan } = choosePlan(model, {
    ...options,
    layout,
    sets: [parameters],
    paired,
    shares,
    use: 'each later job',
  });
  const { quota } = options;
  const matrixId = newId();
  checkQuota(quota, plan);

  using call = startMatrixCall(store, owner, plan, options);
  const upload = shares && newId();
  if (quota || shares) {
    const uploads = shares && range(shares.owners).map((at) => (at === 0 ? upload! : null));
    await writeRevision(store, matrixId, 0, {
      shares: uploads,
      quota,
      vectorsPerJob: plan.vectorsPerJob,
    });
  }
  await markKeyInUse(store, matrixId, keyId);
  const pattern = await uploadMatrix(call, owner, model.matrix, plan, { matrixId, quota, upload });
  // An upload that stood still for long may have been removed as abandoned.
  if (await store.has(names.tombstone(matrixId))) {
    throw new HeSpmvError(
      'EXPIRED',
      `matrix ${matrixId} was removed during its upload; publish it again`,
    );
  }
  const nameDigests = digestsOf(matrixId, model);
  const firstReading = shares &&
    reading && { ...reading, titles: reading.titles && digestOf(matrixId, reading.titles) };
  await writePattern({ ...pattern, transposed: transposed ?? false, nameDigests, firstReading });
  return matrixId;
}

/** `remove` takes a key set away before it looks for these marks, so one of us sees the other. */
async function markKeyInUse(store: Store, matrixId: string, keyId: string): Promise<void> {
  await writeDocument(store, names.keyInUse(matrixId, keyId));
  if (!(await store.has(names.keySet(keyId)))) throw notFound(store, 'key set', keyId);
}

/** The matrix has passed the checks for its key set. A first share has an `upload` of its own. */
export async function uploadMatrix(
  call: Call,
  owner: Owner,
  matrix: Csr,
  plan: Plan,
  { matrixId, quota, upload }: { matrixId: string; quota?: number; upload?: string } = {
    matrixId: newId(),
  },
): Promise<Pattern> {
  const uploads = owner.encoding.matrixUploads(folderOf(matrixId, upload), plan, matrix);
  await uploadAll(call, owner, matrixId, 'encryptMatrix', uploads);
  const { keySet } = owner;
  const { keyId, parameters } = keySet;
  const { blocks, vectorsPerJob } = plan;
  const version = manifestVersion(plan, {
    quota,
    needsCentring: needsCentring({ plan, parameters }),
  });
  await writeDocument(
    call.store,
    names.matrix(matrixId),
    { keyId, blocks, vectorsPerJob, owners: plan.shares?.owners, quota },
    version,
  );
  return { keyId, matrixId, plan, keySet };
}
