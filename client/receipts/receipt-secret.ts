/**
 * How a receipt knows its input again. A receipt may go to the matrix owner, who could test a guess
 * at x against any digest that they can compute, salted or not. So its digests are HMACs, under a
 * random secret in a file of its own that stays with the vector owner.
 */
import { createHmac, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { HeSpmvError } from '../../shared/errors.js';
import { envelopePieces } from '../../shared/protocol/envelope.js';
import { RECEIPT_VERSION } from '../../shared/protocol/versions.js';
import type { Values } from '../../shared/sparse/csr.js';
import { option } from '../../shared/spelling.js';
import { toDense, type Vector } from '../inputs/vector.js';
import { writeFileAtomic } from '../local/atomic-file.js';
import { readLocalFile } from '../local/local-file.js';
import type { Receipt } from './receipt-file.js';

const NAME = 'receipt secret';

export function secretPathOf(receipt: string): string {
  return `${receipt}.secret`;
}

/** One that is there already is kept, since a submit that races this one may be using it. */
export async function createSecret(receipt: string): Promise<Uint8Array> {
  const pieces = envelopePieces({ name: NAME, keyId: '' }, [randomBytes(32)], RECEIPT_VERSION);
  await writeFileAtomic(secretPathOf(receipt), pieces, { keepExisting: true, mode: 0o600 });
  return (await readSecret(receipt))!;
}

export async function readSecret(receipt: string): Promise<Uint8Array | undefined> {
  const path = secretPathOf(receipt);
  if (!existsSync(path)) return undefined;
  return readLocalFile(path, 1024, ({ name }, parts) => {
    if (name === NAME && parts.length === 1 && parts[0].length === 32) return parts[0];
    throw new HeSpmvError(
      'BAD_USAGE',
      `${path} is not the secret of a receipt; give ${option('receipt')} another name`,
    );
  });
}

/** The first job's id goes into each digest, so that no two batches can be compared. */
export function digestsOf(
  secret: Uint8Array,
  firstJob: string,
  vectors: readonly Vector[],
  storeAddresses: readonly string[],
): Receipt['digests'] {
  const digest = (subject: string, pieces: Iterable<Values | string>): string => {
    const hmac = createHmac('sha256', secret).update(`${firstJob} ${subject}\n`);
    for (const piece of pieces) hmac.update(piece);
    return hmac.digest('hex');
  };
  return {
    secret: digest('secret', []),
    vectors: digest('vectors', piecesOf(vectors)),
    store: storeAddresses.map((address) => digest('store', [address])),
  };
}

/** Checked vectors are doubles wherever doubles hold them, so equal values give equal bytes. */
function* piecesOf(vectors: readonly Vector[]): Generator<Values | string> {
  for (const vector of vectors) {
    // A sparse vector is digested in full, one at a time, as earlier releases digested it.
    const x = toDense(vector);
    // Adding zero turns −0 into 0.
    yield* x instanceof Float64Array ? ['d', x.map((value) => value + 0)] : ['i', x];
  }
}
