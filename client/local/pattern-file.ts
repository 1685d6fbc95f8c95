/** The file that the matrix owner hands to the vector owner: the plan, with no value in it. */
import { access, constants, readFile, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import * as z from 'zod/mini';
import { HeSpmvError } from '../../shared/errors.js';
import {
  addedColumns,
  columnsOf,
  copiesOf,
  indexArrays,
  NONE,
  type Plan,
} from '../../shared/plan/plan.js';
import { envelopePieces, type Binding } from '../../shared/protocol/envelope.js';
import { damaged, parseJson } from '../../shared/protocol/faults.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import {
  blocksSchema,
  ownersSchema,
  vectorsPerJobSchema,
} from '../../shared/protocol/manifests.js';
import { ID_PATTERN } from '../../shared/protocol/names.js';
import { decodeKeySet, type KeySet } from '../../shared/protocol/objects.js';
import { patternVersion } from '../../shared/protocol/versions.js';
import { option } from '../../shared/spelling.js';
import { writeFileAtomic } from './atomic-file.js';
import { fileError } from './file-error.js';
import { parseLocalFile, readLocalFile } from './local-file.js';
import type { NameDigests } from './name-digests.js';

export interface Pattern {
  readonly keyId: string;
  readonly matrixId: string;
  readonly plan: Plan;
  /** A copy for `inspect`, which the first release did not make. */
  readonly keySet?: KeySet;
  /** Whether the matrix was published with `transpose`. Earlier releases did not note it. */
  readonly transposed?: boolean;
  readonly nameDigests?: NameDigests;
  /** How the command read the first of several shares. `titles` is a digest. */
  readonly firstReading?: z.infer<typeof readingSchema>;
}

const NAME = 'pattern';

const upTo = (most: number): z.ZodMiniNumberFormat => z.int().check(z.gte(0), z.lte(most));
const digest = z.optional(z.string());
const readingSchema = z.object({
  titles: digest,
  unusual: z.optional(z.boolean()),
  undirected: z.optional(z.boolean()),
});
const outlineSchema = z.object({
  rowCount: upTo(LIMITS.rows),
  columnCount: upTo(LIMITS.columns),
  entryCount: upTo(LIMITS.entries),
  blocks: blocksSchema,
  vectorsPerJob: vectorsPerJobSchema,
  biased: z.optional(z.literal(true)),
  intercept: z.optional(z.literal(true)),
  shares: z.optional(
    z.object({ owners: ownersSchema, bound: z.string().check(z.refine((it) => Number(it) > 0)) }),
  ),
  keySet: z.optional(z.string()),
  transposed: z.optional(z.boolean()),
  nameDigests: z.optional(z.object({ rowNames: digest, columnNames: digest })),
  firstReading: z.optional(readingSchema),
});

export function patternPieces({
  keyId,
  matrixId,
  plan,
  keySet,
  transposed,
  nameDigests,
  firstReading,
}: Pattern): Uint8Array[] {
  const { rowCount, entryCount, blocks, gathers, vectorsPerJob, biased, intercept } = plan;
  const outline: z.infer<typeof outlineSchema> = {
    ...{ rowCount, columnCount: gathers.columnCount, entryCount, blocks, vectorsPerJob, biased },
    intercept,
    shares: plan.shares,
    keySet: keySet && Buffer.from(keySet.manifest).toString(),
    transposed,
    nameDigests,
    firstReading,
  };
  const arrays = indexArrays(plan).map(
    (it) => new Uint8Array(it.buffer, it.byteOffset, it.byteLength),
  );
  const parts = [...arrays, Buffer.from(JSON.stringify(outline))];
  return envelopePieces({ name: NAME, keyId, matrixId }, parts, patternVersion(plan));
}

/** What messages call a pattern file that is given by its path or as bytes. */
export function patternName(file: string | Uint8Array): string {
  return typeof file === 'string' ? file : 'the pattern';
}

export async function readPattern(file: string | Uint8Array): Promise<Pattern> {
  const name = patternName(file);
  const parse = (binding: Binding, parts: Uint8Array[]): Pattern =>
    parsePattern(binding, parts, name);
  if (typeof file === 'string') return readLocalFile(file, LIMITS.patternBytes, parse);
  // The plan is made of views into the bytes, which the caller may go on to change.
  return parseLocalFile(new Uint8Array(file), name, parse);
}

