import { mapBounded, range, TRANSFERS } from '../shared/concurrency.js';
import { HeSpmvError } from '../shared/errors.js';
import { CONJUGATION_KEY, RELINEARISATION_KEY, rotationKey } from '../shared/he/parameters.js';
import { ciphertextBytes, limbCount } from '../shared/he/parameters.js';
import { Stack } from '../shared/he/stack.js';
import type { PlacedChunk } from '../shared/plan/plan.js';
import { rotationsOf } from '../shared/plan/tile.js';
import { groupOf, names } from '../shared/protocol/names.js';
import { readKey, writeParts, type KeySet } from '../shared/protocol/objects.js';
import type { TaskOf } from '../shared/protocol/queue.js';
import type { Environment } from './environment.js';
import { fanIn } from './fan-in.js';
import { loadInputs, partialOf, readInput } from './inputs.js';
import { blame, loadJob, requireFit } from './job.js';
import { readMatrixStack } from './matrix-stacks.js';

/** HE-Mult and totalSum for one chunk. A second run computes the same bytes and changes nothing. */
export async function multiply(task: TaskOf<'multiply'>, environment: Environment): Promise<void> {
  const { store, arithmetic, stacks } = environment;
  const { jobId } = task;
  const job = await loadInputs(await loadJob(jobId, environment), environment);
  const chunk = job.chunks.at(task.chunk);
  if (!chunk) throw new HeSpmvError('DAMAGED', `job ${jobId} has no chunk ${task.chunk}`);
  const { block } = chunk;

  const { keySet, owners } = job;
  const { keyId, parameters, holder } = keySet;
  requireFit(job, chunk);
  const keys = await loadKeys(keySet, chunk, environment);
  const stackBytes = chunk.depth * ciphertextBytes(parameters, limbCount(parameters), false);
  using lease = stacks.lease();
  const readStack = async (index: number): Promise<Stack> => {
    if (index === 0) {
      return new Stack(
        await readInput(store, job, names.vectorStack(jobId, chunk.index), chunk.depth),
      );
    }
    const read = (): Promise<Uint8Array[]> => readMatrixStack(job, chunk, index - 1, environment);
    const name = names.matrixStack(job.folder, chunk.index, index - 1);
    // What an unsealed job has read was never held to a seal, so it is not kept.
    return job.seals ? lease.get(name, stackBytes, read) : new Stack(await read());
  };
  const [{ parts: vector }, ...matrixStacks] = await mapBounded(
    range(1 + block.stacks),
    TRANSFERS,
    readStack,
  );
  const product = { keyId, parameters, holder, owners, keys, chunk, block, vector, matrixStacks };
  const partials = await arithmetic.multiply(product).catch(blame(`chunk ${chunk.index}`));
  await writeParts(store, partialOf(job, chunk.index), partials);

  // Also when the partial was there already: its writer may have died before this line.
  await fanIn(job, task.attempt, groupOf(chunk.index), environment);
}

async function loadKeys(
  keySet: KeySet,
  chunk: PlacedChunk,
  { store, cache }: Environment,
): Promise<Map<string, Uint8Array>> {
  const needed = [
    RELINEARISATION_KEY,
    ...new Set(rotationsOf(chunk, chunk.block).map(rotationKey)),
  ];
  if (chunk.block.paired) needed.push(CONJUGATION_KEY);
  const keys = await mapBounded(needed, TRANSFERS, (key) =>
    cache.get(
      names.key(keySet.keyId, key),
      () => readKey(store, keySet, key),
      (bytes) => bytes.length,
    ),
  );
  return new Map(needed.map((key, index) => [key, keys[index]]));
}
