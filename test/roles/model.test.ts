// A bias, and the transpose.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect, multiply } from '../../client/index.js';
import { readPattern } from '../../client/local/pattern-file.js';
import { cli } from '../support/cli.js';
import { temporaryDirectory } from '../support/files.js';
import { expectClose } from '../support/close.js';
import { parties } from '../support/parties.js';
import { coo, expectRightAs, KEY_SETS } from '../support/plain.js';

const TRIPLES = [
  [0, 0, 3],
  [0, 1, -2],
  [2, 1, 7],
];
const matrix = coo(3, 2, TRIPLES);
const withBias = (bias) => coo(3, 3, [...TRIPLES, ...bias.map((b, row) => [row, 2, b])]);

describe.each([...KEY_SETS, { numbers: 'integer', holder: 'vector', layout: 'paper' }])(
  '$numbers, key at the $holder owner',
  (keys) => {
    test('a bias is added, in empty rows too, and leaves no trace in the plan', async () => {
      const { run, publish, pattern } = await parties(keys);
      const bias = keys.numbers === 'real' ? [0.25, -11.5, 0] : [2 ** 37, -11, 0];
      expectRightAs(keys, (await run(matrix, [5, -8], { bias })).y, withBias(bias), [5, -8, 1]);
      const { plan } = await readPattern(pattern);
      await publish(matrix, { bias: [0, 0, 1] });
      expect((await readPattern(pattern)).plan).toEqual(plan);
    });
  },
);

test('a bias works with a hidden pattern and several vectors in a job', async () => {
  const { publish, submit, result } = await parties({ numbers: 'real', holder: 'vector' });
  await publish(matrix, { bias: [0.5, 1, 2], hidePattern: true, vectorsPerJob: 4 });
  const ids = await submit([
    [0, 0],
    [1, 10],
  ]);
  expectClose([...(await result(ids[0]))], [0.5, 1, 2], 9);
  expectClose([...(await result(ids[1]))], [-16.5, 1, 72], 9 * 10);
});

test('the bounds count a bias, to the last unit', async () => {
  const bounds = { maxRowSum: 10, maxVector: 100 };
  const { run, publish } = await parties({ numbers: 'integer', holder: 'matrix', ...bounds });
  expect([...(await run(matrix, [100, -100], { bias: [500, -1000, 0] })).y]).toEqual([
    1000n,
    -1000n,
    -700n,
  ]);
  await expect(publish(matrix, { bias: [501, 0, 0] })).rejects.toThrow(/row 1.*bias.*`maxRowSum`/);
  await expect(publish(matrix, { bias: [0, 0.5, 0] })).rejects.toThrow(/bias, entry 2: 0.5 is not/);
  await expect(publish(matrix, { bias: [0, 0] })).rejects.toThrow(
    /2 entries, but the matrix has 3 rows/,
  );
  expect((await inspect(matrix, { ...bounds, bias: [501, 0, 0] })).range.largestRowSum).toBe('11');
});

test('multiply takes its numbers and its range from the bias too', async () => {
  const wide = 2n ** 57n + 1n;
  expect([...(await multiply(matrix, [1, 1], { bias: [wide, 0, 1] }))]).toEqual([
    wide + 1n,
    0n,
    8n,
  ]);
  expectClose([...(await multiply(matrix, [1, 1], { bias: [0.5, 0, 1] }))], [1.5, 0, 8], 8);
});

test.each([
  [[1e9, 0, 0], [0.5, 1], /row 1: its bias is over a million times/],
  [[1, 0, 0], [1e-9, 0], /the vector has no entry above a millionth/],
])('a bias of %j with x = %j costs digits, and says so', async (bias, x, words) => {
  const warnings = [];
  const y = await multiply(matrix, x, { bias, onWarning: (it) => warnings.push(it) });
  expectRightAs({ numbers: 'real' }, y, withBias(bias), [...x, 1]);
  expect(warnings).toEqual([expect.stringMatching(words)]);
});

test('transpose applies in multiply, inspect and publish, before the bias', async () => {
  const options = { transpose: true, bias: [1, 2] };
  expect([...(await multiply(matrix, [1, 10, 100], options))]).toEqual([4n, 700n]);
  expect(await inspect(matrix, options)).toMatchObject({
    rows: 2,
    columns: 3,
    entries: 3,
    biased: true,
  });
  const { run } = await parties({ numbers: 'integer', holder: 'vector' });
  expect([...(await run(matrix, [1, 10, 100], options)).y]).toEqual([4n, 700n]);
});

test('the command reads --bias from a file', async () => {
  const bias = join(temporaryDirectory(), 'b.txt');
  writeFileSync(bias, '1\n2\n3\n');
  expect(await cli(['multiply', 'examples/A.mtx', 'examples/x.txt', '--bias', bias])).toEqual({
    status: 0,
    stdout: '-19\n292\n-197\n',
    stderr: '',
  });
});
