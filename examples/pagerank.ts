// PageRank by repeated products on one published matrix: npx tsx examples/pagerank.ts
//
// The matrix is encrypted and uploaded once. Each step then costs one vector and one result. The
// analyst holds the key and sees every step, so it learns much about the weights; here the secret
// is kept from the cloud. Set HE_SPMV_STORE to s3://your-bucket to run it on a deployed stack.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { keygen, openMatrix, publish } from 'he-spmv';

const PAGES = 500;
const DAMPING = 0.85;
const STEPS = 20;

/** Each page passes its rank on over three links. */
const links = Array.from({ length: PAGES }, (_, from) => [
  { from, to: (from + 1) % PAGES, share: 0.5 },
  { from, to: (from * from) % PAGES, share: 0.3 },
  { from, to: Math.floor(from / 7), share: 0.2 },
]).flat();

const damp = (passed: ArrayLike<number | bigint>): number[] =>
  Array.from(passed, (rank) => (1 - DAMPING) / PAGES + DAMPING * Number(rank));

const home = await mkdtemp(join(tmpdir(), 'pagerank-'));
const store = process.env.HE_SPMV_STORE ?? join(home, 'store');
const keys = join(home, 'keys');
const pattern = join(home, 'links.pattern');

let ranks = Array<number>(PAGES).fill(1 / PAGES);
let plainRanks = ranks;
try {
  const keyId = await keygen({ holder: 'vector', numbers: 'real', keys, store });
  const matrix = {
    rowCount: PAGES,
    columnCount: PAGES,
    rowIndices: links.map(({ to }) => to),
    columnIndices: links.map(({ from }) => from),
    values: links.map(({ share }) => share),
  };
  await publish(matrix, { keyId, pattern, store });

  await using published = await openMatrix({ pattern, keys, store });
  for (let step = 0; step < STEPS; step++) {
    ranks = damp(await published.multiply(ranks));

    const passed = new Float64Array(PAGES);
    for (const { from, to, share } of links) passed[to] += share * plainRanks[from];
    plainRanks = damp(passed);
  }
} finally {
  await rm(home, { recursive: true });
}

for (const [page, rank] of [...ranks.entries()].sort((a, b) => b[1] - a[1]).slice(0, 5)) {
  console.log(`page ${page}: ${rank.toFixed(6)}`);
}
const error = Math.max(...ranks.map((rank, page) => Math.abs(rank - plainRanks[page])));
if (!(error < 1e-9)) throw new Error(`the ranks differ from the plain ones by ${error}`);
console.log(`All match the plain product after ${STEPS} steps, to ${error.toExponential(1)}.`);
