/** Submitting, waiting and decrypting in one step, for whoever has both the vectors and the key. */
import { mapBounded, range } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import { ciphertextBytes, limbCount, type Parameters } from '../../shared/he/parameters.js';
import { count } from '../../shared/plan/cost.js';
import type { Values } from '../../shared/sparse/csr.js';
import { partOf, steady, type Call } from '../hosts/call.js';
import { inGroups, type NamedVector } from '../inputs/batch.js';
import { newJobs, type OutgoingJob } from '../jobs/outbox.js';
import { readDone, statusIn, warnOfMixedValues, type Done } from '../jobs/state.js';
import type { WarningOptions } from '../inputs/option-names.js';
import { downloadVectors } from './download.js';
import type { PublishedMatrix } from './published-matrix.js';
import type { Stopwatch } from './stats.js';
import { uploadVectors, writeRequest } from './vector-owner.js';

/** Ciphertexts of up to this many bytes are kept in memory, and not in a temporary directory. */
const MEMORY_BYTES = 2 ** 27;

/** Other threads cannot reach this one's memory. */
export function fitInMemory(ciphertexts: number, parameters: Parameters, threads: number): boolean {
  const bytes = ciphertexts * ciphertextBytes(parameters, limbCount(parameters), false);
  return threads === 1 && bytes <= MEMORY_BYTES;
}

/**
 * Runs checked vectors on a host that computes here. Each job goes through the same functions as any
 * other, but only its records in the ledger reach the store.
 */
export async function multiplyHere(
  matrix: PublishedMatrix,
  call: Call,
  batch: readonly NamedVector[],
  options: WarningOptions,
  watch?: Stopwatch,
): Promise<Values[]> {
  const { pattern } = matrix;
  const { workers } = call;
  const owner = await matrix.vectorOwner(call.store);
  const { keySet } = owner;
  const secretKey = await matrix.secretKey();
  const { vectorCiphertexts, partials, resultCiphertexts } = count(pattern.plan.blocks);
  const ciphertexts = vectorCiphertexts + partials + resultCiphertexts;
  const inMemory = fitInMemory(ciphertexts, keySet.parameters, workers.threads);

  const marks: Done[] = [];
  const run = async (job: OutgoingJob, part: Call): Promise<Values[]> => {
    const { jobId } = job;
    using host = matrix.host.forOneJob!(inMemory);
    const as = (party: 'vectorOwner' | 'keyHolder'): Call => ({
      ...part,
      store: watch?.counting(party, host.store) ?? host.store,
    });
    await uploadVectors(as('vectorOwner'), owner, pattern, [job]);
    await writeRequest(as('vectorOwner').store, pattern, job, false);
    watch?.lap('encryptVector', workers.meter);

    await host.run([jobId], 0, part);
    const done = await readDone(host.store, jobId);
    if (!done) throw failure(await statusIn(host, jobId));
    marks.push(done);
    watch?.lap('evaluate', workers.meter);

    const wanted = range(job.vectors.length).map((place) => ({ jobId, place }));
    const results = await downloadVectors(as('keyHolder'), keySet, secretKey, pattern, wanted);
    watch?.lap('decrypt', workers.meter);
    return results;
  };

  const vectors = batch.map(({ x }) => x);
  const jobs = newJobs(inGroups(vectors, pattern.plan.vectorsPerJob ?? 1));
  const whole = steady(call);
  // With several jobs under way, no thread idles while one job passes from a step to the next.
  const results = await mapBounded(jobs, 2 * workers.threads - 1, (job, index) =>
    matrix.inTurn(() => run(job, partOf(whole, index, 1, jobs.length))),
  );
  warnOfMixedValues(marks, options);
  return results.flat();
}

/** The job is gone with the call, so there is nothing to retry but the call itself. */
function failure({ cause = '', causeCode }: { cause?: string; causeCode?: string }): HeSpmvError {
  const message = cause.replace(/retry the job$|submit the vector again$/, 'multiply again');
  // The client foresees these two, unless another client or the matrix owner has just come first.
  if (causeCode === 'QUOTA_EXCEEDED' || causeCode === 'NOT_FOUND') {
    return new HeSpmvError(causeCode, message);
  }
  return new HeSpmvError('JOB_FAILED', `the product failed: ${message}`);
}
