import { readAdmission, writeAdmission } from '../shared/protocol/ledger.js';
import type { Decisions } from '../shared/protocol/ledger.js';
import { names } from '../shared/protocol/names.js';
import { requireAllShares, uploadsOf, valuesIdOf } from '../shared/protocol/shares.js';
import type { Environment } from './environment.js';
import { loadRevision, requireFit, type Job } from './job.js';
import { collectDigests, matrixSeal, vectorObjects } from './seals.js';
import { takeTicket } from './tickets.js';
import type { Checkpoint } from './time-slice.js';

interface Delivery {
  readonly attempt: number;
  readonly decisions: Decisions;
  readonly hasPartials: boolean;
  readonly checkpoint: Checkpoint;
}

/**
 * Fixes a job's revision and vector for good, and has it pay its part of a quota. Deliveries may race
 * here: they come to one ticket, and the first admission written is the one that all later steps read.
 */
export async function admit(
  job: Job,
  { attempt, decisions, hasPartials, checkpoint }: Delivery,
  environment: Environment,
): Promise<void> {
  const { store } = environment;
  if (await readAdmission(store, job)) return;
  const number = decisions.revisions.at(-1)?.number;
  const latest = await loadRevision(job, number, environment);
  requireAllShares(job.matrixId, latest, 'retry the job');

  // The first release admits nothing, so a job that it began goes on with the first values.
  const hasBlocks = async (): Promise<boolean> =>
    !!latest.upload && (await store.list(names.resultBlocks(job.jobId))).length > 0;
  const begun = !job.quota && !job.owners && (hasPartials || (await hasBlocks()));
  const values = begun ? {} : latest;
  const revision = begun ? 0 : (number ?? 0);

  // A job that cannot run fails before it has paid.
  for (const chunk of job.chunks) requireFit(job, chunk);
  for (const upload of uploadsOf(values)) await matrixSeal(job, upload, environment, checkpoint);
  const digests = await collectDigests(store, job, vectorObjects(job), {
    // By attempt, since the objects that an earlier one read may have expired.
    pieceName: (piece) => names.vectorDigests(job.jobId, attempt, piece),
    checkpoint,
    mayBeMissing: begun,
  });
  const quota = latest.quota ?? job.quota;
  if (quota) await takeTicket(job, quota, environment, checkpoint);
  await writeAdmission(store, job, { upload: valuesIdOf(values), revision, digests });
}
