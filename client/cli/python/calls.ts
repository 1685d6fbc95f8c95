/** What Python may call. Options go to the library as they came; only tables and names are handled here. */
import { HeSpmvError } from '../../../shared/errors.js';
import type { Numbers } from '../../../shared/he/parameters.js';
import { columnCountOf } from '../../../shared/plan/plan.js';
import type { Values } from '../../../shared/sparse/csr.js';
import { list } from '../../housekeeping/list.js';
import { remove, type RemoveOptions } from '../../housekeeping/remove.js';
import type { StoreOptions } from '../../inputs/options.js';
import { checkOptions } from '../../inputs/schemas.js';
import { inspect, type InspectOptions } from '../../inspect/inspect.js';
import { inspectPattern } from '../../inspect/pattern.js';
import { retryBatch, type RetryBatchOptions } from '../../jobs/retry.js';
import { listJobs, statusBatch, type StatusBatchOptions } from '../../jobs/status.js';
import type { NameDigests } from '../../local/name-digests.js';
import { keygen, type KeygenOptions } from '../../roles/key-holder.js';
import { multiplyBatch, type MultiplyOptions } from '../../roles/multiply.js';
import {
  openWithPattern,
  type OpenMatrix,
  type OpenMatrixOptions,
} from '../../roles/open-matrix.js';
import { PublishedMatrix } from '../../roles/published-matrix.js';
import { resultsOf, type ResultBatchOptions } from '../../roles/results.js';
import { raiseQuota, type RaiseQuotaOptions } from '../../roles/update.js';
import { submitTo, type SubmitOptions } from '../../roles/vector-owner.js';
import type { MatrixNames } from '../names-file.js';
import { lacksRowNames, matrixOf, namesFor, requireClearSides } from './operands.js';
import { vectorsForPublished, vectorsOf } from './operands.js';
import type { GivenNames, MatrixArguments, VectorArguments } from './operands.js';
import { publish } from './publish.js';
import type { Labels, Table } from './tables.js';

export interface Arguments<Options = object> {
  readonly options: Options;
  readonly names?: GivenNames;
}

interface Opened {
  readonly matrix: OpenMatrix;
  readonly names: MatrixNames;
  readonly nameDigests?: NameDigests;
  readonly strict?: boolean;
}

/** By the number that Python gave each. It is entered at once, so that `close` finds one still opening. */
const opened = new Map<number, Promise<Opened>>();
type OnOpen<Options> = Arguments<Options> & { readonly handle: number };

export const CALLS = {
  multiply,
  inspect: inspectMatrix,
  inspectPattern: ({ path, options }: Arguments & { path: string }) =>
    inspectPattern(path, options),
  keygen: ({ options }: Arguments<KeygenOptions>) => keygen(options),
  publish,
  raiseQuota: ({ options }: Arguments<RaiseQuotaOptions>) => raiseQuota(options),
  submit,
  result,
  status: ({ options }: Arguments<StatusBatchOptions>) =>
    (options.ids ?? options.receipt) === undefined ? listJobs(options) : statusBatch(options),
  retry: ({ options }: Arguments<RetryBatchOptions>) => retryBatch(options),
  list: ({ options }: Arguments<StoreOptions>) => list(options),
  remove: ({ ids, options }: Arguments<RemoveOptions> & { ids: string[] }) => remove(ids, options),
  open,
  'matrix.multiply': async (given: OnOpen<SubmitOptions> & VectorArguments) => {
    const { matrix, vectors, options } = await vectorsForOpen(given);
    return { vectors: await matrix.multiplyBatch(vectors, options) };
  },
  'matrix.submit': async (given: OnOpen<SubmitOptions> & VectorArguments) => {
    const { matrix, vectors, options } = await vectorsForOpen(given);
    return matrix.submitBatch(vectors, { names: namesInReceipt(given.x), ...options });
  },
  'matrix.result': async ({ handle, options }: OnOpen<ResultBatchOptions>) =>
    (await openedAs(handle)).matrix.resultBatch(options),
  close: async ({ handle }: OnOpen<object>) => {
    const closing = opened.get(handle);
    opened.delete(handle);
    await (await closing?.catch(() => undefined))?.matrix.close();
  },
};

/** The types decide, as in NumPy. The library would take whole reals for integers. */
function numbersOf(options: InspectOptions, ...tables: (Table | undefined)[]): Numbers | undefined {
  const integersAskedFor = options.layout === 'paper' || (options.maxRowSum ?? options.maxVector);
  if (options.numbers !== undefined || integersAskedFor) return options.numbers;
  return tables.some((table) => table?.real) ? 'real' : 'integer';
}

