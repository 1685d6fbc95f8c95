/** A matrix that is the sum of several owners' shares. Each revision lists the upload of every share. */
import { HeSpmvError } from '../errors.js';
import { sha256 } from './document.js';
import type { Revision } from './ledger.js';

/** Their numbers, counting from 1. */
export function missingShares({ shares = [] }: Revision): number[] {
  return shares.flatMap((upload, at) => (upload ? [] : at + 1));
}

/** Such as "shares 2 and 3 of 3 are missing". */
export function describeMissing(missing: readonly number[], owners: number): string {
  const [last, others] = [missing.at(-1), missing.slice(0, -1)];
  return others.length > 0
    ? `shares ${others.join(', ')} and ${last} of ${owners} are missing`
    : `share ${last} of ${owners} is missing`;
}

/** `then` says what to do once they are in. */
export function requireAllShares(matrixId: string, revision: Revision, then: string): void {
  const missing = missingShares(revision);
  if (missing.length === 0) return;
  throw new HeSpmvError(
    'SHARES_MISSING',
    `matrix ${matrixId} answers no job yet, as ${describeMissing(missing, revision.shares!.length)}; once every owner has published, ${then}`,
  );
}

/** The uploads whose values are added. Undefined stands for a single owner's first values. */
export function uploadsOf({ upload, shares }: Revision): (string | undefined)[] {
  return shares ? shares.filter((it) => it !== null) : [upload];
}

/** Names a revision's values. A sum of shares gets an id of the same form as an upload's. */
export function valuesIdOf({ upload, shares }: Revision): string | undefined {
  return shares ? sha256(Buffer.from(shares.join())).slice(0, 32) : upload;
}
