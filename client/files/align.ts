/** Puts a matrix's rows and columns, by their names, in the order that its owners have agreed. */
import { quote } from '../../shared/errors.js';
import { cooToCsr } from '../../shared/sparse/coo.js';
import type { Csr, Values } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { expandPointers } from '../inputs/arrays.js';
import { badInput, checkShape, firstRepeat } from '../inputs/faults.js';
import type { NameLists } from '../inputs/read-options.js';
import { spread } from '../inputs/vector.js';
import { AXES } from '../local/name-digests.js';
import { areMereNumbers, placesOf } from './tables/matching.js';

export interface Labelled extends NameLists {
  readonly matrix: Csr;
  /** A value for each row. */
  readonly bias?: Values;
}

/**
 * The result has a row or column for every agreed name, which is empty where the matrix lacks that
 * name. An axis without names takes the agreed ones in their order, and one without an agreed list
 * stays as it is. A single list serves the rows too, if it has all their names.
 */
export function aligned(own: Labelled, given: NameLists, name: string): Labelled {
  const { matrix, bias } = own;
  const agreed = { ...given, rowNames: given.rowNames ?? listForRows(own, given) };
  const [rows, columns] = AXES.map((it) => placesFor(own, agreed, it, name));
  const [rowNames, columnNames] = AXES.map(({ list }) => agreed[list] ?? telling(own[list]));
  if (!rows && !columns) return { matrix, bias, rowNames, columnNames };
  if (!rows || !columns) requireBothNamed(own, agreed, rows ? AXES[1] : AXES[0], name);

  const rowCount = rows ? rowNames!.length : matrix.rowCount;
  const columnCount = columns ? columnNames!.length : matrix.columnCount;
  checkShape(name, rowCount, columnCount);
  const moved = (indices: Uint32Array, places?: number[]): Uint32Array =>
    places ? indices.map((index) => places[index]) : indices;
  const { rowPointers, columnIndices, values } = matrix;
  const block = {
    rowIndices: moved(expandPointers(rowPointers, matrix.rowCount, values.length, name), rows),
    columnIndices: moved(columnIndices, columns),
    values,
  };
  return {
    matrix: cooToCsr({ rowCount, columnCount, blocks: [block] }, name),
    bias: bias && rows ? spread(bias, rows, rowCount) : bias,
    rowNames,
    columnNames,
  };
}

/** A covariance table that has a header alone would have its columns moved, and its rows left behind. */
function requireBothNamed(
  own: Labelled,
  agreed: NameLists,
  { axis, list }: (typeof AXES)[number],
  name: string,
): void {
  const names = own[list];
  const isNamed = names && (!areMereNumbers(names) || agreed[list]?.includes(names[0]));
  const { rowNames, columnNames } = agreed;
  const areOtherThings = rowNames && columnNames && !columnNames.includes(rowNames[0]);
  if (isNamed || areOtherThings || own.matrix.rowCount !== own.matrix.columnCount) return;
  const other = axis === 'row' ? 'columns' : 'rows';
  throw badInput(
    name,
    `it is square, and its ${other} are to be moved by name, but its ${axis}s have no names; name them too, or give it in the order of ${option('matrixNames')}`,
  );
}

/** Names that only count positions tell nothing. */
function telling(names: readonly string[] | undefined): readonly string[] | undefined {
  return names && !areMereNumbers(names) ? names : undefined;
}

function listForRows(own: Labelled, { columnNames }: NameLists): readonly string[] | undefined {
  if (!own.rowNames || !columnNames) return undefined;
  // Rows that are merely counted are no nodes, even if some columns are called by those numbers.
  if (!telling(own.rowNames) && own.matrix.rowCount !== own.matrix.columnCount) return undefined;
  return placesOf(own.rowNames, columnNames).includes(-1) ? undefined : columnNames;
}

/** Where each row or column goes. Undefined if all stay where they are. */
function placesFor(
  own: Labelled,
  agreed: NameLists,
  { axis, list, count }: (typeof AXES)[number],
  name: string,
): number[] | undefined {
  const [names, wanted, size] = [own[list], agreed[list], own.matrix[count]];
  if (names && names.length !== size) {
    const fault = `there are ${names.length} ${axis} names, but it has ${size} ${axis}s`;
    throw badInput(name, `${fault}; give a name to each`);
  }
  if (!wanted) return undefined;
  const places = names && placesOf(names, wanted);
  if (!places || (areMereNumbers(names) && places.every((place) => place < 0))) {
    if (wanted.length === size) return undefined;
    throw badInput(
      name,
      `its ${size} ${axis}s have no names, and ${option('matrixNames')} has ${wanted.length}; name them, or give all ${wanted.length} in that order`,
    );
  }
  if (wanted.length === size && places.every((place, at) => place === at)) return undefined;

  const stranger = names[places.indexOf(-1)];
  if (stranger !== undefined) {
    throw badInput(
      name,
      `the ${axis} ${quote(stranger)} is not in ${option('matrixNames')}; spell it as there, or leave it out`,
    );
  }
  requireDistinct(wanted, wanted, axis, option('matrixNames'));
  requireDistinct(places, names, axis, name);
  return places;
}

function requireDistinct(
  keys: readonly unknown[],
  names: readonly string[],
  axis: string,
  place: string,
): void {
  const at = firstRepeat(keys);
  if (at < 0) return;
  throw badInput(place, `the ${axis} name ${quote(names[at])} is used twice; keep one`);
}
