import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { inspect, inspectPattern } from '../../client/index.js';
import { openSample } from '../formats/sample.js';
import { cli } from '../support/cli.js';
import { parties } from '../support/parties.js';
import { coo } from '../support/plain.js';

// Row 2 gives x₃ away. Rows 1 and 4 do not.
const matrix = coo(4, 6, [
  [0, 0, 1],
  [0, 1, 2],
  [0, 5, 2],
  [1, 2, 3],
  [3, 3, 4],
  [3, 4, 5],
]);

test('a pattern file tells the shape, the keys, the cost and the short rows, with no store', async () => {
  const keys = { holder: 'matrix', numbers: 'integer', maxRowSum: 1000, maxVector: 500 };
  const options = { bias: [1, 2, 3, 4], maxGrowth: 1 };
  const { publish, pattern, keyId } = await parties(keys);
  const matrixId = await publish(matrix, options);
  expect(await inspectPattern(pattern)).toMatchObject({
    ...{ keyId, matrixId, rows: 4, columns: 6, biased: true, holder: 'matrix' },
    range: { maxRowSum: '1000', maxVector: '500' },
    bytes: (await inspect(matrix, { ...keys, ...options })).bytes,
    shortRows: { count: 1, first: [2], columns: 1 },
  });
  const { stdout } = await cli(['inspect', pattern]);
  expect(stdout).toMatch(/4 × 6[^]*to 1,000 and \|x\| to 500[^]*per job[^]*matrix owner holds it/);
  expect(stdout).toMatch(/short rows +1 \(row 2\): y gives the matrix owner 1 entry of x/);
  const refused = await cli(['inspect', pattern, '--holder', 'vector']);
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('leave out --holder'),
  });
});

test('a pattern file of the first release takes its keys from the store', async () => {
  const { pattern, store } = openSample(
    fileURLToPath(new URL('../formats/samples/v1/reals', import.meta.url)),
  );
  await expect(inspectPattern(pattern)).rejects.toThrow('give `store`');
  expect(await inspectPattern(pattern, { store })).toMatchObject({
    numbers: 'real',
    holder: 'vector',
    shortRows: { first: [1] },
  });
});
