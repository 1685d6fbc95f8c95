/** Puts the matrix, the vectors and what goes with each into one order. */
import { range } from '../../../shared/concurrency.js';
import { transposed, type Values } from '../../../shared/sparse/csr.js';
import { option } from '../../../shared/spelling.js';
import { aligned, type Labelled } from '../../files/align.js';
import { listed } from '../../files/tables/table.js';
import type { BatchInput, BatchOptions } from '../../inputs/batch.js';
import { raiseDoubt, type DoubtOptions } from '../../inputs/doubts.js';
import { badInput, checkLimit, counted } from '../../inputs/faults.js';
import {
  AXES,
  digestOf,
  requirePublishedNames,
  withPublishedRows,
} from '../../local/name-digests.js';
import type { DigestedNames } from '../../local/name-digests.js';
import { loadNames, type MatrixNames } from '../names-file.js';
import { areDefault, areShuffled, movedValues, positionsAmong } from './labels.js';
import type { Names } from './labels.js';
import { csrOf, requireFinite, type Labels, type Table } from './tables.js';

/** The path of a file of names, or the lists themselves. */
export type GivenNames = string | { readonly rows?: Labels; readonly columns?: Labels };

export interface MatrixArguments {
  readonly matrix: Table;
  readonly bias?: Table;
  readonly names?: GivenNames;
}

export interface VectorArguments {
  readonly x: Table;
  readonly intercepts?: Table;
}

/** What is known of the matrix that names must fit. */
interface Fit extends DigestedNames {
  readonly rowCount?: number;
  readonly columnCount?: number;
}

/** A single list names the columns, and the rows too if the matrix was published so. */
export async function namesFor(given: GivenNames | undefined, fit: Fit): Promise<MatrixNames> {
  if (given === undefined) return {};
  const names =
    typeof given === 'string'
      ? await loadNames(given, { ...fit, rowCount: undefined })
      : listsOf(given, fit);
  for (const { axis, list, count } of AXES) {
    if (!names[list] || fit[count] === undefined || names[list].length === fit[count]) continue;
    const fault = `it has ${counted(names[list].length, `${axis} name`)}, but the matrix has ${counted(fit[count], axis)}`;
    throw badInput(option('matrixNames'), `${fault}; give a name to each`);
  }
  return names;
}

function listsOf({ rows, columns }: Exclude<GivenNames, string>, fit: Fit): MatrixNames {
  const names = withPublishedRows({ rowNames: rows?.names, columnNames: columns?.names }, fit);
  // The index of a shuffled DataFrame says where its rows came from, and not where the matrix has them.
  for (const { axis, list } of fit.matrixId ? AXES : []) {
    if (!names[list] || fit.nameDigests?.[list] || !areShuffled(names[list])) continue;
    const fault = `the matrix was not published with its ${axis}s in the order ${listed(names[list])}`;
    throw badInput(option('matrixNames'), `${fault}; leave it out, and sort your own labels`);
  }
  requirePublishedNames(fit, names, option('matrixNames'));
  return { ...names, rowType: rows ? rows.type : columns?.type };
}

/** Whether the rows have labels that the caller has not given, so that 0, 1, 2 would be false ones. */
export function lacksRowNames(
  { rowNames }: MatrixNames,
  fit: Fit & { readonly rowCount: number },
): boolean {
  const digest = fit.nameDigests?.rowNames;
  return (
    !rowNames && !!digest && digest !== digestOf(fit.matrixId, range(fit.rowCount).map(String))
  );
}

/** Lists name the matrix as it is used. For a square array, nothing would show that they were meant otherwise. */
export function requireClearSides(
  { matrix, names }: MatrixArguments,
  transpose: boolean | undefined,
): void {
  const { name, rowCount, columnCount, rowLabels } = matrix;
  if (!transpose || typeof names !== 'object' || rowLabels || rowCount !== columnCount) return;
  if (String(names.rows?.names) === String(names.columns?.names)) return;
  throw badInput(
    option('matrixNames'),
    `with ${option('transpose', true)} they could name ${name} either way round; give its transpose itself, and name that`,
  );
}

/** The labels of the rows and of the columns, as the matrix is used. */
export function sidesOf(
  { rowLabels, columnLabels }: Table,
  transpose: boolean | undefined,
): Record<'rowNames' | 'columnNames', Labels | undefined> {
  return transpose
    ? { rowNames: columnLabels, columnNames: rowLabels }
    : { rowNames: rowLabels, columnNames: columnLabels };
}

/**
 * The matrix as it is used. Given names fix the order of a side that has labels, and name a side
 * that has none. A share need not have them all.
 */
