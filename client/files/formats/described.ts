/** Tables whose format says what each column is, so that nothing about them is guessed. */
import type { Values } from '../../../shared/sparse/csr.js';
import { denseCsr } from '../../inputs/arrays.js';
import { checkShape } from '../../inputs/faults.js';
import { checkStatedShape, type Settings } from '../../inputs/read-options.js';
import { checkedBatch } from '../tables/batch.js';
import { turned, type Grid } from '../tables/grid.js';
import { matchedByName, matches, placing } from '../tables/matching.js';
import { byFile, type NamedMatrix, type NamedVectors } from '../tables/reading.js';
import { vectorsOf } from '../tables/vector-table.js';
import type { Lines, Sample } from '../text/lines.js';
import { ValueList } from '../text/value-list.js';
import type { AnnotatedTable, ColumnWishes } from './annotated.js';
import { readGct } from './gct.js';
import { readPlink } from './plink.js';
import { scoreLayoutOf } from './scores/layout.js';
import { readScore } from './scores/score.js';

async function readTable(
  lines: Lines,
  sample: Sample,
  wishes: ColumnWishes,
  settings: Settings,
): Promise<AnnotatedTable | undefined> {
  return (
    (await readGct(lines, sample, wishes, settings)) ?? readPlink(lines, sample, wishes, settings)
  );
}

/** Undefined, with nothing read, for any other table. */
export async function readDescribedMatrix(
  lines: Lines,
  sample: Sample,
  settings: Settings,
): Promise<NamedMatrix | undefined> {
  const table = await readTable(lines, sample, { skipped: settings.skipMatrixColumns }, settings);
  if (!table) return undefined;
  const { format, layout, values, labelColumn, rowNames, rowVariants, columnVariants } = table;
  const { header, columns, delimiter } = layout;
  checkStatedShape(lines.name, rowNames.length, columns.length, settings);
  const read = new Set([labelColumn, ...columns]);
  return {
    matrix: denseCsr(rowNames.length, columns.length, values),
    rowNames,
    columnNames: columns.map((column) => header[column]),
    ...(rowVariants && { rowVariants }),
    ...(columnVariants && { columnVariants }),
    reading: {
      format: byFile(format),
      matrixAs: byFile('dense'),
      delimiter: byFile(delimiter),
      header: byFile(true),
      shape: byFile([rowNames.length, columns.length]),
      rowLabels: byFile(header[labelColumn]),
      leftOut: byFile(header.filter((_, column) => !read.has(column))),
    },
  };
}

/** Undefined, with nothing read, for any other table. */
export async function readDescribedVectors(
  lines: Lines,
  sample: Sample,
  settings: Settings,
): Promise<NamedVectors | undefined> {
  const wishes = { only: settings.columns, skipped: settings.skipColumns };
  const table = await readTable(lines, sample, wishes, settings);
  if (table) return vectorsIn(lines.name, table, settings);
  const layout = scoreLayoutOf(sample, settings);
  return layout && readScore(lines, sample, layout, settings);
}

/** Each sample is a vector, unless a flag, the names or the length speak for the other direction. */
function vectorsIn(name: string, table: AnnotatedTable, settings: Settings): NamedVectors {
  const { header, columns } = table.layout;
  checkShape(name, table.rowNames.length, columns.length);
  const stored: Grid = {
    values: listOf(table.values),
    rows: { count: table.rowNames.length, stride: columns.length, names: table.rowNames },
    columns: { count: columns.length, stride: 1, names: columns.map((column) => header[column]) },
  };
  const directions =
    table.samplesIn === 'rows' ? [turned(stored), stored] : [stored, turned(stored)];
  const stated = settings.vectorsIn && (settings.vectorsIn === 'rows' ? turned(stored) : stored);
  const grid =
    stated ??
    directions.find(({ rows }) => matches(rows, settings)) ??
    directions.find(({ rows }) => rows.count === settings.length) ??
    directions[0];
  const rows = matchedByName(grid.rows, name, settings) ?? grid.rows;
  checkedBatch(name, rows.count, grid.columns.count, false, settings);
  const reading = { format: byFile(table.format), ...placing(grid.rows, rows, settings) };
  return { ...vectorsOf({ ...grid, rows }), reading };
}

function listOf(values: Values): ValueList {
  const list = new ValueList();
  for (const value of values) {
    const rounded = Number(value);
    list.push(rounded, typeof value === 'bigint' ? Number(value - BigInt(rounded)) : 0);
  }
  return list;
}
