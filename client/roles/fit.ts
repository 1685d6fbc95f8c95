/** Whether an update or a further share fits the plan that was made when its matrix was published. */
import { firstUnplaced } from '../../shared/plan/gather.js';
import { addedColumns, columnCountOf, type Plan } from '../../shared/plan/plan.js';
import { byFrontEnd, option } from '../../shared/spelling.js';
import { raiseDoubt, type DoubtOptions } from '../inputs/doubts.js';
import { badInput, badUsage } from '../inputs/faults.js';
import { placeInModel, type Model, type ModelOptions } from '../inputs/model.js';
import type { OwnersOptions, PublishedOptions } from '../inputs/options.js';
import type { Pattern } from '../local/pattern-file.js';

interface Options extends PublishedOptions, OwnersOptions, ModelOptions, DoubtOptions {
  readonly pattern: string;
  readonly keyId?: string;
  readonly share?: number;
}

/** The way out when the plan itself would have to change. */
function startAgain({ shares }: Plan): string {
  return shares
    ? 'have the first owner publish a new matrix'
    : `publish a new matrix without ${option('update', true)}`;
}

/** No share is the default: an owner who forgot the number would replace another's. */
export function requireShareNumber({ shares }: Plan, { pattern, share }: Options): void {
  if (!shares) {
    if (share === undefined) return;
    throw badUsage(
      `${pattern} is of a matrix with a single owner; leave out ${option('share')}, or publish a new matrix with ${option('owners')}`,
    );
  }
  if (share !== undefined && share <= shares.owners) return;
  throw badUsage(
    `${pattern} is of a matrix with ${shares.owners} owners; give ${option('share')} the number of yours, from 1 to ${shares.owners}`,
  );
}

export function requireSamePlan({ keyId, plan }: Pattern, options: Options): void {
  const { vectorsPerJob = 1, rowCount, entryCount, gathers, shares } = plan;
  const refuse = (fact: string, given: string): never => {
    throw badUsage(
      `${options.pattern} was published ${fact}, which ${shares ? 'a share' : 'an update'} cannot change; leave out ${given}, or ${startAgain(plan)}`,
    );
  };
  if ((options.keyId ?? keyId) !== keyId) refuse(`under key set ${keyId}`, option('keyId'));
  if ((options.vectorsPerJob ?? vectorsPerJob) !== vectorsPerJob) {
    refuse(`with ${option('vectorsPerJob', vectorsPerJob)}`, option('vectorsPerJob'));
  }
  if (options.intercept && !plan.intercept) {
    refuse('without room for an intercept', option('intercept', true));
  }
  if (options.hidePattern && entryCount < rowCount * gathers.columnCount) {
    refuse('with its pattern visible', option('hidePattern', true));
  }
  const owners = shares?.owners ?? 1;
  if ((options.owners ?? owners) !== owners)
    refuse(`with ${option('owners', owners)}`, option('owners'));
  if (options.shareBound !== undefined && Number(options.shareBound) !== Number(shares?.bound)) {
    refuse(
      shares ? `with a share bound of ${shares.bound}` : 'with no share bound',
      option('shareBound'),
    );
  }
}

/** `transposed` is the user's choice, which the model has followed already. */
export function requireFit(
  model: Model,
  pattern: Pattern,
  transposed: boolean | undefined,
  options: Options,
): void {
  const name = options.transpose ? `the transpose of ${model.name}` : model.name;
  requirePlaces({ ...model, name }, pattern.plan, options.pattern);
  checkTransposed(pattern, transposed, options);
  // The other owners' shares are often far sparser than the one that made the plan.
  if ((options.share ?? 1) === 1) warnOfLosses(model, pattern.plan, options);
}

function requirePlaces(model: Model, plan: Plan, pattern: string): void {
  const [rowCount, columnCount] = [plan.rowCount, columnCountOf(plan)];
  if (model.matrix.rowCount !== rowCount || model.columnCount !== columnCount) {
    const shape = byFrontEnd({
      command: option('shape', [rowCount, columnCount]),
      library: 'it that shape',
    });
    throw badInput(
      model.name,
      `it is ${model.matrix.rowCount} × ${model.columnCount}, but the matrix of ${pattern} is ${rowCount} × ${columnCount}; if its last rows or columns are empty give ${shape}, and give ${option('transpose')} as at first`,
    );
  }
  if (!model.bias !== !plan.biased) {
    const again = plan.shares
      ? 'with every share, with zeros if it has none'
      : 'again, with zeros if there is none now';
    const fault = plan.biased
      ? `with a bias; give ${option('bias')} ${again}`
      : `without a bias, and has no place for one; leave out ${option('bias')}, or ${startAgain(plan)}`;
    throw badUsage(`${pattern} was published ${fault}`);
  }
  const entry = firstUnplaced(plan, model.matrix);
  if (!entry) return;
  const counting = model.rowNames && model.columnNames ? '' : ' (counting from 1)';
  const room = plan.shares
    ? ` with a zero stored there, or with ${option('hidePattern', true)}`
    : '';
  throw badInput(
    placeInModel(model, entry.row, entry.column),
    `${pattern} has no place for this entry${counting}; take it out, or ${startAgain(plan)}${room}`,
  );
}

/** A square matrix may fit its plan either way round. Any other is held to its shape. */
function checkTransposed(
  { plan, transposed: atFirst }: Pattern,
  now: boolean | undefined,
  options: Options,
): void {
  if (plan.rowCount !== columnCountOf(plan)) return;
  if (atFirst && now === undefined) {
    throw badUsage(
      `${options.pattern} was published with ${option('transpose', true)}; give it again, or give ${option('transpose', false)} if the new values are transposed already`,
    );
  }
  if (atFirst !== false || !now) return;
  raiseDoubt(
    options,
    `${options.pattern} was published without ${option('transpose', true)}, and this ${plan.shares ? 'share' : 'update'} has it; unless the new values were saved the other way round, update again without it`,
  );
}

/**
 * A file of changes alone, or one read without --undirected, fits the plan too. A hidden pattern
 * counts every cell as an entry, and so tells nothing of the first values.
 */
function warnOfLosses({ matrix, name }: Model, plan: Plan, options: Options): void {
  const added = addedColumns(plan) * plan.rowCount;
  const [now, first] = [matrix.values.length - added, plan.entryCount - added];
  if (now >= 0.6 * first || first === plan.rowCount * columnCountOf(plan)) return;
  raiseDoubt(
    options,
    `${name} has ${now} of the ${first} entries first published, and the others become zero; an update takes the whole matrix, read as at first`,
  );
}
