/** Ties a receipt to one batch, so that the same submit again finishes it and any other is refused. */
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { HeSpmvError, quote } from '../../shared/errors.js';
import { callTo, option } from '../../shared/spelling.js';
import type { Host } from '../hosts/host.js';
import { counted, firstRepeat } from '../inputs/faults.js';
import { raiseDoubt, type DoubtOptions } from '../inputs/doubts.js';
import type { Vector } from '../inputs/vector.js';
import { isLocalFile } from '../local/local-file.js';
import type { Pattern } from '../local/pattern-file.js';
import { createReceipt, readReceipt, type Receipt } from './receipt-file.js';
import { createSecret, digestsOf, readSecret, secretPathOf } from './receipt-secret.js';

interface Batch {
  readonly pattern: Pattern;
  readonly names: readonly string[];
  readonly vectors: readonly Vector[];
}

/** False if another submit has written a receipt at that path first. */
export async function startReceipt(
  host: Host,
  path: string,
  jobIds: readonly string[],
  { pattern: { keyId, matrixId, plan }, names, vectors }: Batch,
  options: DoubtOptions,
): Promise<boolean> {
  warnOfTwins(path, names, options);
  const secret = await createSecret(path);
  const digests = digestsOf(secret, jobIds[0], vectors, host.addressesFrom(dirname(path)));
  const { vectorsPerJob } = plan;
  const receipt = { keyId, matrixId, jobIds, names, vectorsPerJob, digests, sent: 0, begun: 0 };
  if (!(await createReceipt(path, receipt))) return false;
  return true;
}

function warnOfTwins(path: string, names: readonly string[], options: DoubtOptions): void {
  const twin = firstRepeat(names);
  if (twin < 0) return;
  raiseDoubt(
    options,
    `${path}: vectors ${names.indexOf(names[twin]) + 1} and ${twin + 1} are both called ${quote(names[twin])}, so only their order tells their results apart`,
  );
}

export async function findReceipt(host: Host, path: string): Promise<Receipt | undefined> {
  if (path === '-') throw new HeSpmvError('BAD_USAGE', `give ${option('receipt')} a file, not -`);
  host.requireOutside(path, option('receipt'));
  if (!(await stat(path).catch(() => undefined))) return undefined;
  if (await isLocalFile(path)) return readReceipt(path);
  throw new HeSpmvError(
    'BAD_USAGE',
    `${path} exists and is not a receipt; give ${option('receipt')} another name`,
  );
}

/** Other values under a job's id would mix with the chunks that it has, into a wrong result. */
export async function requireSame(
  host: Host,
  path: string,
  receipt: Receipt,
  { pattern, names, vectors }: Batch,
): Promise<void> {
  const other = (fault: string): HeSpmvError =>
    new HeSpmvError(
      'BAD_USAGE',
      `${path} is the receipt of another batch: ${fault}; give the same input to finish that batch, or ${option('receipt')} another name to start a new one`,
    );
  if (receipt.matrixId !== pattern.matrixId || receipt.keyId !== pattern.keyId) {
    throw other(`its matrix is ${receipt.matrixId}, not ${pattern.matrixId}`);
  }
  if (receipt.names.length !== names.length) {
    throw other(`it has ${counted(receipt.names.length, 'vector')}, not ${names.length}`);
  }
  const at = names.findIndex((name, index) => name !== receipt.names[index]);
  if (at >= 0) {
    throw other(`its vector ${at + 1} is ${quote(receipt.names[at])}, not ${quote(names[at])}`);
  }
  const secret = await readSecret(path);
  const addresses = host.addressesFrom(dirname(path));
  const digests = secret && digestsOf(secret, receipt.jobIds[0], vectors, addresses);
  if (digests?.secret !== receipt.digests.secret) {
    throw new HeSpmvError(
      'BAD_USAGE',
      `${secretPathOf(path)} is ${secret ? "another receipt's" : 'missing'}, so the input cannot be compared with the batch of ${path}; put the right file back, or submit what ${callTo('statusOfReceipt')} shows as unsent under a new receipt`,
    );
  }
  if (digests.vectors !== receipt.digests.vectors) {
    throw other('its vectors have other values, or another order');
  }
  if (!digests.store.some((digest) => receipt.digests.store.includes(digest))) {
    throw other(`it went to another store than ${host.store.location}`);
  }
}
