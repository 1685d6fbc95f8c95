/**
 * A pattern file holds no names, but it may hold a digest of each list of them. A list in another
 * order would put values in the wrong places, and nothing else could tell.
 */
import { sha256 } from '../../shared/protocol/document.js';
import { badInput } from '../inputs/faults.js';
import type { NameLists } from '../inputs/read-options.js';

export type NameDigests = { readonly [List in keyof NameLists]?: string };

/** What a pattern file knows of its matrix's names. */
export interface DigestedNames {
  readonly matrixId?: string;
  readonly nameDigests?: NameDigests;
}

export const AXES = [
  { axis: 'row', list: 'rowNames', count: 'rowCount' },
  { axis: 'column', list: 'columnNames', count: 'columnCount' },
] as const;

/** With the matrix's id in it, a digest does not show that two matrices have the same names. */
export function digestOf(matrixId: string | undefined, names: readonly string[]): string {
  return sha256(Buffer.from(JSON.stringify([matrixId, names])));
}

export function digestsOf(matrixId: string, lists: NameLists): NameDigests | undefined {
  const digests = AXES.flatMap(({ list }) =>
    lists[list] ? [[list, digestOf(matrixId, lists[list])]] : [],
  );
  return digests.length > 0 ? Object.fromEntries(digests) : undefined;
}

/** A plain list names the columns. It names the rows too if the matrix was published so. */
export function withPublishedRows<Lists extends NameLists>(
  lists: Lists,
  { matrixId, nameDigests }: DigestedNames,
): Lists {
  const { rowNames, columnNames } = lists;
  if (rowNames || !columnNames || !nameDigests?.rowNames) return lists;
  const namesRows = nameDigests.rowNames === digestOf(matrixId, columnNames);
  return namesRows ? { ...lists, rowNames: columnNames } : lists;
}

export function requirePublishedNames(
  { matrixId, nameDigests }: DigestedNames,
  lists: NameLists,
  place: string,
  wayOut: string = 'use the names file as it was then, or publish a new matrix',
): void {
  for (const { axis, list } of AXES) {
    const [names, digest] = [lists[list], nameDigests?.[list]];
    if (!names || !digest || digestOf(matrixId, names) === digest) continue;
    throw badInput(
      place,
      `the matrix was published with other ${axis} names, or with these in another order; ${wayOut}`,
    );
  }
}
