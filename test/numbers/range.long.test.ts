import { describe, expect, test } from 'vitest';
import { multiply } from '../../client/index.js';
import { parties } from '../support/parties.js';
import { coo, expectExact, seeded, withRowLengths } from '../support/plain.js';
import { edges } from './edges.js';

const EDGES = [
  ...[4n, 2n ** 12n, 2n ** 18n].flatMap((rowSum) => edges('packed', rowSum)),
  ...edges('paper', 2n ** 14n),
];

describe.each(['matrix', 'vector'])('with the key at the %s owner', (holder) => {
  test.each(EDGES)(
    '$layout on $ring: rows of $rowSum reach their bounds with noise to spare',
    async ({ layout, rowSum, vector }) => {
      const bounds = { maxRowSum: rowSum, maxVector: vector };
      const { run, decryptAll } = await parties({ layout, holder, numbers: 'integer', ...bounds });
      // Mixed signs make the plaintexts' coefficients large. Rows 0 and 1 follow and oppose them.
      const random = seeded(2);
      const signs = Array.from({ length: Number(rowSum) }, () => (random.next() < 0.5 ? -1 : 1));
      const triples = [1, -1].flatMap((way, row) => signs.map((it, at) => [row, at, way * it]));
      const matrix = coo(3, signs.length, [...triples, [2, 0, rowSum]]);
      const x = signs.map((sign) => BigInt(sign) * vector);

      const { y, jobId } = await run(matrix, x);
      expect([...y]).toEqual([rowSum * vector, -rowSum * vector, rowSum * x[0]]);
      const budgets = (await decryptAll(jobId)).blocks.flatMap(({ parts }) =>
        parts.map((part) => part.noiseBudget),
      );
      expect(Math.min(...budgets)).toBeGreaterThanOrEqual(1);
    },
  );
});

describe.each(['packed', 'paper'])('multiply in the %s layout', (layout) => {
  test('is exact at every size of range, across each change of ring', async () => {
    const random = seeded(3);
    const matrix = withRowLengths([3000, 100, 100, 7], 3000, random, () => random.integer(-1, 1));
    for (let bits = 0; bits <= 46; bits += layout === 'paper' ? 9 : 2) {
      const x = random.integers(3000, 2 ** bits);
      expectExact(await multiply(matrix, x, { layout, threads: 1 }), matrix, x);
    }
  });
});

describe('the default bounds', () => {
  test('hold a row of a million terms', async () => {
    const { run, decryptAll } = await parties({ holder: 'vector', numbers: 'integer' });
    const random = seeded(4);
    const length = 2 ** 20;
    const values = Float64Array.from({ length }, () => (random.next() < 0.5 ? -1 : 1));
    const columnIndices = Uint32Array.from(values.keys());
    const matrix = {
      rowCount: 1,
      columnCount: length,
      rowPointers: [0, length],
      columnIndices,
      values,
    };
    const { y, jobId } = await run(
      matrix,
      values.map((sign) => sign * 2 ** 18),
    );
    expect([...y]).toEqual([2n ** 38n]);
    expect((await decryptAll(jobId)).blocks[0].parts[0].noiseBudget).toBeGreaterThanOrEqual(1);
  });
});
