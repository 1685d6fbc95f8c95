/** Python's `publish`: a first matrix, an update or a share, with its labels and its file of names. */
import { HeSpmvError } from '../../../shared/errors.js';
import { option } from '../../../shared/spelling.js';
import { listed } from '../../files/tables/table.js';
import { raiseDoubt } from '../../inputs/doubts.js';
import { warn } from '../../inputs/option-names.js';
import type { OwnersOptions } from '../../inputs/options.js';
import { checkOptions } from '../../inputs/schemas.js';
import { AXES } from '../../local/name-digests.js';
import { readPattern } from '../../local/pattern-file.js';
import { isPublished, publishAs } from '../../roles/matrix-owner.js';
import { checkSavable, saveNames } from '../names-file.js';
import { areDefault, areShuffled, requireDistinct, type Names } from './labels.js';
import { matrixOf, namesFor, requireClearSides, requireSameOrder, sidesOf } from './operands.js';
import type { MatrixArguments } from './operands.js';

interface PublishArguments extends MatrixArguments {
  readonly options: Parameters<typeof publishAs>[1];
  readonly saveNames?: string;
}

export async function publish(given: PublishArguments): Promise<string> {
  const { options, matrix: table, saveNames: path } = given;
  checkOptions('publish', options);
  const published = isPublished(options) ? await readPattern(options.pattern) : undefined;
  if (published && path !== undefined) {
    const wayOut = `give the saved file as ${option('matrixNames')}`;
    throw new HeSpmvError('BAD_USAGE', `the matrix keeps the names that it has; ${wayOut}`);
  }
  if (!published && options.keyId === undefined) {
    const fault = `a new matrix needs ${option('keyId')}, the id that keygen returned`;
    throw new HeSpmvError('BAD_USAGE', fault);
  }
  const isShare = published
    ? !!published.plan.shares
    : ((options as OwnersOptions).owners ?? 1) > 1;
  if (!published) requireClearSides(given, options.transpose);
  const saved = await namesFor(given.names, published ?? {});
  const { matrix, bias, ...names } = matrixOf(given, saved, options, isShare);
  const sides = sidesOf(table, options.transpose);
  for (const { list } of AXES) {
    if (!published || !sides[list] || saved[list]) continue;
    requireSameOrder(table.name, list, { names: names[list]! }, published);
  }

  // The digest of a list lets the pattern's holder confirm a guess, so only names that travel get one.
  const travel = path !== undefined || given.names !== undefined || published !== undefined;
  const [rowNames, columnNames] = AXES.map(({ list }): Names | undefined =>
    travel || (isShare && names[list] && !areDefault(names[list])) ? names[list] : undefined,
  );
  requireDistinct(columnNames ?? [], `the columns of ${table.name}`);
  if (path !== undefined) await checkSavable(path, table.name, names, options.pattern);
  if (!travel && names.columnNames && !areDefault(names.columnNames)) {
    raiseDoubt(
      options,
      `${table.name}: a pattern file holds no names, so vectors must give their values in the order ${listed(names.columnNames)}; give ${option('saveNames')} and hand that file over too, to have them matched by name`,
    );
  }
  if (!travel && names.rowNames && areShuffled(names.rowNames)) {
    raiseDoubt(
      options,
      `${table.name}: its rows are in the order ${listed(names.rowNames)}, which results and updates will not know; sort them, or give ${option('saveNames')}`,
    );
  }
  const matrixNames = (rowNames ?? columnNames) && { rowNames, columnNames };
  const all = { ...options, bias, matrixNames, transpose: undefined };
  const matrixId = await publishAs(matrix, all, options.transpose);
  if (path !== undefined) {
    await saveNames(path, { ...names, matrixId }, (message) => warn(options, message));
  }
  return matrixId;
}
