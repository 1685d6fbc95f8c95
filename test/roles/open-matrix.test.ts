import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterEach, expect, test, vi } from 'vitest';
import { list, openMatrix, raiseQuota, remove, result } from '../../client/index.js';
import { filesUnder } from '../formats/sample.js';
import { temporaryDirectory } from '../support/files.js';
import { parties } from '../support/parties.js';
import { dense, expectRightAs, KEY_SETS, seeded } from '../support/plain.js';

afterEach(() => vi.unstubAllEnvs());

const random = seeded(18);
const [A, B] = [0, 1].map(() => dense(3, 5, () => random.integer(1, 9)));
const VECTORS = Array.from({ length: 5 }, () => random.integers(5, 99));
const [X] = VECTORS;
const SMALL = { numbers: 'integer', holder: 'vector', maxRowSum: 100, maxVector: 100 };

async function published(keySet = SMALL, options = {}) {
  const all = await parties(keySet);
  const matrixId = await all.publish(A, options);
  const { store, pattern, keys } = all;
  return { ...all, matrixId, open: (more = {}) => openMatrix({ store, pattern, keys, ...more }) };
}

test.each(KEY_SETS)('every call is right: $numbers, key at the $holder owner', async (keySet) => {
  const { open, matrixId } = await published(keySet, { vectorsPerJob: 2 });
  await using matrix = await open({ threads: 1 });
  expect(matrix).toMatchObject({ matrixId, rowCount: 3, columnCount: 5, numbers: keySet.numbers });
  const expectAll = (found) => VECTORS.forEach((x, at) => expectRightAs(keySet, found[at], A, x));

  expectRightAs(keySet, await matrix.multiply(Float64Array.from(X)), A, X);
  expectAll(await matrix.multiply(VECTORS));
  expectRightAs(keySet, await matrix.result(await matrix.submit(X)), A, X);
  expectAll((await matrix.resultBatch({ ids: await matrix.submitBatch(VECTORS) })).vectors);
});

test.each([1, 2])('multiply on %i threads leaves nothing but the ledger', async (threads) => {
  const { open, store } = await published(SMALL, { quota: 20 });
  const before = filesUnder(store);
  const temporary = temporaryDirectory();
  vi.stubEnv('TMPDIR', temporary);
  await using matrix = await open({ threads });
  const [batch, ...singles] = await Promise.all([
    matrix.multiplyBatch(VECTORS),
    ...VECTORS.map((x) => matrix.multiply(x)),
  ]);
  VECTORS.forEach((x, at) => [batch, singles].forEach((y) => expectRightAs(SMALL, y[at], A, x)));
  const added = filesUnder(store).filter((name) => !before.includes(name));
  expect(added.filter((name) => !name.startsWith('ledger'))).toEqual([]);
  expect(readdirSync(temporary)).toEqual([]);
  expect((await list({ store })).matrices[0]).toMatchObject({ jobs: 0, quotaLeft: 10 });
});

test('it sees an update, the quota and a removal, and needs its files no more', async () => {
  const { open, publish, store, pattern, keys, matrixId } = await published(SMALL, { quota: 3 });
  const bytes = readFileSync(pattern);
  await using matrix = await open({ pattern: bytes });
  bytes.fill(0);
  rmSync(keys, { recursive: true });
  expectRightAs(SMALL, await matrix.multiply(X), A, X);
  await publish(B, { update: true });
  expectRightAs(SMALL, await matrix.multiply(X), B, X);

  const race = await Promise.allSettled(VECTORS.map((x) => matrix.multiply(x)));
  const codes = race.map((end) => end.reason?.code ?? 'done').sort();
  expect(codes).toEqual([...Array(4).fill('QUOTA_EXCEEDED'), 'done']);
  await raiseQuota({ store, pattern, quota: 9 });
  const id = await matrix.submit(X);

  await remove([matrixId], { store });
  await expect(matrix.multiply(X)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(matrix.submit(X)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expectRightAs(SMALL, await matrix.result(id), B, X);
});

test('a refused or cancelled call spoils no other, and close waits for those under way', async () => {
  const matrix = await (await published()).open();
  const [controller, reason] = [new AbortController(), new Error('enough')];
  const onProgress = () => controller.abort(reason);
  const ends = Promise.allSettled([
    matrix.multiply(VECTORS, { signal: controller.signal, onProgress }),
    matrix.multiply([1, 2]),
    matrix.multiply([1, 2, 3, 4, 101]),
  ]);
  let y;
  void matrix.multiply(X).then((found) => (y = found));
  await Promise.all([matrix.close(), matrix.close()]);
  expectRightAs(SMALL, y, A, X);
  expect(await ends).toMatchObject([
    { reason },
    { reason: { code: 'BAD_INPUT' } },
    { reason: { code: 'OUT_OF_RANGE' } },
  ]);
  await expect(matrix.multiply(X)).rejects.toThrow(/has been closed/);
});

test('a vector owner without the key submits, and is told who can decrypt', async () => {
  const keySet = { ...SMALL, holder: 'matrix' };
  const { open, store, pattern, keys } = await published(keySet);
  await using matrix = await open({ keys: undefined });
  const id = await matrix.submit(X);
  expectRightAs(keySet, await result(id, { store, pattern, keys }), A, X);
  await expect(matrix.multiply(X)).rejects.toThrow(/needs the secret key/);
  await expect(matrix.result(id)).rejects.toThrow(/needs the secret key/);
});

test('what cannot work is refused at the opening, and a damaged matrix at the product', async () => {
  const { open, store, matrixId } = await published();
  for (const [options, code] of [
    [{ keys: undefined }, 'BAD_USAGE'],
    [{ keys: temporaryDirectory() }, 'WRONG_KEY'],
    [{ store: temporaryDirectory() }, 'NOT_FOUND'],
    [{ pattern: Buffer.from('not a pattern file') }, 'DAMAGED'],
    [{ pattern: 7 }, 'BAD_USAGE'],
  ]) {
    await expect(open(options)).rejects.toMatchObject({ code });
  }
  await using matrix = await open();
  rmSync(join(store, 'matrices', matrixId, 'chunks'), { recursive: true });
  await expect(matrix.multiply(X)).rejects.toMatchObject({
    code: 'JOB_FAILED',
    message: expect.stringMatching(/is missing.* publish the matrix again$/),
  });
});

test('a program that forgets to close it still exits', async () => {
  const { store, pattern, keys } = await published();
  const program = `import { openMatrix } from 'he-spmv';
    const matrix = await openMatrix(${JSON.stringify({ store, pattern, keys, threads: 2 })});
    console.log((await matrix.multiply([${X}])).join());`;
  const run = promisify(execFile);
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', program]);
  expectRightAs(SMALL, BigInt64Array.from(stdout.trim().split(','), BigInt), A, X);
});
