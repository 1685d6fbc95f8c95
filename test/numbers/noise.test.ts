import { expect, test } from 'vitest';
import { inspect } from '../../client/index.js';
import { coo } from '../support/plain.js';
import { edgesOfRow, expectExactAtEdge, expectExactInBlock, SIGNS } from './worst-plaintexts.js';

test.each(edgesOfRow('packed', 32 * 8192))(
  'a row of plaintexts with equal coefficients is exact at the edge of $ring',
  async (edge) => {
    expect(await expectExactAtEdge(edge, SIGNS['equal signs'])).toEqual(edge.parameters);
  },
);

test.each([
  { width: 32, tile: 8, lowWidth: 32, modulusSwitches: 8 },
  { width: 8, tile: 8, lowWidth: 8, modulusSwitches: 8 },
  { width: 1024, tile: 8, lowWidth: 16, modulusSwitches: 1 },
])(
  'a tile of $tile is exact at the edge where $lowWidth of $width columns fold after switching down',
  async ({ modulusSwitches, ...shape }) => {
    const block = { ring: 2, depth: 1, ...shape };
    expect(await expectExactInBlock(block, SIGNS['equal signs'])).toMatchObject({
      modulusSwitches,
    });
  },
);

test.each([2, 64])('the sum of %i equal shares is exact at the edge', async (owners) => {
  const block = { ring: 2, width: 256, depth: 2, tile: 1, owners };
  await expectExactInBlock(block, SIGNS["the centring's signs"]);
});

test('default integer keys have two limbs of degree 8192', async () => {
  const { parameters } = await inspect(coo(1, 1, [[0, 0, 1]]));
  expect(parameters).toMatchObject({ degree: 8192, moduli: [60, 60, 60], resultLimbs: 1 });
});
