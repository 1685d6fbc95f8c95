// A partner or a stack may stay on a release that knows nothing of shares.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../support/files.js';
import { coo } from '../support/plain.js';
import { RELEASES, TODAY } from './support/releases.js';
import { filesIn, interrupt } from './support/stored.js';

const TOO_NEW = { code: 'NEWER_FORMAT' };
const matrixOf = (value) => coo(1, 1, [[0, 0, value]]);

test('329457b refuses a matrix with shares, and loses none of them', async () => {
  const release = RELEASES.find(({ name }) => name === '329457b');
  const [before, now] = await Promise.all([release.library(), TODAY.library()]);
  const home = temporaryDirectory();
  const [store, keys, pattern] = ['store', 'keys', 'A.pattern'].map((name) => join(home, name));
  const at = { store, pattern, threads: 1 };
  const bounds = { maxRowSum: 2 ** 14, maxVector: 64 };
  const keyId = await before.keygen({
    store,
    keys,
    holder: 'vector',
    numbers: 'integer',
    ...bounds,
  });

  async function expectRefusedAndKept() {
    const files = filesIn(store);
    await expect(before.submit([[2]], { ...at, keys })).rejects.toMatchObject(TOO_NEW);
    await expect(before.publish(matrixOf(5), { ...at, update: true })).rejects.toMatchObject(
      TOO_NEW,
    );
    expect(await before.remove([], { store, abandoned: true, olderThan: 0 })).toEqual([]);
    expect(filesIn(store)).toEqual(files);
  }

  await now.publish(matrixOf(1), { ...at, keyId, owners: 2 });
  await expectRefusedAndKept();
  await now.publish(matrixOf(30), { ...at, share: 2 });
  await expectRefusedAndKept();

  // Its functions meet a job that today's have admitted, and then one that they have not seen.
  const [job] = await now.submit([[2]], { ...at, keys });
  const { matrixId } = await now.status(job, { store });
  interrupt(store, job);
  const outcome = () =>
    before.retry(job, { store }).then(
      ({ causeCode }) => causeCode,
      ({ code }) => code,
    );
  expect(await outcome()).toBe(TOO_NEW.code);
  rmSync(join(store, 'ledger', matrixId, 'jobs'), { recursive: true });
  expect(await outcome()).toBe(TOO_NEW.code);
  await expectRefusedAndKept();

  expect(await now.retry(job, { store })).toMatchObject({ state: 'done' });
  expect(await now.result(job, { ...at, keys })).toEqual(BigInt64Array.of(62n));
});
