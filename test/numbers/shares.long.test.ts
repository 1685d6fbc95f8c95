import { expect, test } from 'vitest';
import { inspect, publish } from '../../client/index.js';
import { MAX_REAL_ROW } from '../../shared/he/noise.js';
import { expectClose } from '../support/close.js';
import { parties } from '../support/parties.js';
import { seeded } from '../support/plain.js';
import { edges, ringOf } from './edges.js';

const OWNERS = 64;

/** Every owner publishes the same row, under encryptions of its own. */
async function publishAll(all, row, first) {
  const { store, pattern } = all;
  await all.publish([row], { owners: OWNERS, ...first });
  for (let share = 2; share <= OWNERS; share++) await publish([row], { store, pattern, share });
}

test.each(['packed', 'paper'])(
  '64 shares are exact in the %s layout, under the widest bounds with which a ring takes them',
  async (layout) => {
    const random = seeded(5);
    const signs = Array.from({ length: 256 }, () => (random.next() < 0.5 ? -1 : 1));
    const maxRowSum = BigInt(OWNERS * signs.length);
    const [{ ring, vector: widest }] = edges(layout, maxRowSum);
    const takes = (maxVector) =>
      inspect([signs], { layout, owners: OWNERS, maxRowSum, maxVector }).catch(() => undefined);
    let maxVector = widest;
    while (!(await takes(maxVector))) maxVector = (15n * maxVector) / 16n;
    expect(ringOf((await takes(maxVector)).parameters)).toBe(ring);

    const all = await parties({
      layout,
      holder: 'vector',
      numbers: 'integer',
      maxRowSum,
      maxVector,
    });
    await publishAll(all, signs);
    const [id] = await all.submit([signs.map((sign) => BigInt(-sign) * maxVector)]);
    expect(await all.result(id)).toEqual(BigInt64Array.of(-maxRowSum * maxVector));
  },
);

test('64 shares of reals keep their accuracy in the longest row, and a longer one is refused', async () => {
  const length = MAX_REAL_ROW / OWNERS;
  const random = seeded(6);
  const signs = Float64Array.from({ length }, () => (random.next() < 0.5 ? -1 : 1));
  const all = await parties({ holder: 'vector', numbers: 'real' });
  const longer = all.publish([new Float64Array(length + 1).fill(1)], {
    owners: OWNERS,
    shareBound: 2 * length,
  });
  await expect(longer).rejects.toThrow(`more than the ${length} entries`);

  // Just past a power of two, a bound and a vector waste the most of their scales.
  const [shareBound, top] = [1.001 * length, 1.001];
  await publishAll(all, signs, { shareBound });
  const [id] = await all.submit([signs.map((sign) => sign * top)]);
  expectClose([...(await all.result(id))], [OWNERS * length * top], OWNERS * shareBound * top);
});
