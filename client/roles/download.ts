import { mapBounded, range, TRANSFERS } from '../../shared/concurrency.js';
import { HeSpmvError } from '../../shared/errors.js';
import { copiesOf, NONE, place, rowsOf, sumsOf } from '../../shared/plan/plan.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { names } from '../../shared/protocol/names.js';
import { readParts, type KeySet } from '../../shared/protocol/objects.js';
import type { Values } from '../../shared/sparse/csr.js';
import { progress, type Call } from '../hosts/call.js';
import type { Pattern } from '../local/pattern-file.js';
import type { Sum } from '../numbers/encoding.js';
import { encodingFor } from '../numbers/select.js';
import type { VectorId } from '../jobs/vector-ids.js';

/** All the results of a call are in memory at once. */
export function checkResultSize(rowCount: number, vectors: number): void {
  if (rowCount * vectors <= LIMITS.entries) return;
  throw new HeSpmvError(
    'LIMIT_EXCEEDED',
    `${vectors} results of ${rowCount} rows each are past the limit of ${LIMITS.entries} values in one call; take at most ${Math.floor(LIMITS.entries / rowCount)} vectors at a time`,
  );
}

/** Decrypts each finished job's blocks once, and applies the row map. Empty rows stay zero. */
export async function downloadVectors(
  call: Call,
  keySet: KeySet,
  secretKey: Uint8Array,
  { keyId, matrixId, plan }: Pattern,
  wanted: readonly Required<VectorId>[],
): Promise<Values[]> {
  const { store, workers } = call;
  const { parameters } = keySet;
  const encoding = encodingFor(keySet);
  const results = wanted.map(() => new encoding.Result(plan.rowCount));
  const jobs = new Map(wanted.map(({ jobId }) => [jobId, [] as number[]]));
  wanted.forEach(({ jobId }, at) => jobs.get(jobId)!.push(at));
  const { blocks } = place(plan.blocks);
  const copies = copiesOf(plan);
  const objects = [...jobs.keys()].flatMap((jobId) => blocks.map((block) => ({ jobId, block })));
  const advance = progress(call, 'decrypt', objects.length);
  await mapBounded(objects, Math.max(TRANSFERS, workers.threads), async ({ jobId, block }) => {
    const name = names.resultBlock(jobId, block.index);
    const ciphertexts = await readParts(store, { name, keyId, matrixId }, encoding.partsOf(block));
    const { paired } = block;
    const parts = await workers.run('decrypt', {
      keyId,
      parameters,
      secretKey,
      ciphertexts,
      paired,
    });
    for (const index of range(sumsOf(block))) {
      const sum = encoding.decode(
        parts.filter((_, part) => part % sumsOf(block) === index),
        block,
      );
      const rows = rowsOf(plan, block, index);
      const fill = (at: number): boolean =>
        placeRows(results[at], rows, sum!, wanted[at].place, copies);
      if (sum && jobs.get(jobId)!.every(fill)) continue;
      throw new HeSpmvError(
        'BAD_RESULT',
        `${name} does not decrypt to a valid result, so none is given; an owner may have encrypted with other software or keys, or the cloud may be probing the secret key, so make new keys`,
      );
    }
    advance(1);
  });
  return results;
}

function placeRows(y: Values, rows: Int32Array, sum: Sum, copy: number, copies: number): boolean {
  for (let lane = 0, slot = copy; lane < rows.length; lane++, slot += copies) {
    if (rows[lane] === NONE) {
      if (sum.isZero(slot)) continue;
      return false;
    }
    const value = sum.valueAt(slot);
    if (value === undefined) return false;
    if (value === Infinity || value === -Infinity) {
      throw new HeSpmvError(
        'OUT_OF_RANGE',
        `row ${rows[lane] + 1} of the result is too large for a double; scale the matrix or the vector down`,
      );
    }
    y[rows[lane]] = value;
  }
  return true;
}
