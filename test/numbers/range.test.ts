import { describe, expect, test } from 'vitest';
import { multiply } from '../../client/index.js';
import { parties } from '../support/parties.js';
import { coo } from '../support/plain.js';

describe.each(['packed', 'paper'])('multiply in the %s layout', (layout) => {
  const pair = coo(2, 2, [
    [0, 0, 1],
    [0, 1, 1],
    [1, 0, -1],
    [1, 1, -1],
  ]);

  test.each([32_768n, 32_769n, 2n ** 31n, 2n ** 53n + 1n, 2n ** 58n])('reaches ±%d', async (y) => {
    expect([...(await multiply(pair, [y - 7n, 7n], { layout }))]).toEqual([y, -y]);
  });

  test('refuses one more, before any encryption, and names the way out', async () => {
    const phases = [];
    const options = { layout, onProgress: ({ phase }) => phases.push(phase) };
    await expect(multiply(pair, [2n ** 58n, 1n], options)).rejects.toMatchObject({
      code: 'OUT_OF_RANGE',
      message: expect.stringMatching(/row 1.*288230376151711745.*`numbers: "real"`/),
    });
    expect(phases).toEqual([]);
  });
});

describe('the default bounds', () => {
  test('refuse data past them, and fractions, before any upload', async () => {
    const { publish, submit } = await parties({ holder: 'matrix', numbers: 'integer' });
    const row = (...values) =>
      coo(
        1,
        2,
        values.map((value, column) => [0, column, value]),
      );
    const uploads = [];
    const options = { onProgress: (progress) => uploads.push(progress) };
    await expect(publish(row(2 ** 20, -1), options)).rejects.toThrow(/row 1.*`maxRowSum`/);
    await expect(publish(row(1, 0.5), options)).rejects.toThrow(/column 2: 0.5 is not an integer/);
    await publish(row(2 ** 19, -(2 ** 19)));
    const batch = (last) =>
      submit(
        [
          [1, 2],
          [0, last],
        ],
        options,
      );
    await expect(batch(-(2 ** 18) - 1)).rejects.toThrow(/vector 2, entry 2.*`maxVector`/);
    await expect(batch(0.5)).rejects.toThrow(/vector 2, entry 2: 0.5 is not an integer/);
    expect(uploads).toEqual([]);
  });
});
