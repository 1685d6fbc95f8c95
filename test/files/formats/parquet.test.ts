/** support/make-parquet.py wrote the samples, in row groups of two rows. */
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readNamedMatrix } from '../../../client/files/index.js';
import { product } from '../support/product.js';
import { expectRefusal, matrixIn, saved, saying, vectorsIn } from '../support/read.js';

const sample = (name) => readFileSync(new URL(`../samples/${name}.parquet`, import.meta.url));

// prettier-ignore
test.each([
  ["a dense table and a vector, by pandas' index", sample('dense'), sample('vector'), '121.5,54,187'],
  ['a vector whose index pandas only describes', sample('dense'), sample('reversed'), '121.5,54,187'],
  ['named edges in the index, with decimals', sample('edges'), sample('vector'), '42.5,250,0'],
  ['names on two levels', sample('levels'), 'r,s,x\nS,farm,100\nS,mill,1000\nN,farm,1\nN,mill,10\n', '4321'],
  ['a vector in each row', ',c,b,a\ny,100,10,1\n', sample('dense'), '121.5 54 187'],
  ['gzip around it', gzipSync(sample('dense')), '1\n10\n100\n', '121.5,54,187'],
])('reads %s', async (_, a, x, y) => {
  expect(await product(a, x)).toMatchObject({ y, said: '' });
});

test('reads entries by their names, and keeps wide integers', async () => {
  expect(await saying(matrixIn, sample('entries'), { shape: [2, 3] })).toEqual([
    [0, 2n ** 53n + 1n, 0],
    [5n, 0, 2n],
  ]);
  const { rowNames, reading } = await readNamedMatrix(saved(sample('dense')));
  expect([rowNames, reading.format.value]).toEqual([['p', 'q', 'r'], 'Parquet']);
});

test('no number is left out in silence', async () => {
  const faulty = (skipColumns) => vectorsIn(sample('faulty'), { length: 3, skipColumns });
  await expectRefusal(faulty(['list']), { cause: /row 2: the column "gap" is null/ });
  await expectRefusal(faulty(['gap']), { cause: /"list" holds lists/ });
  expect(await faulty(['gap', 'list'])).toEqual([[1, 2, 3]]);
  await saying(vectorsIn, sample('digits'), { length: 3 }, /"y" are left out/);
});

test('a damaged file is refused', async () => {
  const bytes = sample('dense');
  await expectRefusal(matrixIn(bytes.subarray(0, -9)), { cause: 'damaged or cut short' });
  await expectRefusal(matrixIn(Buffer.from(bytes).fill(0xff, 4, 60)), {
    cause: 'damaged or cut short',
  });
});

test('a file that declares too many rows is refused before any is unpacked', async () => {
  const bytes = sample('entries');
  // In Thrift, the count of rows is field 3 of the footer, and the list of two row groups follows.
  const at = bytes.lastIndexOf(Buffer.of(0x16, 0x06, 0x19, 0x2c));
  const footer = Buffer.concat([
    bytes.subarray(0, at + 1),
    Buffer.of(0x80, 0x80, 0x80, 0x80, 0x40),
    bytes.subarray(at + 2),
  ]);
  footer.writeUInt32LE(footer.readUInt32LE(footer.length - 8) + 4, footer.length - 8);
  await expectRefusal(matrixIn(footer), {
    cause: '8589934592 exceeds the limit',
    code: 'LIMIT_EXCEEDED',
  });
});
