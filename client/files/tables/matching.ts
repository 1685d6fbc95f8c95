/** Puts a vector's values in the order of the matrix's columns, by their names or their indices. */
import { quote } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { badInput, counted } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Label } from '../text/rows.js';
import { type Axis, picked } from './grid.js';
import { spreadByIndex, withoutIntercept } from './unlisted.js';
import { byFile, type Reading } from './reading.js';
import { listed } from './table.js';
import { areDistinct, countsFrom, indexIn, isNumbering, rises } from './words.js';

/** Names such as 0, 1, 2 or V1, V2 only count positions. */
export function areMereNumbers(names: readonly Label[]): boolean {
  const [, prefix, first] =
    /^((?:|v|x|col(?:umn)?|var)[ _.]?)([01])$/i.exec(String(names[0])) ?? [];
  return (
    first !== undefined && names.every((name, at) => String(name) === prefix + (Number(first) + at))
  );
}

/** The matrix's column names, if they are to be matched. */
export function wantedNames({ columnNames, match }: Settings): readonly string[] | undefined {
  const counting = columnNames && /^\d/.test(columnNames[0] ?? '0') && areMereNumbers(columnNames);
  return match === 'position' || counting ? undefined : columnNames;
}

/** R writes "Load (kW)" as "Load..kW.", and our own results put an apostrophe before "=". */
export function folded(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^'/, '')
    .replace(/[\s_.()]+|(?<=.)-(?=.)/g, ' ')
    .trim();
}

/** Where each wanted name stands, or -1. Case and punctuation count only if they must. */
export function placesOf(wanted: readonly string[], names: readonly Label[]): number[] {
  if (wanted.length === names.length && wanted.every((name, at) => name === String(names[at]))) {
    return [...wanted.keys()];
  }
  const placesBy = (key: (name: string) => string): number[] => {
    const places = new Map(names.map((name, at) => [key(String(name)), at]));
    places.delete('');
    return wanted.map((name) => places.get(key(name)) ?? -1);
  };
  const exact = placesBy(String);
  if (!exact.includes(-1)) return exact;
  const distinct = (all: readonly Label[]): boolean =>
    new Set(all.map((name) => folded(String(name)))).size === new Set(all).size;
  return distinct(wanted) && distinct(names) ? placesBy(folded) : exact;
}

/** Whether most of the matrix's column names are among the axis's, or any if the rest may be zero. */
export function matches({ names }: Pick<Axis, 'names'>, settings: Settings): boolean {
  const wanted = wantedNames(settings);
  if (!wanted || !names) return false;
  const count = placesOf(wanted, names).filter((place) => place >= 0).length;
  return settings.missing === 'zero' ? count > 0 : 2 * count > wanted.length;
}

/** Undefined if the names have nothing in common, so that the values go by position. */
export function matchedByName(axis: Axis, name: string, settings: Settings): Axis | undefined {
  const weights = withoutIntercept(axis, name, settings);
  const placed = placedByName(weights, name, settings) ?? spreadByIndex(weights, name, settings);
  if (placed || weights === axis) return placed;
  if (settings.namesUnknown && settings.match !== 'position') {
    const doubt = `the values go by position, as ${listed(weights.names!)}, for a pattern file has no names`;
    const wayOut = `pass the matrix owner's file to ${option('matrixNames')}, or ${option('match', 'position')}`;
    raiseDoubt(settings, `${name}: ${doubt}; ${wayOut}`);
  }
  return weights;
}

function placedByName(axis: Axis, name: string, settings: Settings): Axis | undefined {
  const wanted = wantedNames(settings);
  const { names } = axis;
  const what = settings.bias ? 'row' : 'column';
  if (!wanted || !names) {
    if (settings.match !== 'names' || axis.indices) return undefined;
    throw badInput(
      name,
      `${names ? `the matrix's ${what}s have` : 'the values have'} no names to match; drop ${option('match')}`,
    );
  }
  const places = placesOf(wanted, names);
  const missing = wanted.filter((_, at) => places[at] < 0);
  if (missing.length === wanted.length && settings.match !== 'names') {
    const numbered =
      areMereNumbers(names) ||
      (axis.indices && isNumbering(axis.indices) && names.every((it) => typeof it === 'number'));
    if (
      (!numbered || areRenumbered(wanted, names)) &&
      !areMereNumbers(wanted) &&
      axis.count === wanted.length
    ) {
      const doubt = `none of ${listed(names)} is among the matrix's ${what}s, ${listed(wanted)}, so the values go by position`;
      raiseDoubt(
        settings,
        `${name}: ${doubt}; make the names agree, or pass ${option('match', 'position')}`,
      );
    }
    return undefined;
  }
  if (missing.length > 0 && (settings.missing !== 'zero' || missing.length === wanted.length)) {
    const fault = `there is no value for the matrix's ${missing.length > 1 ? `${what}s` : what} ${listed(missing)}`;
    const other =
      settings.own && !settings.transposed
        ? `, leave it out with ${option('skipMatrixColumns')}`
        : '';
    const zero =
      missing.length < wanted.length ? `, give it 0 with ${option('missing', 'zero')}` : '';
    throw badInput(
      name,
      `${fault}; add what is missing${other}${zero}, or pass ${option('match', 'position')} to take the values in order`,
    );
  }
  if (places.every((place, at) => place === at) && axis.count === wanted.length) {
    if (areDistinct(wanted)) return axis;
    const doubt = `the names ${listed(wanted)} repeat, so the values go by position`;
    raiseDoubt(
      settings,
      `${name}: ${doubt}; make the names differ, or pass ${option('match', 'position')}`,
    );
    return axis;
  }
  const found = places.filter((place) => place >= 0);
  const used = new Set(found);
  const taken = new Set(found.map((place) => names[place]));
  const extra = names.filter((_, at) => !used.has(at));
  const repeated =
    used.size < found.length
      ? wanted.find((_, at) => places[at] >= 0 && places.indexOf(places[at]) < at)
      : extra.find((it) => taken.has(it));
  if (repeated !== undefined) {
    throw badInput(
      name,
      `the name ${quote(String(repeated))} is used more than once; make the names differ, or pass ${option('match', 'position')}`,
    );
  }
  doubtExtra(extra, name, settings);
  return picked(axis, places);
}

