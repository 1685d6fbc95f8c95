/** New values, or a larger quota, for a matrix that is published. Its pattern file stays as it is. */
import { randomBytes } from 'node:crypto';
import { HeSpmvError, isDenied } from '../../shared/errors.js';
import { firstUnplaced } from '../../shared/plan/gather.js';
import { addedColumns, columnCountOf, type Plan } from '../../shared/plan/plan.js';
import { decodeDocument, documentInVersion } from '../../shared/protocol/document.js';
import { decodeEnvelope, envelopeInVersion } from '../../shared/protocol/envelope.js';
import { isPermanent } from '../../shared/protocol/faults.js';
import { readLatest, type Revision } from '../../shared/protocol/ledger.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { matrixSchema } from '../../shared/protocol/manifests.js';
import { folderOf, names, PREFIX } from '../../shared/protocol/names.js';
import { readKeySet, writeDocument } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { byFrontEnd, option } from '../../shared/spelling.js';
import { openHost } from '../hosts/open.js';
import type { MatrixLike } from '../inputs/arrays.js';
import { badInput } from '../inputs/faults.js';
import { toModel, type Model, type ModelOptions } from '../inputs/model.js';
import { raiseDoubt } from '../inputs/doubts.js';
import type { PublishedOptions, StoreOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { readPattern, type Pattern } from '../local/pattern-file.js';
import { requireMatrix } from '../jobs/admission.js';
import { loadOwner, startMatrixCall, uploadAll, warnOfOtherKeys } from './owner.js';
import { checkQuota, writeRevision } from './revisions.js';

export interface UpdateOptions extends StoreOptions, WorkOptions, PublishedOptions, ModelOptions {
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

export interface RaiseQuotaOptions extends StoreOptions {
  /** The matrix's pattern file. */
  readonly pattern: string;
  /** The new total of vectors. */
  readonly quota: number;
}

export async function update(
  input: MatrixLike,
  options: UpdateOptions,
  transposed: boolean | undefined,
): Promise<string> {
  const { pattern, store } = await openUpdate(options);
  const { keyId, matrixId, plan } = pattern;
  const model = toModel(input, { ...options, intercept: plan.intercept });
  checkFit(model, plan, options);
  checkTransposed(pattern, transposed, options);
  warnOfLosses(model, plan, options);
  const keySet = await readKeySet(store, keyId);
  warnOfOtherKeys(keySet, options);
  const owner = await loadOwner('matrix', store, keySet, options.keys);
  owner.encoding.checkMatrix(model, (message) => raiseDoubt(options, message));

  const upload = randomBytes(16).toString('hex');
  const folder = folderOf(matrixId, upload);
  const uploads = owner.encoding.matrixUploads(folder, plan, model.matrix);
  using call = startMatrixCall(store, owner, plan, options);
  await uploadAll(call, owner, matrixId, 'encryptMatrix', uploads);
  // An upload that stood still for long may have been removed as abandoned.
  const stored = new Set((await store.list(`${PREFIX.matrices}${folder}/`)).map((it) => it.name));
  const lost = uploads.find(({ name }) => !stored.has(name));
  if (lost)
    throw new HeSpmvError('EXPIRED', `${lost.name} was removed during the update; update again`);
  await commit(store, pattern, { upload, quota: options.quota });
  return matrixId;
}

/** Raises a matrix's quota, or gives it its first, and returns the matrix id. The values stay. */
export async function raiseQuota(options: RaiseQuotaOptions): Promise<string> {
  checkOptions('raiseQuota', options);
  const { pattern, store } = await openUpdate(options);
  await commit(store, pattern, { quota: options.quota });
  return pattern.matrixId;
}

/** Refuses what it can before anything is uploaded. */
async function openUpdate(
  options: Omit<UpdateOptions, 'update'>,
): Promise<{ pattern: Pattern; store: Store }> {
  const pattern = await readPattern(options.pattern);
  const { keyId, plan } = pattern;
  const { vectorsPerJob = 1, rowCount, entryCount, gathers } = plan;
  const refuse = (fact: string, given: string): never => {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${options.pattern} was published ${fact}, which an update cannot change; leave out ${given}, or publish a new matrix without ${option('update', true)}`,
    );
  };
  if ((options.keyId ?? keyId) !== keyId) refuse(`under key set ${keyId}`, option('keyId'));
  if ((options.vectorsPerJob ?? vectorsPerJob) !== vectorsPerJob) {
    refuse(`with ${option('vectorsPerJob', vectorsPerJob)}`, option('vectorsPerJob'));
  }
  if (options.intercept && !plan.intercept)
    refuse('without room for an intercept', option('intercept', true));
  if (options.hidePattern && entryCount < rowCount * gathers.columnCount) {
    refuse('with its pattern visible', option('hidePattern', true));
  }
  const { store } = await openHost(options);
  await nextRevision(store, pattern, { quota: options.quota });
  return { pattern, store };
}

function checkFit(model: Model, plan: Plan, { pattern, transpose }: UpdateOptions): void {
  const name = transpose ? `the transpose of ${model.name}` : model.name;
  const [rowCount, columnCount] = [plan.rowCount, columnCountOf(plan)];
  if (model.matrix.rowCount !== rowCount || model.columnCount !== columnCount) {
    const shape = byFrontEnd({
      command: option('shape', [rowCount, columnCount]),
      library: 'it that shape',
    });
    throw badInput(
      name,
      `it is ${model.matrix.rowCount} × ${model.columnCount}, but the matrix of ${pattern} is ${rowCount} × ${columnCount}; if its last rows or columns are empty give ${shape}, and give ${option('transpose')} as at first`,
    );
  }
  if (!model.bias !== !plan.biased) {
    const fault = plan.biased
      ? `with a bias; give ${option('bias')} again, with zeros if there is none now`
      : `without a bias, and has no place for one; leave out ${option('bias')}, or publish a new matrix without ${option('update', true)}`;
    throw new HeSpmvError('BAD_USAGE', `${pattern} was published ${fault}`);
  }
  const entry = firstUnplaced(plan, model.matrix);
  if (!entry) return;
  throw badInput(
    `${name}, row ${entry.row + 1}, column ${entry.column + 1}`,
    `${pattern} has no place for this entry (counting from 1); take it out, or publish a new matrix without ${option('update', true)}`,
  );
}

/** A square matrix may fit its plan either way round. Any other is held to its shape. */
function checkTransposed(
  { plan, transposed: atFirst }: Pattern,
  now: boolean | undefined,
  options: UpdateOptions,
): void {
  if (plan.rowCount !== columnCountOf(plan)) return;
  if (atFirst && now === undefined) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${options.pattern} was published with ${option('transpose', true)}; give it again, or give ${option('transpose', false)} if the new values are transposed already`,
    );
  }
  if (atFirst !== false || !now) return;
  raiseDoubt(
    options,
    `${options.pattern} was published without ${option('transpose', true)}, and this update has it; unless the new values were saved the other way round, update again without it`,
  );
}

/**
 * A file of changes alone, or one read without --undirected, fits the plan too. A hidden pattern
 * counts every cell as an entry, and so tells nothing of the first values.
 */
function warnOfLosses({ matrix, name }: Model, plan: Plan, options: UpdateOptions): void {
  const added = addedColumns(plan) * plan.rowCount;
  const [now, first] = [matrix.values.length - added, plan.entryCount - added];
  if (now >= 0.6 * first || first === plan.rowCount * columnCountOf(plan)) return;
  raiseDoubt(
    options,
    `${name} has ${now} of the ${first} entries first published, and the others become zero; an update takes the whole matrix, read as at first`,
  );
}

/** What `change` leaves open carries over from the latest revision. */
async function nextRevision(
  store: Store,
  { matrixId, plan }: Pattern,
  change: Revision,
): Promise<{ number: number; revision: Revision }> {
  const decisions = await requireMatrix(store, matrixId);
  const latest = await readLatest(store, matrixId, decisions);
  const { upload = latest.upload, quota = latest.quota } = change;
  checkQuota(quota, plan);
  // Tickets are drawn from the whole range, so a shorter one would not count those beyond it.
  if (latest.quota && quota! < latest.quota) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `matrix ${matrixId} has a quota of ${latest.quota} vectors in all, which cannot be lowered to ${quota}; give the new total, or remove the matrix to stop its jobs`,
    );
  }
  const number = (decisions.revisions.at(-1)?.number ?? 0) + 1;
  return { number, revision: { upload, quota, vectorsPerJob: plan.vectorsPerJob } };
}

