/** New values, a further share, or a larger quota, for a published matrix. Its pattern file stays as it is. */
import { HeSpmvError } from '../../shared/errors.js';
import { folderOf, newId, PREFIX } from '../../shared/protocol/names.js';
import { readKeySet } from '../../shared/protocol/objects.js';
import { openHost } from '../hosts/open.js';
import type { MatrixLike } from '../inputs/arrays.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { modelOf, type ModelOptions } from '../inputs/model.js';
import type {
  OwnersOptions,
  PublishedOptions,
  StoreOptions,
  WorkOptions,
} from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { readPattern } from '../local/pattern-file.js';
import { requireFit, requireSamePlan, requireShareNumber } from './fit.js';
import { givenMatrix, type NamesOptions } from './given-matrix.js';
import { loadOwner, startMatrixCall, uploadAll, warnOfOtherKeys } from './owner.js';
import { commit, nextRevision } from './revisions.js';

export interface UpdateOptions
  extends StoreOptions, WorkOptions, PublishedOptions, ModelOptions, NamesOptions {
  readonly update: true;
  /** The matrix's pattern file. It is read, and not written. */
  readonly pattern: string;
  /** The directory of the secret key. Only a matrix owner who holds the key gives it. */
  readonly keys?: string;
  /** Not needed, since the pattern file has it. */
  readonly keyId?: string;
  /** The new total. @default the quota so far, if any */
  readonly quota?: number;
}

/** `owners` and `shareBound` are not needed, since the pattern file has them. */
export interface ShareOptions extends Omit<UpdateOptions, 'update'>, OwnersOptions {
  /** Which of the matrix's shares this is, counting from 1. */
  readonly share: number;
  /** Replace the share, which is published already. */
  readonly update?: boolean;
}

export interface RaiseQuotaOptions extends StoreOptions {
  /** The matrix's pattern file. */
  readonly pattern: string;
  /** The new total of vectors. */
  readonly quota: number;
}

export async function update(
  input: MatrixLike,
  options: Omit<ShareOptions, 'share'> & { share?: number },
  transposed: boolean | undefined,
): Promise<string> {
  const { share, quota } = options;
  const pattern = await readPattern(options.pattern);
  const { keyId, matrixId, plan } = pattern;
  requireShareNumber(plan, options);
  requireSamePlan(pattern, options);
  const { store } = await openHost(options);
  const change = { upload: newId(), quota, share, update: options.update };
  // What the ledger rules out is refused before anything is uploaded.
  await nextRevision(store, pattern, change);

  const given = await givenMatrix(input, options, { isShare: !!plan.shares, published: pattern });
  const model = modelOf(given, { ...options, intercept: plan.intercept }, share);
  requireFit(model, pattern, transposed, options);
  const keySet = await readKeySet(store, keyId);
  warnOfOtherKeys(keySet, options);
  const owner = await loadOwner('matrix', store, keySet, options.keys);
  owner.encoding.checkMatrix(model, plan.shares, (message) => raiseDoubt(options, message));

  const folder = folderOf(matrixId, change.upload);
  const uploads = owner.encoding.matrixUploads(folder, plan, model.matrix);
  using call = startMatrixCall(store, owner, plan, options);
  await uploadAll(call, owner, matrixId, 'encryptMatrix', uploads);
  // An upload that stood still for long may have been removed as abandoned.
  const stored = new Set((await store.list(`${PREFIX.matrices}${folder}/`)).map((it) => it.name));
  const lost = uploads.find(({ name }) => !stored.has(name));
  if (lost) {
    const what = options.update ? 'update; update again' : 'upload; publish the share again';
    throw new HeSpmvError('EXPIRED', `${lost.name} was removed during the ${what}`);
  }
  await commit(store, pattern, change);
  return matrixId;
}

/** Raises a matrix's quota, or gives it its first, and returns the matrix id. The values stay. */
export async function raiseQuota(options: RaiseQuotaOptions): Promise<string> {
  checkOptions('raiseQuota', options);
  const pattern = await readPattern(options.pattern);
  requireSamePlan(pattern, options);
  const { store } = await openHost(options);
  const change = { quota: options.quota };
  await nextRevision(store, pattern, change);
  await commit(store, pattern, change);
  return pattern.matrixId;
}
