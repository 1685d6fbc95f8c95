import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { multiply, multiplyBatch, readVectors } from '../../client/index.js';
import { npy, zip } from '../files/support/binary.js';
import { listsOf, saved } from '../files/support/read.js';
import { cli } from '../support/cli.js';
import { marketText, temporaryDirectory } from '../support/files.js';
import { parties } from '../support/parties.js';
import { coo, KEY_SETS } from '../support/plain.js';

const ROWS = [
  [1, 2, 0, 4],
  [0, -3, 5, 6],
];
const DENSE = [
  [0, 7, 0, -1],
  [0, 0, 0, 0],
  [2, 0, 0, 3],
];
const SPARSE = coo(3, 4, [
  [2, 3, 3],
  [0, 1, 7],
  [0, 3, -1],
  [2, 0, 2],
]);
const turned = (it) => ({
  ...{ rowCount: it.columnCount, columnCount: it.rowCount, values: it.values },
  ...{ rowIndices: it.columnIndices, columnIndices: it.rowIndices },
});

test.each(KEY_SETS)('a sparse batch gives what its dense form gives: %o', async (keys) => {
  const { publish, submit, result } = await parties(keys);
  await publish(ROWS, { bias: [100, 200], intercept: true, vectorsPerJob: 2 });
  const options = { receipt: join(temporaryDirectory(), 'receipt'), intercepts: [0, 1, 0] };
  const ids = await submit(SPARSE, options);
  const results = [];
  for (const id of ids) results.push(...Array.from(await result(id), Number));
  expect(results).toEqual([110, 173, 101, 201, 114, 218].map((it) => expect.closeTo(it, 7)));
  // Earlier releases made their receipts from the dense form.
  expect(await submit(DENSE, options)).toEqual(ids);
});

test('the vectors are the rows or the columns, whichever fit', async () => {
  const y = [10n, -27n, 0n, 0n, 14n, 18n];
  expect(listsOf(await multiplyBatch(ROWS, turned(SPARSE))).flat()).toEqual(y);
  const square = { ...SPARSE, rowCount: 4 };
  await expect(multiplyBatch(ROWS, square)).rejects.toThrow(/square.*vectorsIn/);
  const stated = await multiplyBatch(ROWS, square, { vectorsIn: 'rows' });
  expect(listsOf(stated).flat()).toEqual([...y, 0n, 0n]);
  const fraction = { ...SPARSE, values: [0.5, 7, -1, 2] };
  await expect(multiplyBatch(ROWS, fraction, { numbers: 'integer' })).rejects.toThrow(
    'vector 3, entry 4: 0.5 is not an integer',
  );
});

test('300 vectors of a million places, with two entries each, are multiplied', async () => {
  const [count, length] = [300, 1e6];
  const entries = Array.from({ length: count }, (_, at) => [
    [at, 3000 * at, at],
    [at, length - 1, 2],
  ]);
  const cwd = temporaryDirectory();
  writeFileSync(join(cwd, 'X.mtx'), marketText(coo(count, length, entries.flat())));
  const matrix = coo(1, length, [
    [0, 6000, 10],
    [0, length - 1, 3],
  ]);
  writeFileSync(join(cwd, 'A.mtx'), marketText(matrix));
  const { stdout, stderr } = await cli(['multiply', 'A.mtx', 'X.mtx'], { cwd });
  expect(stdout, stderr).toBe(`${entries.map((_, at) => (at === 2 ? 26 : 6)).join(' ')}\n`);
});

test("SciPy's .npz is a batch, and float16 is read exactly", async () => {
  const integers = (...values) => npy('<i4', [values.length], Int32Array.from(values));
  const file = zip({
    'format.npy': npy('|S3', [], Buffer.from('csr')),
    'shape.npy': integers(2, 3),
    'indptr.npy': integers(0, 1, 3),
    'indices.npy': integers(2, 0, 1),
    'data.npy': npy('<f2', [3], Uint16Array.of(0xc100, 0x0001, 0x7bff)),
  });
  expect(listsOf(await readVectors(saved(file), { length: 3 }))).toEqual([
    [0, 0, -2.5],
    [2 ** -24, 65504, 0],
  ]);
  const infinite = saved(npy('<f2', [1], Uint16Array.of(0x7c00)));
  await expect(readVectors(infinite)).rejects.toThrow(/Infinity is not a finite number/);
});

test('an array of rows is a matrix, with wide integers too', async () => {
  const rows = [[2n ** 55n + 1n, 0], Int8Array.of(3, 4)];
  expect([...(await multiply(rows, [1, 2]))]).toEqual([2n ** 55n + 1n, 11n]);
  await expect(multiply([[1, 2], [3]], [1, 2])).rejects.toThrow(/row 1: the length is 1/);
  await expect(multiply([1, 2], [1, 2])).rejects.toThrow(/one or more rows/);
});
