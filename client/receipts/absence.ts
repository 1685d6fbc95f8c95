/** What has become of a receipt's vectors whose jobs are not in the store. */
import { HeSpmvError, quote } from '../../shared/errors.js';
import { names } from '../../shared/protocol/names.js';
import type { Store } from '../../shared/protocol/store.js';
import { option } from '../../shared/spelling.js';
import type { Receipt } from './receipt-file.js';

/** Not yet submitted, or else submitted and then removed or expired. */
export type Absence = 'unsent' | 'gone';

/** For a job whose request was not found, after the receipt was read. */
export async function absenceOf(
  store: Store,
  receipt: Receipt,
  jobIndex: number,
): Promise<Absence> {
  if (jobIndex < receipt.sent) return 'gone';
  if (jobIndex >= receipt.begun) return 'unsent';
  // The submit was killed while it was sending this job. A job that has run had a request, so it is
  // gone, unless another submit has written that request since the caller looked.
  const jobId = receipt.jobIds[jobIndex];
  const ran =
    (await store.has(names.admission(receipt.matrixId, jobId))) ||
    (await store.list(names.outcomes(jobId))).length > 0;
  return ran && !(await store.has(names.request(jobId))) ? 'gone' : 'unsent';
}

/** In a wrong store every job would seem to be gone. The right one has the matrix or its tombstone. */
export async function requireStoreOf(store: Store, receipt: Receipt, path: string): Promise<void> {
  const { matrixId } = receipt;
  if (await store.has(names.matrix(matrixId))) return;
  if (await store.has(names.tombstone(matrixId))) return;
  throw new HeSpmvError(
    'NOT_FOUND',
    `${store.location} has neither the jobs of ${path} nor their matrix ${matrixId}; check ${option('store')}`,
  );
}

/** The error for a receipt's vectors that have no job, if there are any. */
export function absent(
  path: string,
  vectors: readonly { readonly name?: string; readonly state?: string }[],
): HeSpmvError | undefined {
  for (const [state, code, fault] of [
    ['gone', 'NOT_FOUND', 'removed or expired; to compute again, submit under a new receipt'],
    ['unsent', 'NOT_READY', 'not sent yet; run the same submit again to finish the batch'],
  ] as const) {
    const some = vectors.filter((vector) => vector.state === state);
    if (some.length === 0) continue;
    const more = some.length > 1 ? ` and ${some.length - 1} more` : '';
    const which = `${some.length} of ${vectors.length} vectors (${quote(some[0].name!)}${more})`;
    return new HeSpmvError(code, `${path}: ${which} ${some.length > 1 ? 'were' : 'was'} ${fault}`);
  }
  return undefined;
}
