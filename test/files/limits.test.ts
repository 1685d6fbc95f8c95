import { createGzip, gzipSync } from 'node:zlib';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { readMatrix, readVectors } from '../../client/files/index.js';
import { LIMITS } from '../../shared/protocol/limits.js';
import { int32s, npy, npz, tar } from './support/binary.js';
import { expectRefusal, market, matrixIn, piped, saved, vectorsIn } from './support/read.js';

const MIB = 2 ** 20;
const code = 'LIMIT_EXCEEDED';
const real = (...lines) => market('matrix coordinate real general', ...lines);
const declared = (...shape) => npy('<f8', shape, Buffer.alloc(0));

async function expectSmall(run) {
  const before = process.memoryUsage().arrayBuffers;
  await run();
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(16 * MIB);
}

// prettier-ignore
test.each([
  ['rows', matrixIn, real(`${LIMITS.rows + 1} 1 0`), 2, LIMITS.rows],
  ['columns', matrixIn, real(`1 ${LIMITS.columns + 1} 0`), 2, LIMITS.columns],
  ['entries', matrixIn, real(`1 1 ${LIMITS.entries + 1}`), 2, LIMITS.entries],
  ['entries of an array', matrixIn, market('matrix array real general', '100000 100000'), 2, LIMITS.entries],
  ['rows of triplets', matrixIn, '0,0,1\n4294967296,0,1\n', 2, LIMITS.rows],
  ['rows of a .npz', matrixIn, npz('csr', { shape: int32s(LIMITS.rows + 1, 3) }), undefined, LIMITS.rows],
  ['entries of a .npz', matrixIn, npz('csr', { data: declared(LIMITS.entries + 1) }), undefined, LIMITS.entries],
  ['values in a .npy', vectorsIn, declared(LIMITS.columns + 1), undefined, LIMITS.columns],
  ['vectors in a .npy', vectorsIn, declared(2, LIMITS.batchVectors + 1), undefined, LIMITS.batchVectors],
  ['values in a sparse batch that is asked for in full', vectorsIn, real('1000000 1000 0'), undefined, LIMITS.entries],
])('refuses too many %s without allocating for them', async (_, read, file, line, limit) => {
  await expectSmall(() => expectRefusal(read(file), { line, code, cause: `limit of ${limit}` }));
});

test.each([
  ['Matrix Market', matrixIn, real(`9 9 ${LIMITS.entries}`, '1 1 1'), 'ends after 1'],
  ['.npy', vectorsIn, declared(LIMITS.columns), 'cut short'],
])('allocates nothing for entries that %s only declares', async (_, read, file, cause) => {
  await expectSmall(() => expectRefusal(read(file), { cause }));
});

describe('input without an end', () => {
  function* endless(start, fill) {
    yield Buffer.from(start);
    for (;;) yield Buffer.alloc(2 ** 16, fill);
  }
  const gzipped = (pieces) => Readable.from(pieces).pipe(createGzip({ level: 1 }));

  // prettier-ignore
  test.each([
    ['a line', readMatrix, real('1 1 1'), '1', { line: 3, code, cause: 'bytes in a line' }],
    ['a comment', readVectors, '#', 'x', { line: 1, code, cause: 'bytes in a line' }],
    ['entries', readMatrix, real('1 1 1'), '1 1 1.0\n', { line: 4, cause: 'more entries' }],
    ['zeros', readMatrix, '', 0, { cause: 'nor text' }],
    ['a JSON number', readVectors, '[', '1', { line: 1, cause: 'too long' }],
    ['JSON brackets', readVectors, '[', '[', { line: 1, cause: 'does not belong' }],
    ['a .npy', readVectors, declared(2), 0, { cause: 'more data follows' }],
  ])('%s, plain and as a gzip bomb', async (_, read, start, fill, refusal) => {
    await expectRefusal(piped(read, endless(start, fill)), refusal);
    await expectRefusal(piped(read, gzipped(endless(start, fill))), refusal);
  });

  test('a zip archive', async () => {
    const reading = piped(readMatrix, endless('PK\x03\x04', 0));
    await expectRefusal(reading, { code, cause: 'give it as a plain file' });
  });

  test('gzip within gzip', async () => {
    await expectRefusal(matrixIn(gzipSync(gzipSync(gzipSync('1')))), { cause: 'many times over' });
  });

  test('a signal stops the reading', async () => {
    const controller = new AbortController();
    const onBytes = (done) => done > MIB && controller.abort(new Error('enough'));
    const reading = piped(readVectors, endless('', '1\n'), { signal: controller.signal, onBytes });
    await expect(reading).rejects.toThrow('enough');
  });
});

test('progress ends at the size of the stored file', async () => {
  const file = gzipSync('1\n2\n');
  const calls = [];
  await vectorsIn(file, { onBytes: (...call) => calls.push(call) });
  expect(calls.at(-1)).toEqual([file.length, file.length]);
});

test('a path that cannot be read is named', async () => {
  const path = saved('');
  await expect(readMatrix(`${path}.mtx`)).rejects.toThrow(`cannot read ${path}.mtx: no such file`);
  await expect(readVectors(dirname(path))).rejects.toThrow('a directory');
});

describe('text from a file cannot drive a terminal', () => {
  const CODES = '\x1b[2J\x07\x9b\u202e';

  test.each([
    ['a banner', matrixIn, () => market(`matrix ${CODES} real general`)],
    ['a size line', matrixIn, () => real(CODES)],
    ['a value', matrixIn, () => real('1 1 1', `1 1 ${CODES}`)],
    ['a header', matrixIn, () => `row,col,${CODES}\n0,0,\n`],
    ['a member', matrixIn, () => tar({ [`${CODES}.mtx`]: '' })],
    ['a sparse format', matrixIn, () => npz('\x1b[2J')],
    ['a NumPy type', vectorsIn, () => npy('\x1b[2J', [0], Buffer.alloc(0))],
    ['JSON', vectorsIn, () => `[1, "${CODES}"]`],
    ['a long cell', vectorsIn, () => `1\n${CODES.repeat(1000)}\n`],
    ['a file name', (file) => readMatrix(saved(file, CODES)), () => ''],
  ])('in %s', async (_, read, make) => {
    const { message } = await read(await make()).catch((error) => error);
    expect(message).toContain('\\u{1b}');
    expect(message).not.toMatch(/\p{C}/u);
    expect(message.length).toBeLessThan(600);
  });
});
