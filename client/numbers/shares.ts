/** What several owners agree on in public, so that their shares can be added. */
import { HeSpmvError } from '../../shared/errors.js';
import type { Party } from '../../shared/he/parameters.js';
import type { Shares } from '../../shared/plan/plan.js';
import { option } from '../../shared/spelling.js';
import { badUsage } from '../inputs/faults.js';
import { placeInModel, type Model } from '../inputs/model.js';
import type { OwnersOptions } from '../inputs/options.js';
import type { Bounds } from './integers.js';
import { exponentAbove, rowNorm } from './reals.js';

/** Undefined for a single owner. `bounds` are the key set's, and are undefined for reals. */
export function sharesOf(
  { owners = 1, shareBound }: OwnersOptions,
  holder: Party,
  bounds: Bounds | undefined,
): Shares | undefined {
  if (owners === 1) {
    if (shareBound === undefined) return undefined;
    throw badUsage(`${option('shareBound')} is for several owners; give ${option('owners')} too`);
  }
  if (holder === 'matrix') {
    throw badUsage(
      `a matrix owner who holds the key could decrypt the other owners' shares; have the vector owner make keys with ${option('holder', 'vector')}`,
    );
  }
  const bound = bounds ? integerBound(owners, shareBound, bounds) : realBound(owners, shareBound);
  return { owners, bound: String(bound) };
}

/** The shares' bounds must add up to no more than the key set's, or their sum could wrap around. */
function integerBound(owners: number, given: OwnersOptions['shareBound'], keys: Bounds): bigint {
  if (typeof given === 'number' && !Number.isInteger(given)) {
    throw badUsage(`under integer keys, ${option('shareBound')} must be a whole number`);
  }
  const most = keys.rowSum / BigInt(owners);
  const bound = BigInt(given ?? (most || 1n));
  if (bound <= most) return bound;
  const lower = most > 0n ? `give ${option('shareBound')} at most ${most}, or ` : '';
  throw new HeSpmvError(
    'OUT_OF_RANGE',
    `${owners} shares with a bound of ${bound} each could exceed this key set's row bound of ${keys.rowSum}; ${lower}make keys with a larger ${option('maxRowSum')}`,
  );
}

function realBound(owners: number, given: OwnersOptions['shareBound']): number {
  if (given === undefined) {
    throw badUsage(
      `shares of reals need one public scale; give ${option('shareBound')} a round number that no row's magnitudes add up to more than, in any one share`,
    );
  }
  if (Number.isFinite(owners * Number(given))) return Number(given);
  throw new HeSpmvError(
    'OUT_OF_RANGE',
    `${owners} times ${option('shareBound')} is too large for a double; scale the shares down`,
  );
}

/** `fault` says where the share's magnitudes add up to too much. */
export function pastShareBound(fault: string, { bound }: Shares, more: string = ''): HeSpmvError {
  return new HeSpmvError(
    'OUT_OF_RANGE',
    `${fault}, which exceeds the share bound of ${bound}; the first owner must publish with a larger ${option('shareBound')}${more}`,
  );
}

/** The exponent of every row of every share of reals. It is above any 1-norm that their sum can have. */
export function shareExponent({ owners, bound }: Shares): number {
  return exponentAbove(owners * Number(bound));
}

export function requireRealShare(model: Model, shares: Shares): void {
  const { matrix, bias, intercept } = model;
  // Rounding must not refuse 0.1 + 0.2 under a bound of 0.3. The result's range has room for this.
  const most = Number(shares.bound) * (1 + 2 ** -40);
  for (let row = 0; row < matrix.rowCount; row++) {
    const norm = rowNorm(matrix, row);
    if (norm <= most) continue;
    const added = [intercept && '1 for the intercept', bias && 'its bias'].filter(Boolean);
    const what = ['its magnitudes', ...added].join(' and ');
    throw pastShareBound(`${placeInModel(model, row)}: ${what} add up to ${norm}`, shares);
  }
}
