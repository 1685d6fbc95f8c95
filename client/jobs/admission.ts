/** What a client can foresee of the functions' answer to new jobs. They alone decide. */
import { HeSpmvError } from '../../shared/errors.js';
import { readLatest, requireMatrix, vectorsLeft } from '../../shared/protocol/ledger.js';
import { askForQuota } from '../../shared/protocol/remedies.js';
import { requireAllShares } from '../../shared/protocol/shares.js';
import type { Host } from '../hosts/host.js';
import type { Pattern } from '../local/pattern-file.js';

/**
 * Refuses a matrix that is missing, removed or short of a share, and more jobs than its quota has room for. Otherwise
 * it says whether the requests must make a stack that was never upgraded refuse them.
 */
export async function checkAdmission(
  { store, runsHere }: Host,
  { matrixId }: Pick<Pattern, 'matrixId'>,
  newJobs: number,
): Promise<{ updated: boolean }> {
  const decisions = await requireMatrix(store, matrixId);
  const revision = await readLatest(store, matrixId, decisions);
  requireAllShares(matrixId, revision, 'try again');
  const { quota, vectorsPerJob = 1 } = revision;
  if (quota !== undefined) {
    const left = await vectorsLeft(store, matrixId, revision);
    if (newJobs * vectorsPerJob > left) {
      const asFull = vectorsPerJob > 1 ? `, as each job counts as ${vectorsPerJob}` : '';
      throw new HeSpmvError(
        'QUOTA_EXCEEDED',
        `matrix ${matrixId} has ${left} left of its quota of ${quota} vectors, and this batch needs ${newJobs * vectorsPerJob}${asFull}; ${left > 0 ? 'send fewer, or ' : ''}${askForQuota()}`,
      );
    }
  }
  // A stack that was not upgraded would ignore an update. With a quota from the start, the
  // manifest already makes it refuse.
  return { updated: !runsHere && (decisions.revisions.at(0)?.number ?? 0) > 0 };
}
