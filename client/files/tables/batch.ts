import { option } from '../../../shared/spelling.js';
import { badInput, checkLimit, counted } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';

/** How a table of numbers divides into vectors. */
export interface Batch {
  readonly vectorCount: number;
  readonly length: number;
  readonly alongRows: boolean;
}

/** Each column is a vector, unless only the rows have the expected length, or there is just one row. */
export function fitsRows(
  rowCount: number,
  columnCount: number,
  expected: number | undefined,
): boolean {
  return rowCount !== expected && (rowCount === 1 || (columnCount === expected && expected > 1));
}

/** Whether --vectors-in asks for rows. A lone vector is the same either way. */
export function statedDirection(
  rowCount: number,
  columnCount: number,
  { vectorsIn, length }: Settings,
): boolean | undefined {
  const lone = Math.min(rowCount, columnCount) === 1 && rowCount * columnCount === length;
  return vectorsIn && !lone ? vectorsIn === 'rows' : undefined;
}

/** For a file that has no names to go by. */
export function batchOf(
  place: string,
  rowCount: number,
  columnCount: number,
  settings: Settings,
): Batch {
  const { vectorsIn, length } = settings;
  if (!vectorsIn && rowCount === columnCount && rowCount > 1 && rowCount === (length ?? rowCount)) {
    doubtSquare(place, settings);
  }
  const alongRows =
    statedDirection(rowCount, columnCount, settings) ?? fitsRows(rowCount, columnCount, length);
  return checkedBatch(place, rowCount, columnCount, alongRows, settings);
}

export function doubtSquare(place: string, settings: Settings): void {
  const doubt = 'each column is read as a vector, but the rows have the same length';
  raiseDoubt(
    settings,
    `${place}: ${doubt}; pass ${option('vectorsIn', 'rows')} or ${option('vectorsIn', 'columns')}`,
  );
}

export function checkedBatch(
  place: string,
  rowCount: number,
  columnCount: number,
  alongRows: boolean,
  settings: Settings,
): Batch {
  const [vectorCount, length] = alongRows ? [rowCount, columnCount] : [columnCount, rowCount];
  if (settings.length !== undefined && length !== settings.length) {
    const wayOut =
      vectorCount > 1
        ? `a batch needs that many in each ${settings.vectorsIn?.slice(0, -1) ?? 'column, or in each row'}`
        : 'give one for each';
    throw wrongLength(place, length, wayOut, settings);
  }
  if (vectorCount === 0) throw badInput(place, 'there is no vector; give at least one');
  checkLimit(place, 'columns', length);
  checkLimit(place, 'batchVectors', vectorCount);
  if (!settings.sparse) checkLimit(place, 'entries', vectorCount * length);
  return { vectorCount, length, alongRows };
}

export function wrongLength(
  place: string,
  length: number,
  wayOut: string,
  settings: Settings,
): Error {
  const expected = counted(settings.length!, settings.bias ? 'row' : 'column');
  const fault = `the vector has ${counted(length, 'value')}, but the matrix has ${expected}`;
  return badInput(place, `${fault}; ${wayOut}${settings.lengthAdvice?.(length) ?? ''}`);
}
