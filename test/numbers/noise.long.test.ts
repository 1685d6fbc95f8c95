import { describe, test } from 'vitest';
import { edgesOfRow, expectExactAtEdge, expectExactInBlock, SIGNS } from './worst-plaintexts.js';

const EDGES = [8192, 32 * 8192].flatMap((length) => edgesOfRow('packed', length));
const PAPER_EDGES = [4096, 4 * 4096].flatMap((length) => edgesOfRow('paper', length));

const BLOCKS = [0, 1, 2, 3].flatMap((ring) => [
  { ring, width: 1, depth: 32, tile: 1 },
  { ring, width: 256, depth: 8, tile: 1 },
  { ring, width: 256, depth: 4, tile: 16 },
]);

const LOW_FOLDS = [2, 3].flatMap((ring) => [
  { ring, width: 256, depth: 1, tile: 1, lowWidth: 256 },
  { ring, width: 4096, depth: 1, tile: 2, lowWidth: 64 },
  { ring, width: 128, depth: 2, tile: 16, lowWidth: 128 },
]);

const SHARES = [0, 1, 2, 3].flatMap((ring) => [
  { ring, width: 1, depth: 4, tile: 1, owners: 64 },
  { ring, width: 64, depth: 1, tile: 4, owners: 16 },
]);

describe.each(Object.keys(SIGNS))('plaintexts with %s', (signs) => {
  test.each(BLOCKS)(
    'are exact at the edge of ring $ring, $width wide and $depth deep in tiles of $tile',
    (block) => expectExactInBlock(block, SIGNS[signs]),
  );

  test.each(SHARES)(
    'are exact at the edge of ring $ring, $width wide, against the sum of $owners shares',
    (block) => expectExactInBlock(block, SIGNS[signs]),
  );

  test.each(LOW_FOLDS)(
    'are exact at the edge of ring $ring when $lowWidth of $width columns fold after switching down',
    (block) => expectExactInBlock(block, SIGNS[signs]),
  );

  test.each(EDGES)('are exact in a row of $length at the edge of $ring', async (edge) => {
    await expectExactAtEdge(edge, SIGNS[signs]);
  });
});

// BFV's noise does not depend on the plaintexts, so one kind of them will do.
test.each(PAPER_EDGES)('a row of $length is exact on paper at the edge of $ring', async (edge) => {
  await expectExactAtEdge(edge, SIGNS['equal signs']);
});
