import { randomBytes } from 'node:crypto';
import { HeSpmvError } from '../../shared/errors.js';
import type { Plan } from '../../shared/plan/plan.js';
import { checkId, names } from '../../shared/protocol/names.js';
import { notFound, readKeySet, writeDocument } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { manifestVersion } from '../../shared/protocol/versions.js';
import type { Csr } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { openHost } from '../hosts/open.js';
import type { Call } from '../hosts/call.js';
import type { MatrixLike } from '../inputs/arrays.js';
import { toModel, type ModelOptions } from '../inputs/model.js';
import { raiseDoubt } from '../inputs/doubts.js';
import type { PublishedOptions, StoreOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { preparePatternFile, type Pattern } from '../local/pattern-file.js';
import { choosePlan, needsCentring } from '../numbers/planning.js';
import { loadOwner, startMatrixCall, uploadAll, warnOfOtherKeys, type Owner } from './owner.js';
import { checkQuota, writeRevision } from './revisions.js';
import { update, type UpdateOptions } from './update.js';

export interface PublishOptions extends StoreOptions, WorkOptions, PublishedOptions, ModelOptions {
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
 * gives the matrix of that pattern file new values instead.
 */
export async function publish(
  input: MatrixLike,
  options: PublishOptions | UpdateOptions,
): Promise<string> {
  return publishAs(input, options, options?.transpose);
}

/** `transposed` is the user's choice. The command has followed it already, as it read the file. */
export async function publishAs(
  input: MatrixLike,
  options: PublishOptions | UpdateOptions,
  transposed: boolean | undefined,
): Promise<string> {
  checkOptions('publish', options);
  if (options.update) return update(input, options, transposed);
  const keyId = checkId('key', options.keyId);
  const model = toModel(input, options);
  const { store, requireOutside } = await openHost(options);
  requireOutside(options.pattern, option('pattern'));
  const keySet = await readKeySet(store, keyId);
  warnOfOtherKeys(keySet, options);
  const owner = await loadOwner('matrix', store, keySet, options.keys);
  owner.encoding.checkMatrix(model, (message) => raiseDoubt(options, message));
  const writePattern = await preparePatternFile(options.pattern, options.onWarning);

  const { layout, parameters } = keySet;
  const { paired } = owner.encoding;
  const { plan } = choosePlan(model, {
    ...options,
    layout,
    sets: [parameters],
    paired,
    use: 'each later job',
  });
  const { quota } = options;
  const matrixId = newMatrixId();
  checkQuota(quota, plan);

  using call = startMatrixCall(store, owner, plan, options);
  if (quota) await writeRevision(store, matrixId, 0, { quota, vectorsPerJob: plan.vectorsPerJob });
  await markKeyInUse(store, matrixId, keyId);
  const pattern = await uploadMatrix(call, owner, model.matrix, plan, { matrixId, quota });
  // An upload that stood still for long may have been removed as abandoned.
  if (await store.has(names.tombstone(matrixId))) {
    throw new HeSpmvError(
      'EXPIRED',
      `matrix ${matrixId} was removed during its upload; publish it again`,
    );
  }
  await writePattern({ ...pattern, transposed: transposed ?? false });
  return matrixId;
}

function newMatrixId(): string {
  return randomBytes(16).toString('hex');
}

/** `remove` takes a key set away before it looks for these marks, so one of us sees the other. */
async function markKeyInUse(store: Store, matrixId: string, keyId: string): Promise<void> {
  await writeDocument(store, names.keyInUse(matrixId, keyId));
  if (!(await store.has(names.keySet(keyId)))) throw notFound(store, 'key set', keyId);
}

/** The matrix has passed the checks for its key set. */
export async function uploadMatrix(
  call: Call,
  owner: Owner,
  matrix: Csr,
  plan: Plan,
  { matrixId, quota }: { matrixId: string; quota?: number } = { matrixId: newMatrixId() },
): Promise<Pattern> {
  const uploads = owner.encoding.matrixUploads(matrixId, plan, matrix);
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
    { keyId, blocks, vectorsPerJob, quota },
    version,
  );
  return { keyId, matrixId, plan, keySet };
}
