import { mapBounded, TRANSFERS } from '../shared/concurrency.js';
import type { PlacedChunk } from '../shared/plan/plan.js';
import { names } from '../shared/protocol/names.js';
import type { Environment } from './environment.js';
import { readInput, type AdmittedJob } from './inputs.js';
import { blame } from './job.js';

/** One stack of a chunk, from the store. With several owners it is the sum of their shares of it. */
export async function readMatrixStack(
  job: AdmittedJob,
  chunk: PlacedChunk,
  stack: number,
  { store, arithmetic }: Environment,
): Promise<Uint8Array[]> {
  const read = (folder: string): Promise<Uint8Array[]> =>
    readInput(store, job, names.matrixStack(folder, chunk.index, stack), chunk.depth);
  if (!job.owners) return read(job.folder);

  using sum = await arithmetic.startSum(job.keySet.parameters);
  // The chunk's other stacks are being read too.
  const transfers = Math.ceil(TRANSFERS / chunk.block.stacks);
  await mapBounded(job.sources, transfers, async (folder, at) => {
    const parts = await read(folder);
    try {
      sum.add(parts);
    } catch (error) {
      blame(`share ${at + 1} of chunk ${chunk.index}`)(error);
    }
  });
  return sum.save();
}