/** An update that loses its number to another builds on that one, so neither change is lost. */
export async function commit(store: Store, pattern: Pattern, change: Revision): Promise<void> {
  const { keyId, matrixId } = pattern;
  await shutOutFirstRelease(store, matrixId);
  for (let won = false; !won;) {
    const { number, revision } = await nextRevision(store, pattern, change);
    won = await writeRevision(store, matrixId, number, revision);
  }
  // The first release did not write it.
  await writeDocument(store, names.keyInUse(matrixId, keyId));
}

/**
 * The first release's functions know no ledger, and would go on with the first values and no quota.
 * They refuse format version 2. They keep a manifest warm but read every stack for every job, so the
 * first stack gets that version too. Its content stays.
 *
 * In a bucket only an administrator can do this, and only an administrator needs to: the policies of
 * a stack that was not upgraded do not reach the ledger.
 */
async function shutOutFirstRelease(store: Store, matrixId: string): Promise<void> {
  const [manifestName, stackName] = [names.matrix(matrixId), names.matrixStack(matrixId, 0, 0)];
  // A seal shows that the functions are upgraded, and their jobs must not miss the object even briefly.
  const isSealed = async (): Promise<boolean> =>
    (await store.list(names.seals(matrixId))).length > 0;
  if (!store.replace && (await isSealed()) && (await store.has(stackName))) return;
  try {
    const manifest = await store.get(manifestName, LIMITS.manifestBytes);
    if (!manifest) return;
    decodeDocument(manifest, manifestName, matrixSchema);
    const raised = documentInVersion(manifest, 2);
    if (Buffer.compare(raised, manifest) === 0) return;

    const stack =
      (await store.get(stackName, LIMITS.objectBytes)) ??
      (await store.get(spareOf(stackName), LIMITS.objectBytes));
    if (stack && isIntact(stack)) await replace(store, stackName, envelopeInVersion(stack, 2));
    await store.replace?.(manifestName, raised);
  } catch (error) {
    if (!isDenied(error)) throw error;
  }
}

/** A damaged object must not get a new digest, and is refused as it is. */
function isIntact(envelope: Uint8Array): boolean {
  try {
    return !!decodeEnvelope(envelope, 'a stack');
  } catch (error) {
    if (isPermanent(error)) return false;
    throw error;
  }
}

const spareOf = (name: string): string => `${name}.spare`;

async function replace(store: Store, name: string, bytes: Uint8Array): Promise<void> {
  if (store.replace) return store.replace(name, bytes);
  // If we die after the deletion, the same command again finds this.
  await store.put(spareOf(name), bytes);
  await store.delete(name);
  await store.put(name, bytes);
}
