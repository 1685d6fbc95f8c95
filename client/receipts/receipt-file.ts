/** The vector owner's record of a batch: each vector's name and id, and how far the sending got. */
import { dirname } from 'node:path';
import * as z from 'zod/mini';
import { HeSpmvError } from '../../shared/errors.js';
import { envelopePieces } from '../../shared/protocol/envelope.js';
import { damaged, parseJson, tooLarge } from '../../shared/protocol/faults.js';
import { vectorsPerJobSchema } from '../../shared/protocol/manifests.js';
import { ID_PATTERN } from '../../shared/protocol/names.js';
import { RECEIPT_VERSION } from '../../shared/protocol/versions.js';
import { callTo } from '../../shared/spelling.js';
import { isNames } from '../inputs/read-options.js';
import { syncDirectory, writeFileAtomic } from '../local/atomic-file.js';
import { readLocalFile } from '../local/local-file.js';

const NAME = 'receipt';
const MAX_BYTES = 2 ** 28;

const digest = z.string().check(z.regex(/^[0-9a-f]{64}$/));
const strings = z.custom<readonly string[]>(isNames);

const batchSchema = z.object({
  jobIds: strings,
  /** The vectors fill the jobs in order. */
  names: strings,
  vectorsPerJob: vectorsPerJobSchema,
  digests: z.object({ secret: digest, vectors: digest, store: strings }),
});

/** Jobs are committed in order, so two counts say where each one stands. Neither ever falls. */
const progressSchema = z.object({
  /** The requests of this many were written. */
  sent: z.int().check(z.gte(0)),
  /** Those of this many may have been. No later job's was. */
  begun: z.int().check(z.gte(0)),
});

export type Sending = z.infer<typeof progressSchema>;

export interface Receipt extends z.infer<typeof batchSchema>, Sending {
  readonly keyId: string;
  readonly matrixId: string;
}

export function readReceipt(path: string): Promise<Receipt> {
  return readLocalFile(path, MAX_BYTES, ({ name, keyId, matrixId = '' }, parts) => {
    if (name !== NAME) {
      throw new HeSpmvError(
        'BAD_USAGE',
        `${path} is not a receipt; give the file that ${callTo('submitWithReceipt')} wrote`,
      );
    }
    if (parts.length !== 2) throw damaged(path, 'its parts are not valid');
    const batch = parseJson(parts[0], batchSchema, path);
    const { jobIds, names, vectorsPerJob = 1 } = batch;
    const valid =
      ID_PATTERN.key.test(keyId) &&
      ID_PATTERN.matrix.test(matrixId) &&
      jobIds.every((jobId) => ID_PATTERN.job.test(jobId)) &&
      names.length > 0 &&
      new Set(jobIds).size === jobIds.length &&
      jobIds.length === Math.ceil(names.length / vectorsPerJob);
    if (!valid) throw damaged(path, 'its ids are not valid');
    return { keyId, matrixId, ...batch, ...parseJson(parts[1], progressSchema, path) };
  });
}

/** Says whether this receipt is the one that the path now holds: another submit may come first. */
export async function createReceipt(path: string, receipt: Receipt): Promise<boolean> {
  await write(path, receipt, true);
  return (await readReceipt(path)).jobIds[0] === receipt.jobIds[0];
}

/** Raises the counts, unless another submit of the batch is further on. */
export async function noteSending(path: string, firstJob: string, now: Sending): Promise<void> {
  const receipt = await readReceipt(path);
  if (receipt.jobIds[0] !== firstJob) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${path} was replaced while its batch was being sent; put it back and submit again`,
    );
  }
  const [sent, begun] = [Math.max(receipt.sent, now.sent), Math.max(receipt.begun, now.begun)];
  if (sent > receipt.sent || begun > receipt.begun) await write(path, { ...receipt, sent, begun });
}

async function write(
  path: string,
  { keyId, matrixId, sent, begun, ...batch }: Receipt,
  keepExisting: boolean = false,
): Promise<void> {
  const parts = [batch, { sent, begun }].map((part) => Buffer.from(JSON.stringify(part)));
  const pieces = envelopePieces({ name: NAME, keyId, matrixId }, parts, RECEIPT_VERSION);
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  if (size > MAX_BYTES) throw tooLarge(path, size, MAX_BYTES);
  await writeFileAtomic(path, pieces, { keepExisting });
  await syncDirectory(dirname(path));
}
