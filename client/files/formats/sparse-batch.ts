import { transposed, type Csr, type Shape } from '../../../shared/sparse/csr.js';
import type { Settings } from '../../inputs/read-options.js';
import { rowsOf, type SparseVector } from '../../inputs/vector.js';
import { batchOf } from '../tables/batch.js';

/** Checks that a matrix of this shape is a batch, and returns the function that cuts it up. */
export function sparseBatchOf(
  place: string,
  { rowCount, columnCount }: Shape,
  settings: Settings,
): (matrix: Csr) => SparseVector[] {
  const { alongRows } = batchOf(place, rowCount, columnCount, { ...settings, sparse: true });
  return (matrix) => rowsOf(alongRows ? matrix : transposed(matrix));
}
