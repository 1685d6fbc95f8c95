/** The vectors that a call is about. */
import { HeSpmvError } from '../../shared/errors.js';
import { callTo, option } from '../../shared/spelling.js';
import { readReceipt, type Receipt } from '../receipts/receipt-file.js';
import { parseVectorId, type VectorId } from './vector-ids.js';

export interface Selection {
  /** The file that `submit` wrote. It stands for all its vectors, and gives their names. */
  readonly receipt?: string;
  /** Ids that `submit` gave. With a receipt, they pick among its vectors. */
  readonly ids?: readonly string[];
}

export interface Selected extends VectorId {
  readonly id: string;
  readonly name?: string;
  /** Its job's place among the receipt's. */
  readonly jobIndex?: number;
}

export interface Chosen {
  readonly vectors: readonly Selected[];
  /** Each once. */
  readonly jobIds: readonly string[];
  readonly receipt?: Receipt;
}

export async function select({ receipt: path, ids }: Selection): Promise<Chosen> {
  if (ids === undefined ? path === undefined : !Array.isArray(ids) || ids.length === 0) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `give a list of the ids that submit printed, or ${option('receipt')}`,
    );
  }
  const receipt = path === undefined ? undefined : await readReceipt(path);
  const given = ids?.map((id) => ({ id, ...parseVectorId(id) }));
  const vectors = receipt ? pick(vectorsOf(receipt), ids, path!) : given!;
  return { vectors, jobIds: [...new Set(vectors.map(({ jobId }) => jobId))], receipt };
}

/** A job's id, as an event or a listing gives it, stands for all the vectors that share the job. */
function pick(all: Selected[], ids: readonly string[] | undefined, path: string): Selected[] {
  if (!ids) return all;
  const byId = new Map<string, Selected[]>();
  for (const vector of all) {
    for (const id of new Set([vector.id, vector.jobId])) {
      (byId.get(id) ?? byId.set(id, []).get(id)!).push(vector);
    }
  }
  return ids.flatMap((id) => {
    if (byId.has(id)) return byId.get(id)!;
    throw new HeSpmvError(
      'NOT_FOUND',
      `${path} has no vector with the id ${id}; ${callTo('statusOfReceipt')} lists those that it has`,
    );
  });
}

function vectorsOf({ jobIds, names, vectorsPerJob }: Receipt): Selected[] {
  return names.map((name, index) => {
    const jobIndex = Math.floor(index / (vectorsPerJob ?? 1));
    const jobId = jobIds[jobIndex];
    const place = vectorsPerJob && index % vectorsPerJob;
    return { id: place === undefined ? jobId : `${jobId}.${place}`, jobId, place, name, jobIndex };
  });
}
