/** Matrices that give every cell. */
import type { Csr, Values } from '../../../shared/sparse/csr.js';
import { badInput, checkShape } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import type { Lines } from '../text/lines.js';
import { ROLE } from '../text/rows.js';
import type { Declared } from './declared.js';
import { gridColumns, keyLikeEnd } from './grid-columns.js';
import { offsetOf, turned, withoutTotals } from './grid.js';
import { withNumericHeader } from './numeric-header.js';
import { readGrid } from './read-grid.js';
import { byFile, decided, type Decision, type NamedMatrix } from './reading.js';
import { columnsCalled, describe, type Table, titleOf } from './table.js';

/** `values` come row by row. Zeros stay in the pattern, so that positions give nothing away. */
export function denseCsr(rowCount: number, columnCount: number, values: Values): Csr {
  const rowPointers = new Uint32Array(rowCount + 1).map((_, row) => row * columnCount);
  const columnIndices = new Uint32Array(values.length);
  for (let entry = 0; entry < values.length; entry++) columnIndices[entry] = entry % columnCount;
  return { rowCount, columnCount, rowPointers, columnIndices, values };
}

export async function readDenseTable(
  lines: Lines,
  given: Table,
  declared: Declared,
  matrixAs: Decision<'entries' | 'dense'>,
  settings: Settings,
): Promise<NamedMatrix> {
  const { name } = lines;
  const stated = settings.shape ?? declared.shape;
  const table = declared.format ? given : withNumericHeader(given, stated?.[0], settings);
  const skipFlag = '--skip-matrix-columns';
  const skipped = columnsCalled(table, settings.skipMatrixColumns ?? [], skipFlag);
  const plan = gridColumns(table, { labelled: settings.rowLabels, skipped, skipFlag }, settings);
  const read = await readGrid(lines, table, plan, stated?.[0], settings);
  const rows = withoutTotals(read.grid, name, stated?.[0], settings);
  const columns = withoutTotals(
    turned({ ...read.grid, rows }),
    name,
    stated?.[1],
    settings,
    'column',
  );
  const shape = [rows.count, columns.count];
  checkShape(name, rows.count, columns.count);
  if (stated && `${stated}` !== `${shape}`) {
    const source = settings.shape ? '--shape gives' : 'the file declares';
    const fault = `the table holds ${shape.join('x')} values, where ${source} ${stated.join('x')}`;
    throw badInput(name, `${fault}; correct --shape, or pass --matrix-as entries or --row-labels`);
  }
  if (read.gapLine && !stated && columns.count === 1) {
    throw badInput(
      `${name}, line ${read.gapLine}`,
      'this blank line may be an empty cell; write 0 if that is meant, or delete it',
    );
  }

  // As a column too many, it would show in the vector's length. As a row too many, it would not.
  const suspect = plan.suspects.at(0) ?? (plan.naming ? undefined : keyLikeEnd(table, plan));
  if (suspect && settings.transposed && settings.rowLabels === undefined && !stated) {
    const doubt = `${titleOf(table, suspect.index)} is read as values, but may label the rows`;
    raiseDoubt(
      settings,
      `${table.place}: ${doubt}; pass ${skipFlag} ${suspect.index + 1} or --no-row-labels`,
    );
  }

  const values = read.grid.values.select(
    rows.count * columns.count,
    rows.places || columns.places
      ? (entry) =>
          offsetOf(rows, Math.floor(entry / columns.count)) +
          offsetOf(columns, entry % columns.count)
      : (entry) => entry,
  );
  const title = (index: number): string => table.names?.[index] || String(index + 1);
  const totals = [
    [read.grid.rows, rows],
    [read.grid.columns, columns],
  ].flatMap(([before, after]) => {
    if (before === after) return [];
    const kept = new Set(after.names);
    return (
      before.names?.filter((label) => !kept.has(label)).map(String) ?? ['the total at the end']
    );
  });
  const unused = table.columns.filter(
    ({ index }) =>
      index !== plan.naming?.index &&
      plan.roles[index] !== ROLE.number &&
      plan.roles[index] !== ROLE.empty,
  );
  const leftOut = [...unused.map(({ index }) => title(index)), ...totals];
  return {
    matrix: denseCsr(rows.count, columns.count, values),
    rowNames: rows.names?.map(String),
    columnNames: columns.names?.map(String),
    reading: {
      ...describe(table, read.style, declared.format, settings),
      matrixAs,
      shape: decided<readonly number[]>(settings.shape, shape, () => shape),
      ...(plan.naming && {
        rowLabels: { value: title(plan.naming.index), by: settings.rowLabels ? 'flag' : 'file' },
      }),
      ...(leftOut.length > 0 && {
        leftOut: skipped.length > 0 ? { value: leftOut, by: 'flag' } : byFile(leftOut),
      }),
    },
  };
}
