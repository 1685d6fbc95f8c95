/** Python's matrices and vectors, as the library takes them. */
import { quote } from '../../../shared/errors.js';
import { transposed, type Csr, type Values } from '../../../shared/sparse/csr.js';
import { denseCsr, checkedCsr } from '../../inputs/arrays.js';
import { badInput, checkShape } from '../../inputs/faults.js';

/** The labels along one side of a pandas object, or a list of names, as text. */
export interface Labels {
  readonly names: readonly string[];
  /** The NumPy type that turns the names into the labels again, if they were no strings. */
  readonly type?: string;
}

/** A matrix, or vectors as the rows of one. */
export interface Table {
  /** What the caller knows it as: the name of its argument. */
  readonly name: string;
  readonly format: 'dense' | 'csr' | 'csc' | 'coo';
  readonly rowCount: number;
  readonly columnCount: number;
  /** If it is dense, row by row. */
  readonly values: Values;
  /** As in SciPy. For COO, `indices` has the columns. */
  readonly pointers?: Uint32Array;
  readonly indices?: Uint32Array;
  readonly rows?: Uint32Array;
  /** Whether any of it had a floating-point type. */
  readonly real: boolean;
  readonly rowLabels?: Labels;
  readonly columnLabels?: Labels;
  /** The axes that the caller's object has, in its order: a message names a place by them. */
  readonly axes: readonly ('row' | 'column')[];
}

/** A dense table or a canonical CSR keeps its array of values. */
export function csrOf(table: Table): Csr {
  const { name, format, rowCount, columnCount, values, pointers, indices, rows } = table;
  checkShape(name, rowCount, columnCount);
  requireFinite(table);
  if (format === 'dense') return denseCsr(rowCount, columnCount, values);
  const entries = { rowCount, columnCount, values, columnIndices: indices! };
  if (format === 'coo') return checkedCsr({ ...entries, rowIndices: rows! }, name);
  if (format === 'csr') return checkedCsr({ ...entries, rowPointers: pointers! }, name);
  const turned = { rowCount: columnCount, columnCount: rowCount, rowPointers: pointers! };
  return transposed(checkedCsr({ ...entries, ...turned }, name));
}

/** The library would refuse such a value too, but could not name its place as the caller does. */
export function requireFinite(table: Table): void {
  const { values } = table;
  if (values instanceof BigInt64Array) return;
  let entry = 0;
  while (entry < values.length && Number.isFinite(values[entry])) entry++;
  if (entry === values.length) return;
  const position = positionOf(table, entry);
  const place = table.axes.map((axis) => {
    const label = table[`${axis}Labels`]?.names[position[axis]];
    return label === undefined ? position[axis] : quote(label);
  });
  const what = Number.isNaN(values[entry]) ? 'NaN or missing' : 'infinite';
  throw badInput(
    `${table.name}[${place.join(', ')}]`,
    `the value is ${what}; give a finite number`,
  );
}

function positionOf(table: Table, entry: number): { row: number; column: number } {
  const { format, columnCount, pointers, indices, rows } = table;
  if (format === 'dense') {
    return { row: Math.floor(entry / columnCount), column: entry % columnCount };
  }
  const index = indices![entry];
  if (format === 'coo') return { row: rows![entry], column: index };
  const line = pointers!.findIndex((pointer) => pointer > entry) - 1;
  return format === 'csr' ? { row: line, column: index } : { row: index, column: line };
}
