/** How a change to a matrix becomes its next revision, even while other owners make theirs. */
import { HeSpmvError, isDenied } from '../../shared/errors.js';
import type { Plan } from '../../shared/plan/plan.js';
import { damaged } from '../../shared/protocol/faults.js';
import {
  readLatest,
  requireMatrix,
  revisionSchema,
  ticketCount,
  type Revision,
} from '../../shared/protocol/ledger.js';
import { names } from '../../shared/protocol/names.js';
import { writeDocument, writeOrAdopt } from '../../shared/protocol/objects.js';
import { valuesIdOf } from '../../shared/protocol/shares.js';
import type { Store } from '../../shared/protocol/store.js';
import { LEDGER_VERSION, SHARES_VERSION } from '../../shared/protocol/versions.js';
import { callTo, option } from '../../shared/spelling.js';
import type { Pattern } from '../local/pattern-file.js';
import { shutOutFirstRelease } from './first-release.js';

/** What it leaves open carries over from the latest revision. */
export interface Change {
  readonly upload?: string;
  readonly quota?: number;
  /** The share that the upload holds, and whether it replaces one that is published. */
  readonly share?: number;
  readonly update?: boolean;
}

export function checkQuota(quota: number | undefined, { vectorsPerJob }: Plan): void {
  if (quota === undefined) return;
  if (ticketCount({ quota, vectorsPerJob }) > 0) return;
  throw new HeSpmvError(
    'BAD_USAGE',
    `a quota of ${quota} allows no job, as each counts as ${vectorsPerJob} vectors; give ${option('quota', vectorsPerJob)} or more`,
  );
}

/** False if another revision has taken the number. */
export async function writeRevision(
  store: Store,
  matrixId: string,
  number: number,
  revision: Revision,
): Promise<boolean> {
  const name = names.revision(matrixId, number);
  const version = revision.shares ? SHARES_VERSION : LEDGER_VERSION;
  const stored = await writeOrAdopt(store, name, revision, revisionSchema, version).catch(
    (cause: unknown) => {
      if (!isDenied(cause)) throw cause;
      const wayOut = `if the stack is older than ${option('quota')} and ${option('update')}, upgrade it first`;
      throw new HeSpmvError('ACCESS_DENIED', `${cause.message}; ${wayOut}`, { cause });
    },
  );
  return valuesIdOf(stored) === valuesIdOf(revision) && stored.quota === revision.quota;
}

/** Refuses a change that the latest revision rules out. It writes nothing. */
export async function nextRevision(
  store: Store,
  { matrixId, plan }: Pattern,
  change: Change,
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
  if (change.share && !change.update && quota !== latest.quota) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `a further share does not change the quota of matrix ${matrixId}; leave out ${option('quota')}, or agree with the other owners to raise it with ${callTo('raiseQuota')}`,
    );
  }
  const number = (decisions.revisions.at(-1)?.number ?? 0) + 1;
  if (latest.shares?.length !== plan.shares?.owners) {
    throw damaged(names.revision(matrixId, number - 1), "its shares are not its matrix's");
  }
  const values = latest.shares
    ? { shares: withShare(matrixId, latest.shares, change) }
    : { upload };
  return { number, revision: { ...values, quota, vectorsPerJob: plan.vectorsPerJob } };
}

function withShare(
  matrixId: string,
  shares: (string | null)[],
  { share, upload, update }: Change,
): (string | null)[] {
  if (share === undefined) return shares;
  const [isTaken, which] = [shares[share - 1] !== null, `share ${share} of matrix ${matrixId}`];
  if (isTaken && !update) {
    throw new HeSpmvError(
      'IN_USE',
      `${which} is already published; check your number with the other owners, or give ${option('update', true)} if the share is yours and is to be replaced`,
    );
  }
  if (!isTaken && update) {
    throw new HeSpmvError(
      'NOT_FOUND',
      `${which} is not published yet; check the number, or leave out ${option('update', true)}`,
    );
  }
  return shares.map((it, at) => (at === share - 1 ? upload! : it));
}

/**
 * A change that loses its number to another builds on that one, so neither is lost. If the other has
 * taken the same share, this one is refused.
 */
export async function commit(store: Store, pattern: Pattern, change: Change): Promise<void> {
  const { keyId, matrixId, plan } = pattern;
  // A matrix with shares is in a later format version from the start.
  if (!plan.shares) await shutOutFirstRelease(store, matrixId);
  for (let won = false; !won;) {
    const { number, revision } = await nextRevision(store, pattern, change);
    won = await writeRevision(store, matrixId, number, revision);
  }
  // The first release did not write it.
  await writeDocument(store, names.keyInUse(matrixId, keyId));
}
