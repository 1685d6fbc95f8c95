import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { publish, remove } from '../../client/index.js';
import { toCsr } from '../../client/inputs/arrays.js';
import { newJobs } from '../../client/jobs/outbox.js';
import { retry } from '../../client/jobs/retry.js';
import { makeKeys, uploadPublicKeys } from '../../client/roles/key-holder.js';
import { uploadMatrix } from '../../client/roles/matrix-owner.js';
import { loadOwner } from '../../client/roles/owner.js';
import { writeRevision } from '../../client/roles/revisions.js';
import { patternPieces } from '../../client/local/pattern-file.js';
import { writeSecretKey } from '../../client/local/secret-key-file.js';
import { startCall } from '../../client/hosts/call.js';
import { uploadVectors, writeRequest } from '../../client/roles/vector-owner.js';
import { deadLetter } from '../../functions/dead-letter.js';
import { createEnvironment } from '../../functions/environment.js';
import { runTask } from '../../functions/run-task.js';
import { stepsOf } from '../../shared/plan/tile.js';
import { names, newId } from '../../shared/protocol/names.js';
import { readKeySet, writeDocument } from '../../shared/protocol/objects.js';
import { matrixOf, planOf, SAMPLES } from './sample-plans.js';

/**
 * Fills `directory` with store/, keys/, pattern and sample.json, under a throwaway key. The one job
 * fails and is retried, so that it leaves every kind of record. With a `quota`, the matrix gets its
 * values by an update, and another has been removed.
 */
export async function makeSample(kind, directory, quota = undefined) {
  const sample = SAMPLES[kind];
  const [matrix, plan, { x }, { holder }] = [
    matrixOf(sample),
    planOf(sample),
    sample,
    sample.keySet,
  ];
  const store = new DirectoryStore(join(directory, 'store'));
  using call = startCall(store, 0, { threads: 1 });

  const paired = plan.blocks.some((block) => block.paired);
  const made = await makeKeys(call.workers, sample.keySet, stepsOf(plan.blocks), paired);
  const { keyId } = made;
  const keys = join(directory, 'keys');
  await writeSecretKey(keys, keyId, made.secretKey);
  await uploadPublicKeys(store, made);
  await store.put(names.keySet(keyId), made.manifest);
  const keySet = await readKeySet(store, keyId);
  const owner = (party) => loadOwner(party, store, keySet, party === holder ? keys : undefined);

  const upload = async (values, options = undefined) =>
    uploadMatrix(call, await owner('matrix'), toCsr({ ...matrix, values }), plan, options);
  const ones = matrix.values.map(() => 1);
  const firstShare = plan.shares && newId();
  const firstValues = firstShare ? matrix.values.map((value) => value - 1) : matrix.values;
  const pattern = await upload(quota ? ones : firstValues, {
    matrixId: newId(),
    quota,
    upload: firstShare,
  });
  const at = { store: store.location, pattern: join(directory, 'pattern') };
  await writeFile(at.pattern, patternPieces(pattern));
  if (firstShare) {
    await writeRevision(store, pattern.matrixId, 0, { shares: [firstShare, null] });
    await publish({ ...matrix, values: ones }, { ...at, share: 2 });
  }
  if (quota) {
    await writeRevision(store, pattern.matrixId, 0, { quota });
    await publish(matrix, { ...at, update: true, keys: holder === 'matrix' ? keys : undefined });
    await remove([(await upload(matrix.values)).matrixId], at);
  }
  const vectors = [Float64Array.from(plan.biased ? x.slice(0, -1) : x)];
  const [job] = newJobs([vectors]);
  const { jobId } = job;
  await uploadVectors(call, await owner('vector'), pattern, [job]);
  await writeRequest(store, pattern, job, false);

  const task = { step: 'dispatch', jobId, attempt: 0 } as const;
  const queue = { send: () => Promise.reject(new Error('the queue is down')) };
  await runTask(task, createEnvironment(store, queue)).catch(() => deadLetter(task, { store }));
  await retry(jobId, { store: store.location, threads: 1 });
  // The functions write markers only for jobs of hundreds of chunks.
  await writeDocument(store, names.groupMarker(jobId, 1, 0));

  const facts = {
    keyId,
    matrixId: pattern.matrixId,
    jobId,
    holder,
    matrix,
    x: [...vectors[0]],
    biased: plan.biased,
    intercept: plan.intercept,
  };
  await writeFile(join(directory, 'sample.json'), `${JSON.stringify(facts)}\n`);
}
