import { mapBounded, TRANSFERS } from '../shared/concurrency.js';
import { readDecisions, removedMatrix } from '../shared/protocol/ledger.js';
import { groupOf, names } from '../shared/protocol/names.js';
import { readRequest } from '../shared/protocol/objects.js';
import type { TaskOf } from '../shared/protocol/queue.js';
import { admit } from './admit.js';
import type { Environment } from './environment.js';
import { fanIn } from './fan-in.js';
import { jobOf } from './job.js';
import { SliceEnded, startSlice } from './time-slice.js';

/** Admits the job, and sends a message for each chunk that has no partial. A retry is the same call. */
export async function dispatch(
  { jobId, attempt }: TaskOf<'dispatch'>,
  environment: Environment,
): Promise<void> {
  const { store, queue } = environment;
  const checkpoint = startSlice();
  // Neither from the cache, since the job or its matrix may have been removed.
  const request = await readRequest(store, jobId);
  const decisions = await readDecisions(store, request.matrixId);
  if (decisions.removed) throw removedMatrix(request.matrixId);

  const job = await jobOf(jobId, request, environment);
  const present = new Set((await store.list(names.partials(jobId))).map(({ name }) => name));
  const missing = job.chunks.filter(({ index }) => !present.has(names.partial(jobId, index)));
  const hasPartials = missing.length < job.chunks.length;
  try {
    await admit(job, { attempt, decisions, hasPartials, checkpoint }, environment);
  } catch (error) {
    if (!(error instanceof SliceEnded)) throw error;
    // A new message, since this one has only five deliveries.
    return queue.send([{ step: 'dispatch', jobId, attempt }]);
  }
  if (missing.length === 0) return queue.send([{ step: 'aggregate', jobId, attempt }]);

  // No multiply of this attempt will report a group that is complete already.
  const complete = new Set(job.chunks.map(({ index }) => groupOf(index)));
  for (const { index } of missing) complete.delete(groupOf(index));
  await mapBounded([...complete], TRANSFERS, (group) => fanIn(job, attempt, group, environment));

  await queue.send(
    missing.map(({ index }) => ({ step: 'multiply', jobId, attempt, chunk: index })),
  );
}
