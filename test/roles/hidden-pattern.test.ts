import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect } from '../../client/index.js';
import { decodeEnvelope } from '../../shared/protocol/envelope.js';
import { filesUnder } from '../formats/sample.js';
import { parties } from '../support/parties.js';
import { coo, expectRightAs, KEY_SETS, seeded, withRowLengths } from '../support/plain.js';

const random = seeded(1);

describe.each(KEY_SETS)('$numbers, key at the $holder owner', (keys) => {
  test('the pattern file and the store depend on the shape alone', async () => {
    const { publish, submit, result, store, pattern } = await parties(keys);
    const x = random.integers(900, 99);
    const seen = [];
    const ragged = withRowLengths(
      Array.from({ length: 37 }, (_, row) => (row * row) % 700),
      900,
      random,
    );
    for (const matrix of [ragged, coo(37, 900, [])]) {
      const matrixId = await publish(matrix, { hidePattern: true, vectorsPerJob: 2 });
      const [id] = await submit([x]);
      expectRightAs(keys, await result(id), matrix, x);
      const withoutIds = (text) => text.replace(/[0-9a-f]{64}|[0-9a-f]{32}/g, 'id');
      const objects = filesUnder(store)
        .filter((name) => name.includes(matrixId) || name.includes(id.slice(0, 32)))
        .map((name) => {
          const bytes = readFileSync(join(store, name));
          return [
            withoutIds(name),
            name.endsWith('.json') ? withoutIds(String(bytes)) : bytes.length,
          ];
        });
      const parts = decodeEnvelope(readFileSync(pattern), pattern).parts.map((it) =>
        it.toString('hex'),
      );
      seen.push({ objects: Object.fromEntries(objects), parts });
    }
    expect(seen[0]).toEqual(seen[1]);
    expect(statSync(pattern).size).toBeLessThan(3000 + 8 * (37 + 900));
  });

  test('a 4,096 × 4,096 matrix takes at most 4.5 MB a job', async () => {
    const { bytes, otherwise } = await inspect(coo(4096, 4096, [[0, 0, 1]]), {
      ...keys,
      hidePattern: true,
    });
    expect(bytes.vectorUpload + bytes.resultDownload).toBeLessThanOrEqual(4.5e6);
    expect(bytes.patternFile).toBeLessThanOrEqual(8 * (4096 + 4096));
    expect(otherwise).toMatchObject({ hidePattern: false, matrixCiphertexts: 1 });
  });
});

test('a shape past the limit is refused, and so is the paper layout', async () => {
  const huge = coo(20_000, 20_000, [[0, 0, 1]]);
  await expect(inspect(huge, { hidePattern: true })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('20000 × 20000'),
  });
  expect((await inspect(huge)).otherwise).toBeUndefined();
  await expect(inspect(coo(1, 1, []), { hidePattern: true, layout: 'paper' })).rejects.toThrow(
    '`layout: "packed"`',
  );
});
