/**
 * The format version in which each thing is written: the lowest that an earlier release would not
 * misread. Whatever is not named here is written in version 1.
 */
import type { Plan } from '../plan/plan.js';
import type { Version } from './faults.js';

/** The first release knows no ledger and no receipts. */
export const LEDGER_VERSION: Version = 2;
export const RECEIPT_VERSION: Version = 2;

/** Earlier releases would take one share for the whole matrix, or the others for abandoned. */
export const SHARES_VERSION: Version = 3;

const later = (one: Version, other: Version): Version => (one > other ? one : other);

function planVersion({ blocks, vectorsPerJob, shares }: Plan): Version {
  if (shares) return SHARES_VERSION;
  return vectorsPerJob || blocks.some(({ tile, paired }) => tile ?? paired) ? 2 : 1;
}

/** The first release's functions would ignore a quota, and do no centring. */
export function manifestVersion(
  plan: Plan,
  { quota, needsCentring }: { quota?: number; needsCentring: boolean },
): Version {
  return later(planVersion(plan), quota || needsCentring ? 2 : 1);
}

export function patternVersion(plan: Plan): Version {
  // Earlier releases would take the column of ones for one more entry of x.
  if (plan.intercept) return 3;
  return later(planVersion(plan), plan.biased ? 2 : 1);
}

/** `updated` says that the matrix has an update, which a stack that was never upgraded would miss. */
export function requestVersion({ vectorsPerJob }: Plan, updated: boolean): Version {
  return vectorsPerJob || updated ? 2 : 1;
}
