/** One owner's share as the command reads it: in the order of the names that all owners have agreed. */
import { readFile, stat } from 'node:fs/promises';
import { columnCountOf } from '../../shared/plan/plan.js';
import type { Values } from '../../shared/sparse/csr.js';
import { aligned } from '../files/align.js';
import type { NamedMatrix } from '../files/index.js';
import { byFile } from '../files/tables/reading.js';
import { warn } from '../inputs/option-names.js';
import { loadBias, loadBiasByName } from './bias.js';
import { loadSavedNames, nameOf, passNamesOn, readWithNames } from './load.js';
import type { MatrixFlags } from './load.js';
import type { ModelFlags } from './model.js';
import type { MatrixNames } from './names-file.js';
import { checkDirection, requireClearIds, requireSameVariants } from './share-checks.js';
import { terminal } from './terminal.js';

export function isShare({ share, owners = 1 }: MatrixFlags): boolean {
  return share !== undefined || owners > 1;
}

export async function loadShare(
  path: string,
  flags: ModelFlags,
): Promise<NamedMatrix & { bias?: Values; saved?: MatrixNames }> {
  const name = nameOf(path);
  const saved = await loadSavedNames(flags);
  const names = saved ?? {};
  const own =
    (await emptyShare(path, names, flags)) ?? (await readWithNames(path, saved, flags)).read;
  requireClearIds(own, names, name, flags);
  const share = { ...own, ...aligned(own, names, name) } as NamedMatrix;
  requireSameVariants(own, share, names, name, flags);
  if (flags.published) {
    checkDirection(share, name, flags);
  } else {
    await passNamesOn(path, share, flags);
    warnOfOwnEntries(share, name, flags);
  }
  if (flags.bias === undefined) return { ...share, saved };

  // A bias with names may leave some out. One without is in the order of the file's own rows.
  const byName =
    share.rowNames &&
    (await isFile(flags.bias)) &&
    (await loadBiasByName(flags.bias, share.rowNames, flags));
  if (byName) return { ...share, saved, bias: byName };
  const bias = await loadBias(flags.bias, own.matrix.rowCount, own.rowNames, flags);
  return { ...share, saved, bias: aligned({ ...own, bias }, names, name).bias };
}

/** A pipe can be read only once. */
async function isFile(path: string, maxBytes: number = Infinity): Promise<boolean> {
  const found = await stat(path).catch(() => undefined);
  return path !== '-' && !!found?.isFile() && found.size <= maxBytes;
}

/** An owner with no entries has a header and nothing else. A file with no line at all is more likely a fault. */
async function emptyShare(
  path: string,
  saved: MatrixNames,
  { published }: MatrixFlags,
): Promise<NamedMatrix | undefined> {
  if (!(await isFile(path, 1000))) return undefined;
  const cells = (await readFile(path, 'utf8')).trim().split(/[,;\t]/);
  if (cells.length < 3 || !cells.every((cell) => /^"?\p{L}[\p{L}\d _()-]*"?$/u.test(cell.trim())))
    return undefined;
  const { columnNames, rowNames = published ? undefined : columnNames } = saved;
  if (cells.some((cell) => columnNames?.includes(cell.trim()))) return undefined;
  const rowCount = published?.plan.rowCount ?? rowNames?.length;
  const columnCount = published ? columnCountOf(published.plan) : columnNames?.length;
  if (!rowCount || !columnCount) return undefined;
  terminal.say(`${path} has a header and no entries, so this share is all zeros`);
  const [rowPointers, columnIndices] = [new Uint32Array(rowCount + 1), new Uint32Array(0)];
  const matrix = { rowCount, columnCount, rowPointers, columnIndices, values: new Float64Array(0) };
  return { matrix, rowNames, columnNames, reading: { format: byFile('text table') } };
}

/** The first share makes the plan and the names for all, and what it has tells of its owner's business. */
function warnOfOwnEntries({ reading }: NamedMatrix, name: string, flags: ModelFlags): void {
  if (!reading.entryIds || flags.pattern === undefined) return;
  const options = { onWarning: terminal.say };
  if (flags.matrixNames === undefined) {
    warn(
      options,
      `${name}: the other owners can use only the names that this share has, and will see them; to avoid that, agree on a list and pass it as --matrix-names`,
    );
  }
  if (!flags.hidePattern) {
    warn(
      options,
      `${name}: the other owners will see where this share has entries, and can have none elsewhere; to avoid that, pass --hide-pattern`,
    );
  }
}
