import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { inspect, multiply, readMatrix } from '../../client/index.js';
import { DATA } from '../support/files.js';
import { coo, expectAccurate, expectExact, seeded } from '../support/plain.js';

function pathOf(name) {
  const folder = join(DATA, 'matrices');
  return join(
    folder,
    readdirSync(folder).find((file) => file.startsWith(`${name}.mtx`)),
  );
}

/** Enough of Matrix Market for these files, so that the product's reader is checked too. */
function readPlainly(path) {
  const bytes = readFileSync(path);
  const lines = String(path.endsWith('.gz') ? gunzipSync(bytes) : bytes)
    .trim()
    .split('\n');
  const [[rowCount, columnCount], ...entries] = lines
    .filter((line) => !line.startsWith('%'))
    .map((line) => line.trim().split(/\s+/).map(Number));
  const triples = [];
  for (const [row, column, value = 1] of entries) {
    triples.push([row - 1, column - 1, value]);
    if (lines[0].includes(' symmetric') && row !== column)
      triples.push([column - 1, row - 1, value]);
  }
  return coo(rowCount, columnCount, triples);
}

describe.skipIf(!DATA)('the public matrices', () => {
  test.each(['arc130', 'M80PI_n1', 'raefsky1', 'fs_541_4'])('%s, in reals', async (name) => {
    const plain = readPlainly(pathOf(name));
    const x = seeded(6).reals(plain.columnCount);
    expectAccurate(await multiply(await readMatrix(pathOf(name)), x), plain, x);
  });

  // The paper's layout is slow, so it takes only the three smallest.
  test.each([
    ...['as-caida', 'cca', 'p2p-Gnutella31'].flatMap((name) => [
      [name, 'packed'],
      [name, 'paper'],
    ]),
    ...['mycielskian13', 'email-Enron', 'cegb2802'].map((name) => [name, 'packed']),
  ])('%s, in the %s layout', async (name, layout) => {
    const [plain, matrix] = [readPlainly(pathOf(name)), await readMatrix(pathOf(name))];
    const x = seeded(7).integers(plain.columnCount, 1000);
    expectExact(await multiply(matrix, x, { layout }), plain, x);
  });

  test.each([
    ['arc130', 2],
    ['M80PI_n1', 4],
    ['mycielskian13', 352],
    ['as-caida', 33],
    ['cca', 34],
    ['p2p-Gnutella31', 41],
  ])("%s has the paper's %d chunks", async (name, chunks) => {
    expect(await inspect(await readMatrix(pathOf(name)), { layout: 'paper' })).toMatchObject({
      chunks,
    });
  });

  test.each([
    ['mycielskian13', 183, 126],
    ['cegb2802', 39, 15],
    ['raefsky1', 40, 16],
    ['email-Enron', 65, 71],
    ['as-caida', 25, 27],
    ['p2p-Gnutella31', 25, 27],
    ['cca', 17, 18],
  ])(
    '%s packs into about %d ciphertexts, and at most %d per vector',
    async (name, packed, shared) => {
      const matrix = await readMatrix(pathOf(name));
      const unshared = await inspect(matrix, { numbers: 'integer', maxGrowth: 1 });
      expect(unshared.matrixCiphertexts).toBeLessThanOrEqual(1.1 * packed);
      const { vectorCiphertexts } = await inspect(matrix, { numbers: 'integer' });
      expect(vectorCiphertexts).toBeLessThanOrEqual(shared);
    },
  );
});
