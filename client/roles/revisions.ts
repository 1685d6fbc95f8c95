import { HeSpmvError, isDenied } from '../../shared/errors.js';
import type { Plan } from '../../shared/plan/plan.js';
import { revisionSchema, ticketCount, type Revision } from '../../shared/protocol/ledger.js';
import { names } from '../../shared/protocol/names.js';
import { writeOrAdopt } from '../../shared/protocol/objects.js';
import type { Store } from '../../shared/protocol/store.js';
import { option } from '../../shared/spelling.js';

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
  const stored = await writeOrAdopt(store, name, revision, revisionSchema).catch(
    (cause: unknown) => {
      if (!isDenied(cause)) throw cause;
      const wayOut = `if the stack is older than ${option('quota')} and ${option('update')}, upgrade it first`;
      throw new HeSpmvError('ACCESS_DENIED', `${cause.message}; ${wayOut}`, { cause });
    },
  );
  return stored.upload === revision.upload && stored.quota === revision.quota;
}
