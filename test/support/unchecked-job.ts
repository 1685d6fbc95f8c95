import { startCall } from '../../client/hosts/call.js';
import { newJobs } from '../../client/jobs/outbox.js';
import { readPattern } from '../../client/local/pattern-file.js';
import { loadOwner } from '../../client/roles/owner.js';
import { uploadVectors, writeRequest } from '../../client/roles/vector-owner.js';
import { readKeySet } from '../../shared/protocol/objects.js';

/** Sends a job as other software might: without asking whether the matrix takes one. Returns its id. */
export async function submitUnchecked(store, files, x) {
  const pattern = await readPattern(files.pattern);
  const owner = await loadOwner(
    'vector',
    store,
    await readKeySet(store, pattern.keyId),
    files.keys,
  );
  const [job] = newJobs([[Float64Array.from(x)]]);
  using call = startCall(store, 0, { threads: 1 });
  await uploadVectors(call, owner, pattern, [job]);
  await writeRequest(store, pattern, job, false);
  return job.jobId;
}
