/** Matches pandas' labels. Unlike the names in a file, they must agree to the letter. */
import { quote } from '../../../shared/errors.js';
import type { Values } from '../../../shared/sparse/csr.js';
import { placesOf } from '../../files/tables/matching.js';
import { listed } from '../../files/tables/table.js';
import { isNumbering, rises } from '../../files/tables/words.js';
import { badInput, firstRepeat } from '../../inputs/faults.js';
import { spread } from '../../inputs/vector.js';

export type Names = readonly string[];

/** Labels 0, 1, 2 and so on, which pandas gives where the user gave none. */
export function areDefault(names: Names): boolean {
  return names.every((name, at) => name === String(at));
}

/** Labels that number the places, out of order, as sorting or sampling a DataFrame leaves them. */
export function areShuffled(names: Names): boolean {
  return isNumbering(names) && !rises(names);
}

export function requireDistinct(names: Names, place: string): void {
  const at = firstRepeat(names);
  if (at < 0) return;
  throw badInput(
    place,
    `the label ${quote(names[at])} is used more than once; make the labels differ`,
  );
}

/**
 * For each of `own`, its position among `wanted`. Undefined if they are in that order already.
 * `theirs` says what the wanted names belong to, such as "the matrix's columns". With `partly`,
 * some of them may be left out.
 */
export function positionsAmong(
  wanted: Names,
  own: Names,
  place: string,
  theirs: string,
  partly: boolean = false,
): number[] | undefined {
  requireDistinct(own, place);
  if (own.length === wanted.length && own.every((name, at) => name === wanted[at]))
    return undefined;
  requireDistinct(wanted, theirs);
  if (own.includes('')) throw badInput(place, 'an empty label cannot be matched; give it a name');
  // placesOf also finds a name in another case or punctuation.
  const positions = placesOf(own, wanted).map((at, index) => (wanted[at] === own[index] ? at : -1));
  const found = new Set(positions);
  const missing = partly ? [] : wanted.filter((_, at) => !found.has(at));
  const extra = own.filter((_, index) => positions[index] < 0);
  if (missing.length + extra.length === 0) return positions;
  const faults = [
    ...(missing.length > 0 ? [`it lacks ${listed(missing)}`] : []),
    ...(extra.length > 0 ? [`${theirs} lack ${listed(extra)}`] : []),
  ];
  throw badInput(
    place,
    `its labels do not match ${theirs}: ${faults.join(', and ')}; make them agree, as reindex does, or give its to_numpy() to go by position`,
  );
}

export function movedValues(values: Values, positions: readonly number[] | undefined): Values {
  return positions ? spread(values, positions, values.length) : values;
}
