/// <reference lib="esnext.disposable" preserve="true" />
import { HeSpmvError } from '../../shared/errors.js';
import { isScaled, type Numbers } from '../../shared/he/parameters.js';
import { columnCountOf } from '../../shared/plan/plan.js';
import type { KeySet } from '../../shared/protocol/objects.js';
import type { Values } from '../../shared/sparse/csr.js';
import { identifier } from '../../shared/spelling.js';
import type { VectorInput } from '../inputs/arrays.js';
import { toBatch, vectorShapeOf, type BatchInput, type BatchOptions } from '../inputs/batch.js';
import { raiseDoubt, type DoubtOptions } from '../inputs/doubts.js';
import type { StoreOptions, WorkOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { checkAdmission } from '../jobs/admission.js';
import type { Selection } from '../jobs/selection.js';
import type { WaitOptions } from '../jobs/waiting.js';
import type { Pattern } from '../local/pattern-file.js';
import { jobCost } from '../numbers/planning.js';
import { checkResultSize } from './download.js';
import { warnOfOtherKeys } from './owner.js';
import { multiplyHere } from './products.js';
import { PublishedMatrix } from './published-matrix.js';
import { resultsOf, type Results } from './results.js';
import { submitTo, type SendOptions } from './vector-owner.js';

export interface OpenMatrixOptions extends StoreOptions, DoubtOptions {
  /** The matrix's pattern file: its path, or its bytes. */
  readonly pattern: string | Uint8Array;
  /** The directory of the secret key. Only the key holder gives it. */
  readonly keys?: string;
  /** @default as many cores as the calls have work for */
  readonly threads?: number;
  /** Cancels the opening alone. Each later call takes a signal of its own. */
  readonly signal?: AbortSignal;
}

type CallOptions = Omit<WorkOptions, 'threads'>;
export interface MatrixMultiplyOptions
  extends CallOptions, BatchOptions, Pick<WaitOptions, 'timeout'> {}
export type MatrixSubmitOptions = Omit<SendOptions, 'threads'>;
export interface MatrixResultOptions extends CallOptions, WaitOptions {}

/** A published matrix, with its pattern, keys and threads at hand. Calls may overlap. */
export interface OpenMatrix extends AsyncDisposable {
  readonly matrixId: string;
  readonly rowCount: number;
  /** The length of x. */
  readonly columnCount: number;
  readonly numbers: Numbers;

  /** Submits, waits and decrypts. On a directory it leaves nothing behind but the ledger. */
  multiply(x: VectorInput, options?: MatrixMultiplyOptions): Promise<Values>;
  multiply(vectors: BatchInput, options?: MatrixMultiplyOptions): Promise<Values[]>;
  multiplyBatch(vectors: BatchInput, options?: MatrixMultiplyOptions): Promise<Values[]>;

  /** Starts the jobs, and gives an id for each vector. */
  submit(x: VectorInput, options?: MatrixSubmitOptions): Promise<string>;
  submit(vectors: BatchInput, options?: MatrixSubmitOptions): Promise<string[]>;
  submitBatch(vectors: BatchInput, options?: MatrixSubmitOptions): Promise<string[]>;

  result(id: string, options?: MatrixResultOptions): Promise<Values>;
  resultBatch(options: MatrixResultOptions & Selection): Promise<Results>;

  /** Waits for the calls under way, and refuses any later one. */
  close(): Promise<void>;
}

/** Reads the pattern and the keys once, for any number of calls. */
export async function openMatrix(options: OpenMatrixOptions): Promise<OpenMatrix> {
  return (await openWithPattern(options)).matrix;
}

/** For a front end that needs more of the pattern than an open matrix shows. */
export async function openWithPattern(
  options: OpenMatrixOptions,
): Promise<{ matrix: OpenMatrix; pattern: Pattern }> {
  checkOptions('openMatrix', options);
  const matrix = await PublishedMatrix.open(options);
  try {
    const { store } = matrix.host;
    const keySet = await matrix.keySet(store);
    warnOfOtherKeys(keySet, options);
    if (matrix.hasSecretKey) await matrix.secretKey();
    matrix.requireKeysForVectors(keySet);
    return { matrix: methodsOf(matrix, keySet, options), pattern: matrix.pattern };
  } catch (error) {
    matrix[Symbol.dispose]();
    throw error;
  }
}

function methodsOf(
  opened: PublishedMatrix,
  { parameters }: KeySet,
  { onWarning, strict }: OpenMatrixOptions,
): OpenMatrix {
  const { matrixId, plan } = opened.pattern;
  const underWay = new Set<Promise<unknown>>();
  let open: PublishedMatrix | undefined = opened;
  let closing: Promise<void> | undefined;

  function call<Options extends CallOptions, T>(
    given: Options | undefined,
    act: (matrix: PublishedMatrix, options: Options) => Promise<T>,
  ): Promise<T> {
    if (!open) {
      const fault = `matrix ${matrixId} has been closed; call ${identifier('openMatrix')} again`;
      return Promise.reject(new HeSpmvError('BAD_USAGE', fault));
    }
    const options = {
      ...given,
      onWarning: given?.onWarning ?? onWarning,
      strict: given?.strict ?? strict,
    } as Options;
    const outcome = act(open, options).finally(() => underWay.delete(outcome));
    underWay.add(outcome);
    return outcome;
  }

  const multiplyBatch: OpenMatrix['multiplyBatch'] = (vectors, given) =>
    call(given, async (matrix, options) => {
      checkOptions('matrix.multiply', options);
      requireSecretKey(matrix, 'multiply');
      return multiplyOn(matrix, vectors, options);
    });
  const submitBatch: OpenMatrix['submitBatch'] = (vectors, given) =>
    call(given, async (matrix, options) => {
      checkOptions('matrix.submit', options);
      return submitTo(matrix, vectors, options);
    });
  const resultBatch: OpenMatrix['resultBatch'] = (given) =>
    call(given, async (matrix, options) => {
      checkOptions('matrix.result', options);
      requireSecretKey(matrix, 'result');
      return resultsOf(matrix, options);
    });
  const close = (): Promise<void> => {
    const matrix = open;
    open = undefined;
    return (closing ??= Promise.allSettled(underWay).then(() => matrix![Symbol.dispose]()));
  };

  return {
    matrixId,
    rowCount: plan.rowCount,
    columnCount: columnCountOf(plan),
    numbers: isScaled(parameters) ? 'real' : 'integer',
    multiply: forOneOrMany(multiplyBatch),
    multiplyBatch,
    submit: forOneOrMany(submitBatch),
    submitBatch,
    result: async (id, options) =>
      (await resultBatch({ ...options, ids: [id], receipt: undefined })).vectors[0],
    resultBatch,
    close,
    [Symbol.asyncDispose]: close,
  };
}

interface OneOrMany<Options, T> {
  (x: VectorInput, options?: Options): Promise<T>;
  (vectors: BatchInput, options?: Options): Promise<T[]>;
}

function forOneOrMany<Options, T>(
  forBatch: (vectors: BatchInput, options?: Options) => Promise<T[]>,
): OneOrMany<Options, T> {
  return (async (given: VectorInput & readonly VectorInput[], options?: Options) => {
    const isOne = Array.isArray(given) ? typeof given[0] !== 'object' : ArrayBuffer.isView(given);
    return isOne ? (await forBatch([given], options))[0] : forBatch(given, options);
  }) as OneOrMany<Options, T>;
}

function requireSecretKey(matrix: PublishedMatrix, method: string): void {
  if (matrix.hasSecretKey) return;
  throw new HeSpmvError(
    'BAD_USAGE',
    `${method} needs the secret key, which the matrix owner holds; call submit, and give the matrix owner the ids`,
  );
}

async function multiplyOn(
  matrix: PublishedMatrix,
  vectors: BatchInput,
  options: MatrixMultiplyOptions,
): Promise<Values[]> {
  const { host, pattern } = matrix;
  const { plan } = pattern;
  const batch = toBatch(vectors, vectorShapeOf(plan), options);
  checkResultSize(plan.rowCount, batch.length);
  if (!host.forOneJob) {
    const ids = await submitTo(matrix, vectors, { ...options, receipt: undefined });
    return (await resultsOf(matrix, { ...options, ids, receipt: undefined, wait: true })).vectors;
  }
  const { encoding, keySet } = await matrix.vectorOwner(host.store);
  encoding.checkVectors(batch, plan, (message) => raiseDoubt(options, message));
  const jobs = Math.ceil(batch.length / (plan.vectorsPerJob ?? 1));
  await checkAdmission(host, pattern, jobs);
  const work = jobs * jobCost({ plan, parameters: keySet.parameters }, Infinity);
  using call = matrix.startCall(host.store, work, options);
  return await multiplyHere(matrix, call, batch, options);
}
