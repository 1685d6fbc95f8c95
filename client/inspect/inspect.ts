import { engineName } from '../../shared/he/engines/choose.js';
import { rangeOf } from '../../shared/he/parameters.js';
import type { Layout, Numbers, Parameters, Party } from '../../shared/he/parameters.js';
import { addedColumns, columnCountOf } from '../../shared/plan/plan.js';
import type { MatrixLike } from '../inputs/arrays.js';
import { toModel, type Model, type ModelOptions } from '../inputs/model.js';
import type { WarningOptions } from '../inputs/option-names.js';
import type {
  BoundOptions,
  OwnersOptions,
  PlanOptions,
  PublishedOptions,
} from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { boundsOf, firstFraction, largestRowSum, type Bounds } from '../numbers/integers.js';
import { suggestPacking, tryPlan } from '../numbers/packing.js';
import { choosePlan, parametersForKeys, type Brief, type Planned } from '../numbers/planning.js';
import { ACCURACY } from '../numbers/reals.js';
import { sharesOf } from '../numbers/shares.js';
import { costsOf, type Costs } from './costs.js';

export interface InspectOptions
  extends PlanOptions, PublishedOptions, OwnersOptions, BoundOptions, ModelOptions, WarningOptions {
  /**
   * The key holder uploads half as many bytes. The plan is the same for both.
   * @default 'matrix', or 'vector' with several owners
   */
  readonly holder?: Party;
  readonly signal?: AbortSignal;
}

/** What a matrix and a pattern file both tell. */
export interface Description extends Costs {
  readonly rows: number;
  readonly columns: number;
  readonly entries: number;
  readonly biased: boolean;
  /** Set if there is room for the vectors' intercepts. */
  readonly intercept?: true;
  /** Set only for a matrix with several owners. The bound is in decimal, and missing if reals were given none. */
  readonly owners?: number;
  readonly shareBound?: string;
  readonly layout: Layout;
  readonly numbers: Numbers;
  readonly holder: Party;
  readonly parameters: Parameters;
  /** What this machine computes with, such as "native avx512" or "seal". */
  readonly engine: string;
  /**
   * For integers, in decimal. `largestRowSum` is missing when the values are not all integers. It
   * counts a bias divided by `maxVector`.
   */
  readonly range?: {
    readonly maxRowSum: string;
    readonly maxVector: string;
    readonly maxResult: string;
    readonly largestRowSum?: string;
  };
  /** For reals: the most error, as a share of (the row's 1-norm, or `owners` × `shareBound`) × max|x|. */
  readonly accuracy?: number;
}

/** The plan that `publish` would use under keys made with the same options. */
export interface Inspection extends Description {
  /** Where more vectors in a job would halve the cost of each. */
  readonly suggested?: Costs;
  /** With `hidePattern`: the plan without it. Otherwise the plan with it, if the shape allows one. */
  readonly otherwise?: Costs & { readonly hidePattern: boolean };
}

/** Plans without encrypting. Only the positions matter, so any values suit any options. */
export async function inspect(
  matrix: MatrixLike,
  options: InspectOptions = {},
): Promise<Inspection> {
  options.signal?.throwIfAborted();
  return planAndInspect(matrix, options).inspection;
}

export function planAndInspect(
  input: MatrixLike,
  options: InspectOptions,
): Planned & { inspection: Inspection } {
  checkOptions('inspect', options);
  const { layout = 'packed', owners = 1, holder = owners > 1 ? 'vector' : 'matrix' } = options;
  const model = toModel(input, options);
  const integral = firstFraction(model.matrix.values) < 0;
  const bounded = (options.maxRowSum ?? options.maxVector) !== undefined;
  const numbers =
    options.numbers ?? (integral || bounded || layout === 'paper' ? 'integer' : 'real');
  const bounds = boundsOf(numbers, options);
  const sets = [parametersForKeys(layout, bounds)];
  // No plan depends on the bound, so reals can be inspected before one is agreed.
  const lacksBound = !bounds && owners > 1 && options.shareBound === undefined;
  const shares = sharesOf(lacksBound ? { owners, shareBound: 1 } : options, holder, bounds);
  const brief: Brief = { ...options, layout, sets, shares, paired: !bounds, use: 'each later job' };
  const planned = choosePlan(model, brief);
  const suggested = options.vectorsPerJob ? undefined : suggestPacking(model, brief, planned);
  const hidePattern = !options.hidePattern;
  const other = tryPlan(model, { ...brief, hidePattern });
  const inspection: Inspection = {
    ...describe(planned, { layout, holder }, bounds, integral ? model : undefined),
    ...(lacksBound && { shareBound: undefined }),
    suggested: suggested && costsOf(suggested, holder),
    otherwise: other && { hidePattern, ...costsOf(other, holder) },
  };
  return { ...planned, inspection };
}

export function describe(
  planned: Planned,
  { layout, holder }: Pick<Description, 'layout' | 'holder'>,
  bounds: Bounds | undefined,
  integers?: Model,
): Description {
  const { plan, parameters } = planned;
  const range = bounds && {
    maxRowSum: String(bounds.rowSum),
    maxVector: String(bounds.vector),
    maxResult: String(rangeOf(parameters)),
    largestRowSum: integers && String(largestRowSum(integers, bounds).magnitude),
  };
  return {
    rows: plan.rowCount,
    columns: columnCountOf(plan),
    entries: plan.entryCount - addedColumns(plan) * plan.rowCount,
    biased: plan.biased ?? false,
    ...(plan.intercept && { intercept: true }),
    ...(plan.shares && { owners: plan.shares.owners, shareBound: plan.shares.bound }),
    layout,
    numbers: bounds ? 'integer' : 'real',
    holder,
    parameters,
    engine: engineName(parameters),
    ...(range ? { range } : { accuracy: ACCURACY }),
    ...costsOf(planned, holder),
  };
}
