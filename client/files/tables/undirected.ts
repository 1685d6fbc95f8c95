import { quote } from '../../../shared/errors.js';
import { cooToCsr } from '../../../shared/sparse/coo.js';
import { type Csr, transposed } from '../../../shared/sparse/csr.js';
import { option } from '../../../shared/spelling.js';
import { expandPointers, toValues } from '../../inputs/arrays.js';
import { badInput } from '../../inputs/faults.js';

export function isSymmetric(matrix: Csr): boolean {
  if (matrix.rowCount !== matrix.columnCount) return false;
  const other = transposed(matrix);
  return (['rowPointers', 'columnIndices', 'values'] as const).every((part) =>
    matrix[part].every((element, at) => element === other[part][at]),
  );
}

/**
 * Puts each entry at the transposed position too. An edge that is listed in both directions counts
 * once, unless the graph has `multiple` edges, which add up. Messages call the nodes by
 * their names, or count them from a base.
 */
export function mirrored(
  matrix: Csr,
  name: string,
  nodes: number | readonly string[],
  multiple = false,
): Csr {
  const { rowCount, columnCount, rowPointers, columnIndices, values } = matrix;
  if (rowCount !== columnCount) {
    const fault = `a ${rowCount}x${columnCount} matrix cannot be undirected`;
    throw badInput(name, `${fault}; correct its shape, or pass ${option('undirected', false)}`);
  }
  if (multiple && isSymmetric(matrix)) return matrix;
  const rowIndices = expandPointers(rowPointers, rowCount, values.length, name);
  // Rows are visited in order, so each row's search for its mirror images only moves forwards.
  const cursors = rowPointers.slice();
  const called = (node: number): string | number =>
    typeof nodes === 'number' ? node + nodes : quote(nodes[node]);
  const isRepeat = (entry: number): boolean => {
    const [row, column] = [rowIndices[entry], columnIndices[entry]];
    if (multiple || column >= row) return false;
    const end = rowPointers[column + 1];
    while (cursors[column] < end && columnIndices[cursors[column]] < row) cursors[column]++;
    const image = cursors[column];
    if (image === end || columnIndices[image] !== row) return false;
    if (values[image] === values[entry]) return true;
    const fault = `the undirected edge between ${called(column)} and ${called(row)} comes to ${values[image]} one way and ${values[entry]} the other`;
    throw badInput(
      name,
      `${fault}; list it in one direction, or pass ${option('undirected', false)}`,
    );
  };
  const kept = new Uint8Array(values.length).map((_, entry) => (isRepeat(entry) ? 0 : 1));
  const block = {
    rowIndices: only(rowIndices, kept),
    columnIndices: only(columnIndices, kept),
    values: only(values, kept),
  };
  return cooToCsr({ rowCount, columnCount, blocks: [block], mirror: 1 }, name);
}

/** The elements that are marked. `filter` would gather them in a plain array first. */
export function only<List extends Uint32Array | Csr['values']>(
  list: List,
  marks: Uint8Array,
): List {
  const kept = list.slice() as List;
  let count = 0;
  for (let at = 0; at < list.length; at++) if (marks[at]) kept[count++] = list[at];
  return kept.subarray(0, count) as List;
}

/** Of two matrices of one shape. */
export function sum(a: Csr, b: Csr, name: string): Csr {
  const values = toValues([...a.values, ...b.values], name);
  const blocks = [a, b].map((part, second) => ({
    rowIndices: expandPointers(part.rowPointers, part.rowCount, part.values.length, name),
    columnIndices: part.columnIndices,
    values: second ? values.subarray(a.values.length) : values.subarray(0, a.values.length),
  }));
  return cooToCsr({ rowCount: a.rowCount, columnCount: a.columnCount, blocks }, name);
}