export function matrixOf(
  { matrix: table, bias: biasTable }: MatrixArguments,
  given: MatrixNames,
  options: DoubtOptions & { readonly transpose?: boolean },
  isShare: boolean = false,
): Labelled & MatrixNames {
  const { name } = table;
  const matrix = options.transpose ? transposed(csrOf(table)) : csrOf(table);
  const sides = sidesOf(table, options.transpose);
  const own = { rowNames: sides.rowNames?.names, columnNames: sides.columnNames?.names };
  for (const { axis, list } of AXES) {
    const theirs = `the ${axis}s of ${option('matrixNames')}`;
    if (own[list] && given[list]) positionsAmong(given[list], own[list], name, theirs, isShare);
  }
  const rows = own.rowNames ?? given.rowNames;
  const bias = biasTable && oneVector(biasTable, rows, "the matrix's rows", options);
  if (bias && bias.length !== matrix.rowCount) {
    const fault = `it has ${counted(bias.length, 'value')}, but the matrix has ${counted(matrix.rowCount, 'row')}`;
    throw badInput('bias', `${fault}; give one for each`);
  }
  // In a share of a graph, one list names both sides.
  const nodes = new Set(isShare ? given.columnNames : []);
  const mayBeNodes =
    own.rowNames && (!areDefault(own.rowNames) || matrix.rowCount === matrix.columnCount);
  const areNodes = mayBeNodes && own.rowNames!.every((it) => nodes.has(it));
  const agreed = {
    rowNames: given.rowNames ?? (areNodes ? given.columnNames : own.rowNames),
    columnNames: given.columnNames ?? own.columnNames,
  };
  const rowType = (given.rowNames && given.rowType) ?? sides.rowNames?.type;
  return { ...aligned({ matrix, bias, ...own }, agreed, name), rowType };
}

export function vectorsOf(
  { x, intercepts }: VectorArguments,
  { columnCount, columnNames }: { readonly columnCount: number; readonly columnNames?: Names },
  options: DoubtOptions,
): { vectors: BatchInput } & BatchOptions {
  const { name, rowCount: count, columnCount: length, values } = x;
  checkLimit(name, 'batchVectors', count);
  if (count === 0) throw badInput(name, 'there is no vector; give at least one');
  if (length !== columnCount && count === columnCount && x.axes.length === 2) {
    const [taken, other] = x.axes[0] === 'row' ? ['row', 'column'] : ['column', 'row'];
    throw badInput(
      name,
      `each ${taken} is a vector of ${counted(length, 'value')}, but the matrix has ${counted(count, 'column')}; if each ${other} is one, give ${option('vectorsIn', `${other}s`)}`,
    );
  }
  const positions = positionsFor(x, columnNames, "the matrix's columns", options);
  const labels = x.rowLabels?.names;
  const vectorNames = Array.from({ length: count }, (_, at) => {
    if (x.axes.length === 1) return name;
    return `${x.axes[0] === 'row' ? 'row' : 'column'} ${labels?.[at] ?? at} of ${name}`;
  });
  const rest = {
    vectorNames,
    intercepts: intercepts && oneVector(intercepts, labels, `the vectors of ${name}`, options),
  };
  if (x.format !== 'dense') {
    const own = { matrix: csrOf(x), columnNames: x.columnLabels?.names };
    const vectors = positions ? aligned(own, { columnNames }, name).matrix : own.matrix;
    return { vectors, vectorsIn: 'rows', ...rest };
  }
  requireFinite(x);
  const vectors = vectorNames.map((_, at) =>
    movedValues(values.subarray(at * length, (at + 1) * length), positions),
  );
  return { vectors, ...rest };
}

/**
 * For labels of one side of a published matrix, whose names the caller has not given. They pass
 * if the pattern file shows that they are its names in their order, or if neither has any.
 */
export function requireSameOrder(
  place: string,
  list: 'rowNames' | 'columnNames',
  { names }: Labels,
  published: DigestedNames,
): void {
  const wayOut = `give ${option('matrixNames')} the file that ${option('saveNames')} wrote, or give its to_numpy() to go by position`;
  if (published.nameDigests?.[list]) {
    return requirePublishedNames(published, { [list]: names }, place, wayOut);
  }
  if (areDefault(names)) return;
  const fault = `it has the labels ${listed(names)}, but there are no names to match them with`;
  throw badInput(place, `${fault}; ${wayOut}`);
}

/** As `vectorsOf`, for a published matrix. */
export function vectorsForPublished(
  given: VectorArguments,
  matrix: DigestedNames & { readonly columnCount: number; readonly columnNames?: Names },
  options: DoubtOptions,
): ReturnType<typeof vectorsOf> {
  const { name, columnLabels } = given.x;
  if (matrix.columnNames || !columnLabels) return vectorsOf(given, matrix, options);
  requireSameOrder(name, 'columnNames', columnLabels, matrix);
  return vectorsOf(given, { ...matrix, columnNames: columnLabels.names }, options);
}

function oneVector(
  table: Table,
  wanted: Names | undefined,
  theirs: string,
  options: DoubtOptions,
): Values {
  requireFinite(table);
  return movedValues(table.values, positionsFor(table, wanted, theirs, options));
}

function positionsFor(
  { name, columnLabels }: Table,
  wanted: Names | undefined,
  theirs: string,
  options: DoubtOptions,
): number[] | undefined {
  const own = columnLabels?.names;
  if (!own) return undefined;
  if (wanted) return positionsAmong(wanted, own, name, theirs);
  if (areDefault(own)) return undefined;
  raiseDoubt(
    options,
    `${name}: ${theirs} have no labels, so its values go by position, as ${listed(own)}; label both, or give its to_numpy()`,
  );
  return undefined;
}
