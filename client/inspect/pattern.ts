/** What the vector owner is about to answer. */
import { HeSpmvError } from '../../shared/errors.js';
import { addedColumns, gathersByRow, NONE, type Plan } from '../../shared/plan/plan.js';
import { readLatest, requireMatrix } from '../../shared/protocol/ledger.js';
import { readKeySet, type KeySet } from '../../shared/protocol/objects.js';
import { missingShares } from '../../shared/protocol/shares.js';
import { rowLength } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { openHost } from '../hosts/open.js';
import type { StoreOptions } from '../inputs/options.js';
import { checkOptions } from '../inputs/schemas.js';
import { readPattern, type Pattern } from '../local/pattern-file.js';
import { boundsOfKeySet } from '../numbers/integer-encoding.js';
import { describe, type Description } from './inspect.js';

export interface PatternInspection extends Description {
  readonly keyId: string;
  readonly matrixId: string;
  /** The shares that are not yet published, if the matrix has several owners and a store was given. */
  readonly missingShares?: number[];
  /**
   * Rows, counting from 1, that read up to 16 entries of x, and no more than there are rows which
   * read just those.
   * Whoever knows A and y can solve them. Longer rows can be solved too, when there are enough.
   */
  readonly shortRows: {
    readonly count: number;
    readonly first: number[];
    readonly columns: number;
  };
}

/**
 * `store` tells which shares are missing. It is needed for a pattern file of the first release, which
 * does not describe its keys.
 */
export async function inspectPattern(
  path: string,
  options: Partial<StoreOptions> = {},
): Promise<PatternInspection> {
  checkOptions('inspectPattern', options);
  const pattern = await readPattern(path);
  const { keyId, matrixId, plan } = pattern;
  const keySet = pattern.keySet ?? (await fetchKeySet(path, pattern, options));
  const bounds = keySet.bounds && boundsOfKeySet(keySet);
  const description = describe({ plan, parameters: keySet.parameters }, keySet, bounds);
  const { store, signal } = options;
  const missing = plan.shares &&
    store && { missingShares: await fetchMissing(matrixId, { store, signal }) };
  return { keyId, matrixId, ...description, ...missing, shortRows: shortRowsOf(plan) };
}

async function fetchMissing(matrixId: string, options: StoreOptions): Promise<number[]> {
  const { store } = await openHost(options);
  return missingShares(await readLatest(store, matrixId, await requireMatrix(store, matrixId)));
}

async function fetchKeySet(
  path: string,
  { keyId }: Pattern,
  { store, signal }: Partial<StoreOptions>,
): Promise<KeySet> {
  if (store) return readKeySet((await openHost({ store, signal })).store, keyId);
  throw new HeSpmvError(
    'BAD_USAGE',
    `${path} does not describe its key set; give ${option('store')}, which does`,
  );
}

const NAMED_ROWS = 10;
const SHORT = 16;

function shortRowsOf(plan: Plan): PatternInspection['shortRows'] {
  const { gathers } = plan;
  const gatherOf = gathersByRow(plan);
  const readers = new Uint32Array(gathers.rowCount);
  for (const gather of gatherOf) if (gather !== NONE) readers[gather]++;
  const lengthOf = (gather: number): number => rowLength(gathers, gather) - addedColumns(plan);
  const isShort = (gather: number): boolean =>
    gather !== NONE && lengthOf(gather) > 0 && lengthOf(gather) <= Math.min(readers[gather], SHORT);

  const exposed = new Uint8Array(gathers.columnCount);
  for (let gather = 0; gather < gathers.rowCount; gather++) {
    if (!isShort(gather)) continue;
    const start = gathers.rowPointers[gather];
    for (let at = start; at < start + lengthOf(gather); at++)
      exposed[gathers.columnIndices[at]] = 1;
  }
  const first: number[] = [];
  let count = 0;
  gatherOf.forEach((gather, row) => {
    if (isShort(gather) && count++ < NAMED_ROWS) first.push(row + 1);
  });
  return { count, first, columns: exposed.reduce((sum, it) => sum + it, 0) };
}
