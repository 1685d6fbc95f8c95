// Made samples/v2-receipts, to be laid over samples/v1/reals: npx tsx test/formats/make-receipt-sample.ts
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { submit } from '../../client/index.js';
import { readReceipt } from '../../client/receipts/receipt-file.js';
import { envelopePieces } from '../../shared/protocol/envelope.js';
import { names } from '../../shared/protocol/names.js';

const samples = fileURLToPath(new URL('samples', import.meta.url));
const target = join(samples, 'v2-receipts');
// Fails if it exists. Samples stand for what users have stored, so they are never made again.
mkdirSync(target);

const home = mkdtempSync(join(tmpdir(), 'he-spmv-sample-'));
cpSync(join(samples, 'v1/reals'), home, { recursive: true });
const [store, keys, pattern, receipt] = ['store', 'keys', 'pattern', 'receipt'].map((it) =>
  join(home, it),
);
const { x } = JSON.parse(readFileSync(join(home, 'sample.json'), 'utf8'));
const vectors = [1, -1000.5, 0.003].map((factor) => x.map((value) => factor * value));
const labels = ['removed', 'half sent, "é"', '=1+1'];
const ids = await submit(vectors, { store, keys, pattern, receipt, names: labels, threads: 1 });

// As if the first job had been sent and removed, and the second had got as far as its exponent.
const { keyId, matrixId, jobIds, digests } = await readReceipt(receipt);
const parts = [
  { jobIds, names: labels, digests },
  { sent: 1, begun: 1 },
].map((part) => Buffer.from(JSON.stringify(part)));
writeFileSync(
  receipt,
  Buffer.concat(envelopePieces({ name: 'receipt', keyId, matrixId }, parts, 2)),
);
writeFileSync(join(target, 'batch.json'), `${JSON.stringify({ ids, names: labels, vectors })}\n`);
for (const name of ['receipt', 'receipt.secret', `store/${names.vectorScale(ids[1])}`]) {
  cpSync(join(home, name), join(target, name));
}
rmSync(home, { recursive: true });
