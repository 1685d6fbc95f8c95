/** Matrices that give every cell. */
import { option } from '../../../shared/spelling.js';
import { denseCsr } from '../../inputs/arrays.js';
import { badInput, checkShape } from '../../inputs/faults.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import type { Settings } from '../../inputs/read-options.js';
import { accountForTotals } from './account.js';
import { gridColumns, type GridColumns, keyLikeEnd } from './grid-columns.js';
import { type Grid, offsetOf, turned } from './grid.js';
import { readGrid, withTotalsLeftOut } from './read-grid.js';
import { decided, type NamedMatrix } from './reading.js';
import { columnsCalled, type Declared, numbersOf, type Table, titleOf } from './table.js';
import { doubtTotals, withoutTotals } from './totals.js';

export async function readDenseTable(
  table: Table,
  declared: Declared,
  settings: Settings,
): Promise<NamedMatrix> {
  const { file } = table;
  const stated = settings.shape ?? declared.shape;
  const skipped = columnsCalled(
    table,
    settings.skipMatrixColumns ?? [],
    option('skipMatrixColumns'),
  );
  const wanted = settings.transposed ? settings.known : undefined;
  const choice = {
    labelled: settings.rowLabels,
    skipped,
    skipOption: 'skipMatrixColumns' as const,
    wanted,
  };
  const plan = gridColumns(table, choice, settings);
  const read = await readGrid(table, plan, stated?.[0], settings);
  const trimmed = withoutTotalRows(read.grid, 'row', stated?.[0], file, settings);
  const grid = turned(withoutTotalRows(turned(trimmed), 'column', stated?.[1], file, settings));
  const { rows, columns } = grid;
  const shape = [rows.count, columns.count];
  checkShape(file, rows.count, columns.count);
  if (stated && `${stated}` !== `${shape}`) {
    const source = settings.shape ? `${option('shape')} gives` : 'the file declares';
    const fault = `the table holds ${shape.join('x')} values, where ${source} ${stated.join('x')}`;
    throw badInput(
      file,
      `${fault}; correct ${option('shape')}, or pass ${option('matrixAs', 'entries')} or ${option('rowLabels', true)}`,
    );
  }
  if (read.gapLine && !stated && columns.count === 1) {
    throw badInput(
      `${file}, line ${read.gapLine}`,
      'this blank line may be an empty cell; write 0 if that is meant, or delete it',
    );
  }
  // As a column too many, a key would show in the vector's length. As a row too many, it would not.
  if (settings.transposed && settings.rowLabels === undefined && !stated)
    doubtKeys(table, plan, settings);

  const values = grid.values.select(
    rows.count * columns.count,
    rows.places || columns.places
      ? (entry) =>
          offsetOf(rows, Math.floor(entry / columns.count)) +
          offsetOf(columns, entry % columns.count)
      : (entry) => entry,
  );
  return {
    matrix: denseCsr(rows.count, columns.count, values),
    rowNames: rows.names?.map(String),
    columnNames: columns.names?.map(String),
    reading: {
      ...withTotalsLeftOut(read.reading, read.grid, grid),
      shape: decided<readonly number[]>(settings.shape, shape, () => shape),
    },
  };
}

function withoutTotalRows(
  grid: Grid,
  axis: 'row' | 'column',
  stated: number | undefined,
  file: string,
  settings: Settings,
): Grid {
  const meetsVector = (axis === 'row') === Boolean(settings.transposed);
  // Only a vector that needs every row speaks here. A shorter one may just be faulty.
  const fitting = meetsVector ? settings.otherLengths?.filter((it) => it === grid.rows.count) : [];
  const expected = stated === undefined ? (fitting ?? []) : [stated];
  const { kept, suspects } = withoutTotals(grid, expected, settings);
  doubtTotals(file, grid.rows, suspects, axis, settings);
  accountForTotals(grid, kept, file, settings);
  return { ...grid, rows: kept };
}

function doubtKeys(table: Table, plan: GridColumns, settings: Settings): void {
  const { suspects, naming, skipped } = plan;
  const suspect = suspects.at(0) ?? (naming.length > 0 ? undefined : keyLikeEnd(table, plan));
  if (!suspect) return;
  const all = new Set([...skipped, ...[suspect, ...suspects].map(({ index }) => index)]);
  const doubt = `${titleOf(table, suspect.index)} is read as values, but may label the rows`;
  const wayOut = `pass ${option('skipMatrixColumns', numbersOf(all))} or ${option('rowLabels', false)}`;
  raiseDoubt(settings, `${table.place}: ${doubt}; ${wayOut}`);
}
