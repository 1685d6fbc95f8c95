/** A rectangle of numbers with names along its sides: a dense matrix, or a batch of vectors. */
import type { Values } from '../../../shared/sparse/csr.js';
import type { Label } from '../text/rows.js';
import type { ValueList } from '../text/value-list.js';

/** The rows, or the columns. */
export interface Axis {
  readonly count: number;
  /** How far apart neighbours are stored. */
  readonly stride: number;
  /** Where each is stored, once some are left out or moved. −1 stands for a zero that is not. */
  readonly places?: ArrayLike<number>;
  readonly names?: readonly Label[];
  /** The cells of an index column. */
  readonly indices?: readonly Label[];
  /** Where the intercept is stored, once it is taken out of the values. */
  readonly interceptPlace?: number;
}

export interface Grid {
  readonly values: ValueList;
  readonly rows: Axis;
  readonly columns: Axis;
}

export function turned(grid: Grid): Grid {
  return { ...grid, rows: grid.columns, columns: grid.rows };
}

export function offsetOf({ places, stride }: Axis, index: number): number {
  return (places ? places[index] : index) * stride;
}

export function valueAt({ values, rows, columns }: Grid, row: number, column: number): number {
  return values.at(offsetOf(rows, row) + offsetOf(columns, column));
}

export function columnOf({ values, rows, columns }: Grid, column: number): Values {
  const start = offsetOf(columns, column);
  return values.select(rows.count, (row) => {
    const offset = offsetOf(rows, row);
    return offset < 0 ? -1 : start + offset;
  });
}

export function picked(axis: Axis, kept: readonly number[]): Axis {
  const { places, names, indices, stride } = axis;
  return {
    count: kept.length,
    stride,
    interceptPlace: axis.interceptPlace,
    places: places ? kept.map((index) => places[index] ?? -1) : kept,
    names: names && kept.map((index) => names[index]),
    indices: indices && kept.map((index) => indices[index]),
  };
}

export function without(axis: Axis, dropped: readonly number[]): Axis {
  if (dropped.length === 0) return axis;
  const gone = new Set(dropped);
  return picked(
    axis,
    Array.from({ length: axis.count }, (_, at) => at).filter((at) => !gone.has(at)),
  );
}
