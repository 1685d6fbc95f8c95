/**
 * A matrix's names as JSON. They never reach the store, so its owner hands them over. Another matrix's
 * names would put values in the wrong places, so `publish` adds the id of the one that they belong to.
 */
import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { HeSpmvError, quote } from '../../shared/errors.js';
import { ID_PATTERN } from '../../shared/protocol/names.js';
import { option } from '../../shared/spelling.js';
import type { NamedMatrix } from '../files/index.js';
import { noNames, readNamesFile } from '../files/given-names.js';
import { areMereNumbers } from '../files/tables/matching.js';
import { raiseDoubt } from '../inputs/doubts.js';
import { badInput } from '../inputs/faults.js';
import { isNames } from '../inputs/read-options.js';
import { writeFileAtomic } from '../local/atomic-file.js';
import { fileError } from '../local/file-error.js';
import {
  requirePublishedNames,
  withPublishedRows,
  type DigestedNames,
} from '../local/name-digests.js';

export interface MatrixNames extends Omit<NamedMatrix, 'matrix' | 'reading'> {
  readonly matrixId?: string;
  /** What the row names were in Python, such as int64, so that results there get such labels. */
  readonly rowType?: string;
}

/** Comes before the upload. `pattern` is given if the command publishes. */
export async function checkSavable(
  path: string,
  matrixName: string,
  { rowNames, columnNames }: MatrixNames,
  pattern: string | undefined,
): Promise<void> {
  if (!rowNames && !columnNames) {
    throw badInput(
      matrixName,
      `the matrix has no row or column names; drop ${option('saveNames')}`,
    );
  }
  if (path === '-' || (pattern !== undefined && resolve(pattern) === resolve(path))) {
    throw otherUse(path);
  }
  await access(dirname(path), constants.W_OK).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
  if ((await earlierNames(path)).matrixId && pattern === undefined) throw otherUse(path);
}

/** The names of an earlier matrix are kept as its pattern file is, since its results need them. */
export async function saveNames(
  path: string,
  { matrixId, rowNames, rowType, columnNames, rowVariants, columnVariants }: MatrixNames,
  say: (message: string) => void,
): Promise<void> {
  const write = (to: string, names: MatrixNames): Promise<void> =>
    writeFileAtomic(to, [JSON.stringify(names, undefined, 1), '\n']);
  const earlier = await earlierNames(path);
  if (earlier.matrixId) {
    await write(`${path}.${earlier.matrixId}`, earlier);
    say(`the earlier names are kept as ${path}.${earlier.matrixId}`);
  }
  await write(path, { matrixId, rowNames, rowType, columnNames, rowVariants, columnVariants });
}

async function earlierNames(path: string): Promise<MatrixNames> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.size) return {};
  if (Array.isArray(await readNamesFile(path).catch(() => []))) throw otherUse(path);
  return loadNames(path, {}).catch(() => Promise.reject(otherUse(path)));
}

function otherUse(path: string): HeSpmvError {
  return new HeSpmvError(
    'BAD_USAGE',
    `${path} has another use; give ${option('saveNames')} a new file`,
  );
}

/** An update goes by position, so a table in another order would give other rows their values. */
export function checkUpdatedNames(
  matrixName: string,
  found: NamedMatrix,
  saved: MatrixNames | undefined,
  flags: { pattern?: string; matrixNames?: string; strict?: boolean },
  say: (message: string) => void,
): void {
  const doubts = { strict: flags.strict, onWarning: say };
  const lists = [found.rowNames, found.columnNames];
  // Such names take their places as they first appear, which new entries seldom repeat.
  const graph = found.rowNames === found.columnNames;
  const fixed = graph
    ? (saved?.columnNames ?? saved?.rowNames)
    : saved?.columnNames && saved.rowNames;
  if (found.reading.entryIds && !fixed) {
    throw badInput(
      matrixName,
      `an update of entries with names needs the order in which ${graph ? 'they were' : 'both rows and columns were'} published; pass the file of --save-names as --matrix-names`,
    );
  }
  if (!saved) {
    if (lists.every((names) => !names || areMereNumbers(names))) return;
    return raiseDoubt(
      doubts,
      `${matrixName}: an update goes by position, so rows and columns must be in the order first published; pass the file of --save-names as --matrix-names to have that checked`,
    );
  }
  if (!lists.some(Boolean)) {
    const ids = found.reading.entryColumns
      ? 'pass --entry-ids names if it was published so, or else '
      : '';
    throw badInput(matrixName, `the matrix has no row or column names; ${ids}drop --matrix-names`);
  }
  // The nodes of a graph took their places from the one list.
  if (found.reading.entryIds && graph) return;
  for (const axis of ['row', 'column'] as const) {
    const [now, first] = [found[`${axis}Names`], saved[`${axis}Names`]];
    if (now && !first)
      raiseDoubt(
        doubts,
        `${flags.matrixNames} has no ${axis} names, so their order is not checked`,
      );
    const at = now && first ? now.findIndex((name, index) => name !== first[index]) : -1;
    if (at < 0) continue;
    throw badInput(
      matrixName,
      `${axis} ${at + 1} is ${quote(now![at])}, but was published as ${quote(first![at] ?? '')}; put the ${axis}s in the order of ${flags.matrixNames}`,
    );
  }
  // PLINK 1 counts the rarer allele, which may be another one in new samples.
  const at =
    found.columnVariants?.findIndex((it, index) => it !== (saved.columnVariants?.[index] ?? it)) ??
    -1;
  if (at < 0) return;
  throw badInput(
    matrixName,
    `column ${at + 1} is the variant ${quote(found.columnVariants![at])}, but was published as ${quote(saved.columnVariants![at])}; export the same counted alleles, or publish a new matrix without --update`,
  );
}

/** `matrix` is what is known of the one that the names must fit. */
export async function loadNames(
  path: string,
  matrix: DigestedNames & { rowCount?: number; columnCount?: number },
): Promise<MatrixNames> {
  const found = await readNamesFile(path);
  // A plain list names the columns, unless only the rows are asked for.
  const axis = matrix.rowCount === undefined ? 'columnNames' : 'rowNames';
  const { matrixId, rowNames, rowType, columnNames, rowVariants, columnVariants }: MatrixNames =
    Array.isArray(found) ? { [axis]: found } : found;
  const lists = [rowNames, columnNames, rowVariants, columnVariants].filter(
    (list) => list !== undefined,
  );
  const isId = matrixId === undefined || ID_PATTERN.matrix.test(matrixId);
  if (!lists.every(isNames) || lists.every((list) => list.length === 0) || !isId) {
    throw noNames(path);
  }
  if (matrixId && matrix.matrixId && matrixId !== matrix.matrixId) {
    throw badInput(
      path,
      `these are the names of matrix ${matrixId}, but the pattern file is of matrix ${matrix.matrixId}; use the two files that one publish wrote`,
    );
  }
  for (const [axis, names, count] of [
    ['row', rowNames, matrix.rowCount],
    ['column', columnNames, matrix.columnCount],
    ['column', columnVariants, matrix.columnCount],
  ] as const) {
    if (!names || count === undefined || names.length === count) continue;
    throw badInput(
      path,
      `there are ${names.length} ${axis} names, but the matrix has ${count} ${axis}s; use the file that was saved with this matrix`,
    );
  }
  const names = { matrixId, rowNames, rowType, columnNames, rowVariants, columnVariants };
  requirePublishedNames(matrix, names, path);
  return withPublishedRows(names, matrix);
}
