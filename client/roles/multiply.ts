import { range } from '../../shared/concurrency.js';
import { engineName } from '../../shared/he/engines/choose.js';
import { PUBLIC_KEY } from '../../shared/he/parameters.js';
import { count } from '../../shared/plan/cost.js';
import { stepsOf } from '../../shared/plan/tile.js';
import { names } from '../../shared/protocol/names.js';
import type { Values } from '../../shared/sparse/csr.js';
import { scratchHost } from '../hosts/open.js';
import { Threads } from '../hosts/threads.js';
import { share } from '../hosts/workers.js';
import type { MatrixLike, VectorInput } from '../inputs/arrays.js';
import { hasIntercept, toBatch, type BatchInput, type BatchOptions } from '../inputs/batch.js';
import { toModel, type ModelOptions } from '../inputs/model.js';
import { raiseDoubt } from '../inputs/doubts.js';
import type { PlanOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { planOneRun } from '../numbers/one-run.js';
import { jobCost } from '../numbers/planning.js';
import { checkResultSize } from './download.js';
import { makeKeys, uploadPublicKeys } from './key-holder.js';
import { uploadMatrix } from './matrix-owner.js';
import { ownerOf } from './owner.js';
import { fitInMemory, multiplyHere } from './products.js';
import { PublishedMatrix } from './published-matrix.js';
import { Stopwatch, type Stats } from './stats.js';

export interface MultiplyOptions extends PlanOptions, WorkOptions, BatchOptions, ModelOptions {
  /** Called once, when the product is complete. */
  readonly onStats?: (stats: Stats) => void;
}

/** y = A·x under encryption: a BigInt64Array for integers, a Float64Array for reals. */
export async function multiply(
  matrix: MatrixLike,
  vector: VectorInput,
  options: MultiplyOptions = {},
): Promise<Values> {
  return (await multiplyBatch(matrix, [vector], options))[0];
}

/**
 * Plays all three parties on this machine, with throwaway keys that the matrix owner holds. The
 * ciphertexts pass through a scratch store and the same functions that run in Lambda.
 */
export async function multiplyBatch(
  input: MatrixLike,
  vectors: BatchInput,
  options: MultiplyOptions = {},
): Promise<Values[]> {
  checkOptions('multiply', options);
  const { layout = 'packed' } = options;
  const watch = new Stopwatch();
  const model = toModel(input, { ...options, intercept: hasIntercept(options) });
  const batch = toBatch(vectors, model, options);
  checkResultSize(model.matrix.rowCount, batch.length);
  watch.lap('check');
  const planned = await planOneRun(model, batch, options, (message) =>
    raiseDoubt(options, message),
  );
  const { plan, parameters, numbers } = planned;
  const jobs = Math.ceil(batch.length / (plan.vectorsPerJob ?? 1));
  const counts = count(plan.blocks);
  watch.lap('plan');

  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  using threads = new Threads(options.threads);
  using workers = threads.take(jobs * jobCost(planned, jobs), signal);
  const ciphertexts = counts.matrixCiphertexts + counts.vectorCiphertexts;
  using host = scratchHost(fitInMemory(ciphertexts, parameters, workers.threads), jobs);
  const call = { store: host.store, workers, signal, onProgress };

  const [keys] = await Promise.all([
    makeKeys(workers, { holder: 'matrix', layout, parameters }, stepsOf(plan.blocks)),
    ...range(workers.threads - 1).map(() => workers.run('prepare', parameters)),
  ]);
  const keyStore = watch.counting('keyHolder', host.store);
  await uploadPublicKeys(keyStore, keys);
  await keyStore.put(names.keySet(keys.keyId), keys.manifest);
  const publicKey = share(keys.publicKeys.get(PUBLIC_KEY)!);
  const secretKey = share(keys.secretKey);
  watch.lap('keys', workers.meter);

  const pattern = await uploadMatrix(
    { ...call, store: watch.counting('matrixOwner', host.store) },
    ownerOf(keys, publicKey, secretKey),
    model.matrix,
    plan,
  );
  watch.lap('encryptMatrix', workers.meter);

  const matrix = new PublishedMatrix(host, threads, pattern, {
    keySet: keys,
    publicKey,
    secretKey,
  });
  const results = await multiplyHere(matrix, call, batch, options, watch);

  options.onStats?.({
    layout,
    numbers,
    parameters,
    engine: engineName(parameters),
    threads: workers.threads,
    vectors: batch.length,
    vectorsPerJob: plan.vectorsPerJob ?? 1,
    plan: counts,
    milliseconds: watch.milliseconds,
    sealMilliseconds: watch.sealMilliseconds,
    operations: workers.meter.reading.operations,
    bytes: { ...watch.traffic, cloud: workers.cloudTraffic },
  });
  return results;
}