export function parsePattern(binding: Binding, parts: Uint8Array[], path: string): Pattern {
  const { name, keyId, matrixId = '' } = binding;
  if (name !== NAME) {
    throw new HeSpmvError(
      'WRONG_PATTERN',
      `${path} is not a pattern file; give the one that publish wrote`,
    );
  }
  const require = (holds: boolean, what: string): void => {
    if (!holds) throw damaged(path, `its ${what} not valid`);
  };
  require(ID_PATTERN.key.test(keyId) && ID_PATTERN.matrix.test(matrixId), 'ids are');
  require(parts.length === 5 && parts[4].length <= LIMITS.manifestBytes, 'parts are');
  const { columnCount, keySet, transposed, nameDigests, firstReading, ...outline } = parseJson(
    parts[4],
    outlineSchema,
    path,
  );
  const { rowCount, blocks } = outline;
  const copies = copiesOf(outline);
  const heights = blocks.flatMap(({ chunks }) => chunks.map(({ height }) => height));
  require(blocks.every(({ paired }) => paired === blocks[0].paired), 'blocks are');
  require(heights.every((it) => it % copies === 0) &&
    columnCount >= addedColumns(outline), 'plan is');
  const [rowPointers, columnIndices, gatherWords, rowWords] = parts.slice(0, 4).map((part) => {
    require(part.length % 4 === 0, 'parts are');
    const aligned = part.byteOffset % 4 === 0 ? part : new Uint8Array(part);
    return new Uint32Array(aligned.buffer, aligned.byteOffset, part.length / 4);
  });
  const [gatherMap, rowMap] = [gatherWords, rowWords].map(signed);

  const gatherCount = rowPointers.length - 1;
  const ascends = rowPointers[0] === 0 && neverFalls(rowPointers);
  require(ascends && rowPointers[gatherCount] === columnIndices.length, 'gathers are');
  require(allWithin(signed(columnIndices), 0, columnCount), 'columns are');
  const lanes = blocks.reduce((sum, block) => sum + block.height, 0) / copies;
  const places = blocks.reduce((sum, block) => sum + block.height * block.stacks, 0) / copies;
  require(gatherMap.length === lanes && allWithin(gatherMap, NONE, gatherCount), 'lanes are');
  require(rowMap.length === places && allWithin(rowMap, NONE, rowCount), 'row map is');

  const gathers = { rowCount: gatherCount, columnCount, rowPointers, columnIndices };
  const plan = { ...outline, gathers, gatherMap, rowMap };
  require(placesRowsOnce(plan), 'row map is');
  require(coversGathers(plan), 'chunks are');
  const described =
    keySet === undefined ? undefined : decodeKeySet(Buffer.from(keySet), path, keyId);
  return { keyId, matrixId, plan, keySet: described, transposed, nameDigests, firstReading };
}

/** A row in two places would get one of their sums, and another row none. */
function placesRowsOnce({ rowCount, rowMap }: Plan): boolean {
  const placed = new Uint8Array(rowCount);
  for (let index = 0; index < rowMap.length; index++) {
    if (rowMap[index] !== NONE && placed[rowMap[index]]++ > 0) return false;
  }
  return true;
}

/** Entries of a gather past the last chunk that has its lane would be left out of the sum. */
function coversGathers(plan: Plan): boolean {
  const [{ blocks, gatherMap }, { rowPointers }, copies] = [plan, plan.gathers, copiesOf(plan)];
  let firstLane = 0;
  for (const block of blocks) {
    const [{ chunks }, height] = [block, block.height / copies];
    // Lanes go from the top down, so that each is in all the chunks of the one before.
    for (let lane = height - 1, next = 0, columns = 0; lane >= 0; lane--) {
      for (; next < chunks.length && chunks[next].height > lane * copies; next++) {
        columns += columnsOf(chunks[next], block);
      }
      const gather = gatherMap[firstLane + lane];
      if (gather !== NONE && rowPointers[gather + 1] - rowPointers[gather] > columns) return false;
    }
    firstLane += height;
  }
  return true;
}

function signed({ buffer, byteOffset, length }: Uint32Array): Int32Array {
  return new Int32Array(buffer, byteOffset, length);
}

function neverFalls(array: Uint32Array): boolean {
  for (let index = 1; index < array.length; index++)
    if (array[index] < array[index - 1]) return false;
  return true;
}

function allWithin(array: Int32Array, least: number, end: number): boolean {
  for (let index = 0; index < array.length; index++) {
    if (array[index] < least || array[index] >= end) return false;
  }
  return true;
}

/**
 * Checks before the upload that the pattern can be written, and returns the function that writes
 * it. An earlier pattern is the only way to its matrix and results, so it is kept under a new name.
 */
export async function preparePatternFile(
  path: string,
  warn?: (message: string) => void,
): Promise<(pattern: Pattern) => Promise<void>> {
  if (path === '-') throw new HeSpmvError('BAD_USAGE', `give ${option('pattern')} a file, not -`);
  await access(dirname(path), constants.W_OK).catch((error: unknown) => {
    throw fileError('write', path, error);
  });
  await nameForEarlier(path);
  return async (pattern) => {
    // Asked again, since another publish may have written the file during the upload.
    const kept = await nameForEarlier(path);
    if (kept) {
      const [bytes, { mode }] = await Promise.all([readFile(path), stat(path)]);
      await writeFileAtomic(kept, [bytes], { keepExisting: true, mode });
      warn?.(`the earlier pattern file is kept as ${kept}`);
    }
    await writeFileAtomic(path, patternPieces(pattern));
  };
}

/** Undefined when there is nothing at `path` to keep. */
async function nameForEarlier(path: string): Promise<string | undefined> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing || (existing.isFile() && existing.size === 0)) return undefined;
  // Reading a pipe or a terminal would wait for ever.
  const earlier = existing.isFile() && (await readPattern(path).catch(() => undefined));
  if (earlier) return `${path}.${earlier.matrixId}`;
  throw new HeSpmvError(
    'BAD_USAGE',
    `${path} exists and is not an intact pattern file; remove it or give ${option('pattern')} another name`,
  );
}
