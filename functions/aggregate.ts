import { mapBounded, TRANSFERS } from '../shared/concurrency.js';
import type { Term } from '../shared/he/evaluate.js';
import { isScaled, type Parameters } from '../shared/he/parameters.js';
import { sumsOf, type PlacedBlock } from '../shared/plan/plan.js';
import { names } from '../shared/protocol/names.js';
import { readParts, writeDocument, writeParts } from '../shared/protocol/objects.js';
import type { TaskOf } from '../shared/protocol/queue.js';
import type { Environment } from './environment.js';
import { loadInputs, partialOf, readInput, type AdmittedJob } from './inputs.js';
import { bind, blame, loadJob } from './job.js';

/** Partials that one block holds in memory at a time. */
const BATCH = 16;

/**
 * Masks and sums the partials of each block into its result. Blocks that exist are skipped, so a
 * call that ran out of time is continued by the next. The mark `done` commits the result.
 */
export async function aggregate(
  { jobId }: TaskOf<'aggregate'>,
  environment: Environment,
): Promise<void> {
  const { store } = environment;
  const job = await loadInputs(await loadJob(jobId, environment), environment);
  const { parameters } = job.keySet;
  const present = new Set((await store.list(names.resultBlocks(jobId))).map(({ name }) => name));
  const missing = job.blocks.filter(({ index }) => !present.has(names.resultBlock(jobId, index)));
  const [vectorScale] =
    isScaled(parameters) && missing.length > 0
      ? await readInput(store, job, names.vectorScale(jobId), 1)
      : [];

  await mapBounded(missing, TRANSFERS, async (block) => {
    const sums = await sumPartials(job, block, parameters, environment);
    const parts = vectorScale
      ? await withExponents(job, block, sums, vectorScale, parameters, environment)
      : sums;
    await writeParts(store, bind(job, names.resultBlock(jobId, block.index)), parts);
  });
  await writeDocument(store, names.done(jobId), job.used);
}

/** The sum across chunks, one for each of the block's sums. */
async function sumPartials(
  job: AdmittedJob,
  block: PlacedBlock,
  parameters: Parameters,
  { store, arithmetic }: Environment,
): Promise<Uint8Array[]> {
  const sums: Uint8Array[] = [];
  for (let start = 0; start < block.chunks.length; start += BATCH) {
    const chunks = block.chunks.slice(start, start + BATCH);
    const partials = await mapBounded(chunks, TRANSFERS, ({ index }) =>
      readParts(store, partialOf(job, index), sumsOf(block)),
    );
    for (let sum = 0; sum < sumsOf(block); sum++) {
      const terms: Term[] = chunks.map((chunk, index) => ({
        ciphertext: partials[index][sum],
        mask: block.masked ? chunk.height : undefined,
      }));
      if (start > 0) terms.push({ ciphertext: sums[sum] });
      sums[sum] = await arithmetic
        .maskAndSum(parameters, terms)
        .catch(blame(`block ${block.index}`));
    }
  }
  return sums;
}

/**
 * Reals were scaled by powers of two, and the two owners' exponents add up under encryption. Pairs
 * leave room for them in the sums. Otherwise they follow in ciphertexts of their own.
 */
async function withExponents(
  job: AdmittedJob,
  block: PlacedBlock,
  sums: Uint8Array[],
  vectorScale: Uint8Array,
  parameters: Parameters,
  { store, arithmetic }: Environment,
): Promise<Uint8Array[]> {
  // All shares have the same scale.
  const name = names.matrixScales(job.sources[0], block.index);
  const rowScales = await readInput(store, job, name, sums.length);
  const imaginary = block.paired;
  const added = await mapBounded(rowScales, 1, (rowScale, sum) => {
    const terms: Term[] = [rowScale, vectorScale].map((ciphertext) => ({ ciphertext, imaginary }));
    if (imaginary) terms.unshift({ ciphertext: sums[sum] });
    return arithmetic
      .maskAndSum(parameters, terms)
      .catch(blame(`the scales of block ${block.index}`));
  });
  return imaginary ? added : [...sums, ...added];
}