function rowLabelsOf({ rowNames, rowType }: MatrixNames): Labels | undefined {
  return rowNames && { names: rowNames, type: rowType };
}

async function multiply(
  given: Arguments<MultiplyOptions> & MatrixArguments & VectorArguments,
): Promise<{ vectors: Values[]; rowLabels?: Labels }> {
  const { options } = given;
  checkOptions('multiply', options);
  requireClearSides(given, options.transpose);
  const names = await namesFor(given.names, {});
  const { matrix, bias, ...labels } = matrixOf(given, names, options);
  const { vectors, ...batch } = vectorsOf(given, { ...matrix, ...labels }, options);
  const numbers = numbersOf(options, given.matrix, given.bias, given.x, given.intercepts);
  const all = { ...options, ...batch, bias, numbers, transpose: undefined };
  return {
    vectors: await multiplyBatch(matrix, vectors, all),
    // Python has the matrix's own labels.
    rowLabels: names.rowNames && rowLabelsOf(labels),
  };
}

async function inspectMatrix(given: Arguments<InspectOptions> & MatrixArguments): Promise<object> {
  const { options } = given;
  checkOptions('inspect', options);
  const { matrix, bias } = matrixOf(given, {}, options);
  const numbers = numbersOf(options, given.matrix, given.bias);
  return inspect(matrix, { ...options, bias, numbers, transpose: undefined });
}

/** What a receipt calls the vectors: their labels, or else what the library would. */
function namesInReceipt({ rowLabels, rowCount }: Table): readonly string[] {
  return rowLabels?.names ?? Array.from({ length: rowCount }, (_, at) => `vector ${at + 1}`);
}

async function submit(given: Arguments<SubmitOptions> & VectorArguments): Promise<string[]> {
  const { options, x } = given;
  checkOptions('submit', options);
  using matrix = await PublishedMatrix.open(options);
  const fit = { ...matrix.pattern, columnCount: columnCountOf(matrix.pattern.plan) };
  const { columnNames } = await namesFor(given.names, fit);
  const { vectors, ...batch } = vectorsForPublished(given, { ...fit, columnNames }, options);
  return await submitTo(matrix, vectors, { names: namesInReceipt(x), ...options, ...batch });
}

async function result({ options, names }: Arguments<ResultBatchOptions>): Promise<object> {
  checkOptions('result', options);
  using matrix = await PublishedMatrix.open(options);
  const { pattern } = matrix;
  const fit = {
    ...pattern,
    rowCount: pattern.plan.rowCount,
    columnCount: columnCountOf(pattern.plan),
  };
  const saved = await namesFor(names, fit);
  const labels = { rowLabels: rowLabelsOf(saved), lacksRowNames: lacksRowNames(saved, fit) };
  return { ...(await resultsOf(matrix, options)), ...labels };
}

async function open({ handle, options, names: given }: OnOpen<OpenMatrixOptions>): Promise<object> {
  const opening = openWithPattern(options).then(
    async ({ matrix, pattern: { nameDigests, plan } }) => {
      try {
        const names = await namesFor(given, { ...matrix, nameDigests });
        return { matrix, names, nameDigests, biased: plan.biased, strict: options.strict };
      } catch (error) {
        await matrix.close();
        throw error;
      }
    },
  );
  opened.set(handle, opening);
  const { matrix, names, nameDigests, biased } = await opening;
  const { matrixId, rowCount, columnCount, numbers } = matrix;
  const labels = {
    rowLabels: rowLabelsOf(names),
    columnNames: names.columnNames,
    lacksRowNames: lacksRowNames(names, { ...matrix, nameDigests }),
  };
  return { matrixId, rowCount, columnCount, numbers, biased, ...labels };
}

async function openedAs(handle: number): Promise<Opened> {
  const found = opened.get(handle);
  if (found) return found;
  throw new HeSpmvError('BAD_USAGE', 'the matrix has been closed; call open_matrix again');
}

async function vectorsForOpen(given: OnOpen<SubmitOptions> & VectorArguments): Promise<{
  matrix: OpenMatrix;
  vectors: ReturnType<typeof vectorsOf>['vectors'];
  options: SubmitOptions;
}> {
  const { matrix, names, nameDigests, strict } = await openedAs(given.handle);
  const options = { strict, ...given.options };
  const published = { ...matrix, nameDigests, columnNames: names.columnNames };
  const { vectors, ...batch } = vectorsForPublished(given, published, options);
  return { matrix, vectors, options: { ...options, ...batch } };
}
