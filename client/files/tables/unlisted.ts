/** A vector may list a value that has no column, its intercept, and may leave columns unlisted. */
import { badInput } from '../../inputs/faults.js';
import type { Settings } from '../../inputs/read-options.js';
import { type Axis, picked, without } from './grid.js';
import { listed } from './table.js';
import { indexIn, INTERCEPT } from './words.js';

/** A matrix that has such a column itself, by its name or by its width, takes the value as any other. */
export function withoutIntercept(axis: Axis, name: string, settings: Settings): Axis {
  const { columnNames, length, match } = settings;
  const isIntercept = (label: unknown): boolean => INTERCEPT.test(String(label));
  if (!settings.intercept || !axis.names?.some(isIntercept)) return axis;
  const byPosition = !columnNames || match === 'position';
  const hasColumn = columnNames?.some(isIntercept) && !byPosition;
  const wanted = new Set(byPosition ? [] : columnNames.map((it) => it.toLowerCase()));
  const hasNoSpare =
    axis.count === length && !axis.names.some((it) => wanted.has(String(it).toLowerCase()));
  if (hasColumn || hasNoSpare) return axis;
  const found = axis.names.flatMap((label, at) => (isIntercept(label) ? at : []));
  if (found.length > 1) {
    throw badInput(
      name,
      `each of ${listed(axis.names.filter(isIntercept))} names an intercept; keep one`,
    );
  }
  return { ...without(axis, found), interceptPlace: axis.places?.[found[0]] ?? found[0] };
}

/** With --missing zero, an index column says where each of too few values belongs. */
export function spreadByIndex(axis: Axis, name: string, settings: Settings): Axis | undefined {
  const { length = 0, missing, match } = settings;
  if (missing !== 'zero' || match === 'position' || axis.count >= length) return undefined;
  const indices = axis.indices?.map(indexIn);
  if (!indices?.every((index) => index <= length)) return undefined;
  const base = indices.includes(length) ? 1 : 0;
  if (indices.includes(0) === (base === 1)) {
    throw badInput(
      name,
      `the indices may count from 0 or from 1; list the index 0 or ${length}, whichever is a column, with the value 0`,
    );
  }
  const places = new Array<number>(length).fill(-1);
  indices.forEach((index, at) => {
    if (places[index - base] >= 0)
      throw badInput(name, `the index ${index} is used more than once; keep one`);
    places[index - base] = at;
  });
  return picked(axis, places);
}
