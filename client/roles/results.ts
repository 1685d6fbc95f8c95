/** The key holder's last step: from finished jobs to y. */
import { mapBounded } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import { count } from '../../shared/plan/cost.js';
import { requestSchema, type Request } from '../../shared/protocol/manifests.js';
import { names } from '../../shared/protocol/names.js';
import { notFound, readDocument } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import type { Values } from '../../shared/sparse/csr.js';
import type { StoreOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { pricesOf } from '../numbers/planning.js';
import { absenceOf, absent, requireStoreOf } from '../receipts/absence.js';
import { checkResultSize, downloadVectors } from './download.js';
import { LOOKUPS, warnOfMixedValues } from '../jobs/state.js';
import { select, type Chosen, type Selection } from '../jobs/selection.js';
import { placeInJob } from '../jobs/vector-ids.js';
import { awaitDone, type WaitOptions } from '../jobs/waiting.js';
import { PublishedMatrix } from './published-matrix.js';

export interface ResultOptions extends StoreOptions, WorkOptions, WaitOptions {
  /** The pattern file of the job's matrix. */
  readonly pattern: string;
  /** The directory of the secret key. */
  readonly keys: string;
}

/** Downloads and decrypts y: a BigInt64Array under integer keys, a Float64Array under real ones. */
export async function result(id: string, options: ResultOptions): Promise<Values> {
  return (await resultBatch({ ...options, ids: [id], receipt: undefined })).vectors[0];
}

export interface ResultBatchOptions extends ResultOptions, Selection {}

/** Lists in the order of the ids, or of the receipt. */
export interface Results {
  readonly ids: string[];
  /** From the receipt. Without one, the ids. */
  readonly names: string[];
  readonly vectors: Values[];
  /** The revision of the matrix that each came from, unless an earlier release computed it. */
  readonly revisions: (number | undefined)[];
}

/** The results of many vectors. Each job is decrypted once, and it is all of them or an error. */
export async function resultBatch(options: ResultBatchOptions): Promise<Results> {
  checkOptions('result', options);
  using matrix = await PublishedMatrix.open(options);
  return await resultsOf(matrix, options);
}

export async function resultsOf(
  matrix: PublishedMatrix,
  options: WorkOptions & WaitOptions & Selection,
): Promise<Results> {
  const { pattern } = matrix;
  const chosen = await select(options);
  checkResultSize(pattern.plan.rowCount, chosen.vectors.length);
  const host = matrix.host.until(options.signal);
  const { store } = host;
  const requests = await readRequests(store, chosen, options.receipt, options.signal);
  for (const [jobId, request] of requests) requirePattern(matrix, jobId, request);
  const wanted = chosen.vectors.map((it) => ({
    jobId: it.jobId,
    place: placeInJob(it, requests.get(it.jobId)!),
  }));
  const secretKey = await matrix.secretKey();
  const keySet = await matrix.keySet(store);
  const marks = await awaitDone(host, chosen.jobIds, options);
  warnOfMixedValues(marks.values(), options);

  const { resultCiphertext } = pricesOf({ ...keySet, ...pattern }, 1);
  const work = requests.size * count(pattern.plan.blocks).resultCiphertexts * resultCiphertext;
  using call = matrix.startCall(store, work, options);
  return {
    ids: chosen.vectors.map(({ id }) => id),
    names: chosen.vectors.map(({ id, name }) => name ?? id),
    vectors: await downloadVectors(call, keySet, secretKey, pattern, wanted),
    revisions: chosen.vectors.map(({ jobId }) => marks.get(jobId)!.revision),
  };
}

/** By job. A job exists for as long as its request does. */
async function readRequests(
  store: Store,
  { vectors, jobIds, receipt }: Chosen,
  path?: string,
  signal?: AbortSignal,
): Promise<Map<string, Request>> {
  const requests = new Map<string, Request>();
  await mapBounded(jobIds, LOOKUPS, async (jobId) => {
    signal?.throwIfAborted();
    const request = await readDocument(store, names.request(jobId), requestSchema);
    if (request) requests.set(jobId, request);
    else if (!receipt) throw notFound(store, 'job', jobId);
  });
  if (requests.size === jobIds.length) return requests;

  if (requests.size === 0) await requireStoreOf(store, receipt!, path!);
  const states = await mapBounded(vectors, LOOKUPS, async ({ name, jobId, jobIndex }) => ({
    name,
    state: requests.has(jobId) ? 'sent' : await absenceOf(store, receipt!, jobIndex!),
  }));
  throw absent(path!, states)!;
}

function requirePattern(
  { pattern, patternName: path }: PublishedMatrix,
  jobId: string,
  request: Request,
): void {
  const { matrixId, keyId } = request;
  if (matrixId === pattern.matrixId && keyId === pattern.keyId) return;
  throw new HeSpmvError(
    'WRONG_PATTERN',
    `${path} is the pattern file of matrix ${pattern.matrixId}, but job ${jobId} ran on matrix ${matrixId}; give that matrix's pattern file (if a later publish replaced it, ${path}.${matrixId})`,
  );
}