/** R turns the codes 3, 1, 2 into X3, X1, X2, so a vector's 1, 2, 3 may be these and no positions. */
function areRenumbered(wanted: readonly string[], names: readonly Label[]): boolean {
  const prefix = /^\D*/.exec(wanted[0])![0];
  const codes = wanted.map((it) => (it.startsWith(prefix) ? it.slice(prefix.length) : ''));
  const own = new Set(names.map(String));
  return codes.every((code) => own.has(code)) && !rises(codes);
}

/** How the values of `given` met the matrix's columns, now that they are `placed`. */
export function placing(given: Axis, placed: Axis, settings: Settings): Partial<Reading> {
  const wanted = wantedNames(settings);
  const places = wanted && given.names ? placesOf(wanted, given.names) : [];
  const used = new Set(places.filter((place) => place >= 0));
  const by = settings.match ? 'flag' : 'file';
  if (used.size === 0) {
    const moved = placed !== given && placed.indices !== undefined;
    return { match: { value: moved ? 'index' : 'position', by } };
  }
  const isIntercept = (at: number): boolean => (given.places?.[at] ?? at) === placed.interceptPlace;
  const unmatched = given.names!.filter((_, at) => !used.has(at) && !isIntercept(at));
  return {
    match: { value: 'names', by },
    matched: byFile([used.size, places.length]),
    ...(unmatched.length > 0 && { unmatched: byFile(unmatched.map(String)) }),
  };
}

function doubtExtra(extra: readonly Label[], name: string, settings: Settings): void {
  if (extra.length === 0 || settings.match === 'names') return;
  const doubt = `the matrix has no ${settings.bias ? 'row' : 'column'} for ${counted(extra.length, 'name')}, whose values are left out: ${listed(extra)}`;
  raiseDoubt(settings, `${name}: ${doubt}; pass ${option('match', 'names')} if that is meant`);
}

/** For values that go by position, while their `names`, or else the matrix's, number them otherwise. */
export function doubtOrder(
  name: string,
  names: readonly Label[] | undefined,
  settings: Settings,
): void {
  const wanted = wantedNames(settings);
  const own = names !== undefined && !wanted;
  const all = own ? names : names ? undefined : wanted;
  const [, prefix] = (own ? /^(\D*)\d+$/ : /^()\d+$/).exec(String(all?.[0])) ?? [];
  if (!all || prefix === undefined || settings.match === 'position') return;
  const numbers = all.map((it) =>
    String(it).startsWith(prefix) ? String(it).slice(prefix.length) : '',
  );
  if (rises(numbers) || !isNumbering(numbers)) return;
  const whose = own ? 'their names' : `the matrix's ${settings.bias ? 'rows' : 'columns'}`;
  const doubt = `the values go by position, but ${whose} are numbered ${listed(all)}`;
  raiseDoubt(
    settings,
    `${name}: ${doubt}; ${own ? 'sort them' : 'add an index column'}, or pass ${option('match', 'position')}`,
  );
}

/** An index column that holds each position once says where each value belongs. */
export function placedByIndex(axis: Axis): Axis | undefined {
  const { indices } = axis;
  if (!indices) return undefined;
  if (indices.length > 1 && countsFrom(indices[0] === 0 ? 0 : 1, indices)) return axis;
  if (!isNumbering(indices)) return undefined;
  const base = indices.some((index) => indexIn(index) === 0) ? 0 : 1;
  if (indices.every((index, at) => indexIn(index) === at + base)) return axis;
  const places = new Array<number>(indices.length);
  indices.forEach((index, at) => (places[indexIn(index) - base] = at));
  return picked(axis, places);
}
