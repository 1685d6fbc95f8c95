import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { spellFor } from '../../../shared/spelling.js';
import { flipped, int32s, npy, npz, zip } from '../support/binary.js';
import { expectRefusal, matrixIn, saying, vectorsIn } from '../support/read.js';

spellFor('command');

// prettier-ignore
const MATRIX = [[1.5, 0, 2], [0, -3, 0]];
const doubles = (shape, values, fortran) => npy('<f8', shape, Float64Array.from(values), fortran);

describe('.npy', () => {
  // prettier-ignore
  test.each([
    ['doubles', doubles([3], [1.5, 2, 3]), [[1.5, 2, 3]]],
    ['singles', npy('<f4', [3], Float32Array.of(0.1, 2, 3)), [[Math.fround(0.1), 2, 3]]],
    ['big-endian integers', npy('>i2', [3], Buffer.of(1, 0, 255, 254, 0, 3)), [[256, -2, 3]]],
    ['booleans', npy('|b1', [3], Buffer.of(1, 0, 1)), [[1, 0, 1]]],
    ['wide integers', npy('<i8', [3], BigInt64Array.of(2n ** 53n + 1n, 0n, -1n)), [[2n ** 53n + 1n, 0n, -1n]]],
    ['a row', doubles([1, 3], [1, 2, 3]), [[1, 2, 3]]],
    ['columns in C order', doubles([3, 2], [1, 4, 2, 5, 3, 6]), [[1, 2, 3], [4, 5, 6]]],
    ['columns in Fortran order', doubles([3, 2], [1, 2, 3, 4, 5, 6], true), [[1, 2, 3], [4, 5, 6]]],
    ['rows in C order', doubles([2, 3], [1, 2, 3, 4, 5, 6]), [[1, 2, 3], [4, 5, 6]]],
    ['rows in Fortran order', doubles([2, 3], [1, 4, 2, 5, 3, 6], true), [[1, 2, 3], [4, 5, 6]]],
  ])('reads %s', async (_, file, expected) => {
    expect(await vectorsIn(file, { length: 3 })).toEqual(expected);
  });

  test.each([
    ['NaN', doubles([3], [1, NaN, 3]), 'index 1: NaN is not a finite number'],
    ['the wrong length', doubles([2], [1, 2]), 'has 2 values, but the matrix has 3 columns'],
    ['missing bytes', doubles([3], [1, 2]), 'cut short'],
    ['surplus bytes', doubles([3], [1, 2, 3, 4]), 'more data follows'],
    ['three dimensions', doubles([3, 1, 1], [1, 2, 3]), 'has 3 dimensions'],
    ['complex values', npy('<c16', [3], new Float64Array(6)), 'complex values are not supported'],
    ['pickled objects', npy('|O', [3], Buffer.alloc(9)), 'astype'],
    [
      'an archive',
      zip({ 'x.npy': npy('<f8', [3], new Float64Array(3)) }),
      'vectors are not read from an archive',
    ],
  ])('refuses %s', async (_, file, cause) => {
    await expectRefusal(vectorsIn(file, { length: 3 }), { cause });
  });
});

describe('.npz', () => {
  test.each([
    ['CSR', npz()],
    [
      'CSC',
      npz('csc', {
        indptr: int32s(0, 1, 2, 3),
        indices: int32s(0, 1, 0),
        data: doubles([3], [1.5, -3, 2]),
      }),
    ],
    ['COO', npz('coo', { row: int32s(0, 0, 1), col: int32s(0, 2, 1) })],
    ['unsorted CSR', npz('csr', { indices: int32s(2, 0, 1), data: doubles([3], [2, 1.5, -3]) })],
    ['gzipped CSR', gzipSync(npz())],
  ])('reads %s', async (_, file) => {
    expect(await matrixIn(file)).toEqual(MATRIX);
  });

  test.each([
    ['another sparse format', npz('bsr'), /"bsr".*tocsr/],
    ['dense arrays', zip({ 'arr_0.npy': int32s(1) }), 'scipy.sparse.save_npz'],
    ['an index out of range', npz('csr', { indices: int32s(0, 3, 1) }), 'from 0 to 2'],
    ['falling pointers', npz('csr', { indptr: int32s(0, 3, 2) }), 'must rise'],
    ['infinity', npz('csr', { data: doubles([3], [1, 2, Infinity]) }), 'not a finite number'],
    ['a changed value', flipped(npz(), npz().indexOf('PK\x01\x02') - 2), 'wrong checksum'],
    ['a cut archive', npz().subarray(0, -30), 'damaged or cut short'],
    ['a .npy vector', doubles([1], [1]), 'has 1 dimension, where a matrix has 2'],
  ])('refuses %s', async (_, file, cause) => {
    await expectRefusal(matrixIn(file), { cause });
  });
});

describe('a dense .npy', () => {
  test.each([
    ['C', doubles([2, 3], [1.5, 0, 2, 0, -3, 0])],
    ['Fortran', doubles([2, 3], [1.5, 0, 0, -3, 2, 0], true)],
  ])('is a matrix in %s order', async (_, file) => {
    expect(await saying(matrixIn, file)).toEqual(MATRIX);
  });

  test('keeps wide integers', async () => {
    const file = npy('<i8', [1, 2], BigInt64Array.of(2n ** 53n + 1n, -1n));
    expect(await matrixIn(file)).toEqual([[2n ** 53n + 1n, -1n]]);
  });

  test('is a batch of any number of rows', async () => {
    const file = doubles([3, 2], [1, 2, 3, 4, 5, 6]);
    expect((await saying(vectorsIn, file, { length: 2 })).join(' ')).toBe('1,2 3,4 5,6');
  });

  test('is a square batch by columns, with a warning, or as the flag says', async () => {
    const read = async (options, ...said) =>
      (
        await saying(vectorsIn, doubles([2, 2], [1, 2, 3, 4]), { length: 2, ...options }, ...said)
      ).join(' ');
    expect(await read({}, /--vectors-in/)).toBe('1,3 2,4');
    expect(await read({ vectorsIn: 'columns' })).toBe('1,3 2,4');
    expect(await read({ vectorsIn: 'rows' })).toBe('1,2 3,4');
  });
});
