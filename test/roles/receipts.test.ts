import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { listJobs, resultBatch, retryBatch, statusBatch } from '../../client/index.js';
import { publish, remove, submit, writeVectors } from '../../client/index.js';
import { readReceipt } from '../../client/receipts/receipt-file.js';
import { digestsOf, readSecret } from '../../client/receipts/receipt-secret.js';
import { names } from '../../shared/protocol/names.js';
import { filesUnder, freshSamples } from '../formats/sample.js';
import { temporaryDirectory } from '../support/files.js';
import { parties } from '../support/parties.js';
import { dense, expectRightAs, KEY_SETS, seeded } from '../support/plain.js';

const openSample = freshSamples('integers', 'pairs');
afterEach(() => vi.restoreAllMocks());

const NAMES = ['patient-ada', '=1+1', 'patient-cy'];
const DOWN = new Error('the store is down');
const { put } = DirectoryStore.prototype;

/** A sample with no job, and a batch for it. */
function open(kind = 'integers', count = NAMES.length) {
  const sample = openSample(kind);
  sample.remove('vectors', 'requests', 'partials', 'results', 'ledger');
  const { store, pattern, keys, directory, x } = sample;
  const vectors = Array.from({ length: count }, (_, by) =>
    x.map((_, at) => x[(at + by) % x.length]),
  );
  const receipt = join(directory, 'batch.receipt');
  const labels = vectors.map((_, at) => NAMES[at] ?? `sample ${at}`);
  const options = { store, pattern, receipt, threads: 1 };
  const batch = {
    ...{ sample, vectors, receipt, options },
    submit: (more = {}, given = vectors) => submit(given, { ...options, names: labels, ...more }),
    results: (more = {}) => resultBatch({ ...options, keys, ...more }),
    states: async () => (await statusBatch(options)).map(({ state }) => state),
    removeJob: (id) =>
      sample.remove(names.request(id), `vectors/${id}`, `partials/${id}`, `results/${id}`),
    async expectWhole(ids) {
      const found = await batch.results();
      expect(found).toMatchObject({ ids, names: labels });
      vectors.forEach((vector, at) => sample.expectRight(found.vectors[at], vector));
      expect((await listJobs({ store })).map(({ jobId }) => jobId).sort()).toEqual(ids.toSorted());
    },
  };
  return batch;
}

/** Notes the owner's writes that take effect. From the first that `stops`, all writes fail. */
function watchWrites(stops = undefined) {
  const written = [];
  let [index, stopped] = [0, false];
  vi.spyOn(DirectoryStore.prototype, 'put').mockImplementation(async function (name, bytes) {
    const own = /^(vectors|requests)\//.test(name);
    if ((stopped ||= own && stops?.(name, index++))) throw DOWN;
    await put.call(this, name, bytes);
    if (own) written.push(name);
  });
  return written;
}

describe('a submit that is cut short', () => {
  test.each(['integers', 'pairs'])(
    'at any write of %s is finished with no write twice',
    async (kind) => {
      const whole = watchWrites();
      await open(kind, 2).submit();
      for (const stop of [...whole.keys()]) {
        const batch = open(kind, 2);
        const before = watchWrites((_, index) => index === stop);
        await expect(batch.submit()).rejects.toBe(DOWN);
        const { jobIds } = await readReceipt(batch.receipt);
        const [after, told] = [watchWrites(), []];
        expect(await batch.submit({ onSubmitted: (id) => told.push(id) })).toEqual(jobIds);
        expect(told).toEqual(jobIds);
        expect(after.filter((name) => before.includes(name))).toEqual([]);
        expect(before.length + after.length).toBe(whole.length);
        await batch.expectWhole(jobIds);
      }
    },
  );

  test('shows what is unsent, and no result until the batch is whole', async () => {
    const batch = open('integers', 12);
    let requests = 0;
    watchWrites((name) => name.startsWith('requests/') && ++requests === 11);
    await expect(batch.submit()).rejects.toBe(DOWN);
    vi.restoreAllMocks();
    const states = await batch.states();
    expect(states.join(' ')).toMatch(/^(done )+(running )+unsent unsent$/);
    await expect(batch.results({ wait: true })).rejects.toMatchObject({
      code: 'NOT_READY',
      message: expect.stringMatching(/2 of 12 vectors \("sample 10" and 1 more\) were not sent/),
    });
    const retried = await retryBatch(batch.options);
    expect(retried.map(({ state }) => state)).toEqual([
      ...Array(10).fill('done'),
      'unsent',
      'unsent',
    ]);

    const shown = [];
    await batch.expectWhole(await batch.submit({ onProgress: (it) => shown.push(it) }));
    const steps = shown.filter(({ phase }) => phase === 'evaluate');
    expect(steps.at(-1).done).toBe(steps[0].total);
    expect(steps[0].done).toBeGreaterThan(0);
  });

  test('is finished after its folder has moved', async () => {
    const batch = open();
    const ids = await batch.submit();
    const moved = join(temporaryDirectory(), 'moved');
    renameSync(batch.sample.directory, moved);
    const [store, pattern, receipt] = ['store', 'pattern', 'batch.receipt'].map((it) =>
      join(moved, it),
    );
    expect(await batch.submit({ store, pattern, receipt })).toEqual(ids);
  });
});

test('two submits that race on a new receipt send one batch', async () => {
  const batch = open();
  const [ids, same] = await Promise.all([batch.submit(), batch.submit({ tidy: true })]);
  expect(same).toEqual(ids);
  await batch.expectWhole(ids);
});

test('of two that race with different input, one is refused', async () => {
  const batch = open();
  const inputs = [batch.vectors, batch.vectors.toReversed()];
  const ends = await Promise.allSettled(inputs.map((vectors) => batch.submit({}, vectors)));
  expect(ends.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  const won = inputs[ends.findIndex(({ status }) => status === 'fulfilled')];
  (await batch.results()).vectors.forEach((y, at) => batch.sample.expectRight(y, won[at]));
});

test('changed input is refused, and nothing is written', async () => {
  const batch = open();
  const { vectors, sample, receipt } = batch;
  watchWrites((_, index) => index === 2);
  await expect(batch.submit()).rejects.toBe(DOWN);
  const [copy, other] = [join(sample.directory, 'copy'), openSample('integers')];
  cpSync(sample.store, copy, { recursive: true });
  const pattern = join(sample.directory, 'other.pattern');
  vi.restoreAllMocks();
  const { store, keys, keyId } = sample;
  const length = sample.x.length;
  const matrix = {
    rowCount: 1,
    columnCount: length,
    rowIndices: [0],
    columnIndices: [0],
    values: [1],
  };
  await publish(matrix, { store, keys, keyId, pattern });

  const [written, bytes] = [watchWrites(), readFileSync(receipt)];
  const refused = (words, more, given) =>
    expect(batch.submit(more, given)).rejects.toMatchObject({
      code: 'BAD_USAGE',
      message: expect.stringMatching(words),
    });
  await refused(/other values/, {}, vectors.with(2, vectors[2].with(0, vectors[2][0] ? 0 : 1)));
  await refused(/another order/, {}, vectors.toReversed());
  await refused(/vector 3 is "patient-cy", not "z"/, { names: NAMES.with(2, 'z') });
  await refused(/has 3 vectors, not 2/, { names: NAMES.slice(0, 2) }, vectors.slice(0, 2));
  await refused(/its matrix is/, { pattern });
  await refused(/another store/, { store: copy });
  await refused(/names must be a list of 3/, { names: ['one'] });
  renameSync(`${receipt}.secret`, `${receipt}.away`);
  await refused(/secret is missing.*under a new receipt/);
  expect(await batch.states()).toEqual(['unsent', 'unsent', 'unsent']);
  expect([written, readFileSync(receipt)]).toEqual([[], bytes]);

  await other.submit(other.x, { receipt: join(other.directory, 'r') });
  cpSync(join(other.directory, 'r.secret'), `${receipt}.secret`);
  await refused(/secret is another receipt's/);
  renameSync(`${receipt}.away`, `${receipt}.secret`);
  // The same numbers in another form are the same input.
  await batch.expectWhole(
    await batch.submit(
      {},
      vectors.map((x) => x.map(BigInt)),
    ),
  );
});

test('a receipt needs a place of its own, outside the store', async () => {
  const batch = open();
  const { directory, store, pattern } = batch.sample;
  writeFileSync(join(directory, 'notes'), 'mine');
  symlinkSync(store, join(directory, 'link'));
  mkdirSync(join(directory, 'folder'));
  for (const [receipt, words] of [
    [join(store, 'r'), /inside the store/],
    [join(directory, 'link', 'r'), /inside the store/],
    [join(directory, 'notes'), /exists and is not a receipt/],
    [join(directory, 'folder'), /exists and is not a receipt/],
    [pattern, /is not a receipt/],
    [join(directory, 'absent', 'r'), /cannot write/],
    ['-', /a file, not -/],
  ]) {
    await expect(batch.submit({ receipt })).rejects.toThrow(words);
  }
  await expect(batch.submit({}, [[1e9], [1], [1]])).rejects.toMatchObject({ code: 'BAD_INPUT' });
  expect(existsSync(batch.receipt)).toBe(false);
  expect(filesUnder(store).filter((name) => !/^(keys|matrices)/.test(name))).toEqual([]);

  await batch.submit();
  for (const path of [batch.receipt, `${batch.receipt}.secret`]) {
    await expect(writeVectors(path, [Float64Array.of(1)])).rejects.toThrow(/choose another name/);
  }
});

test('no name reaches the store, and the receipt has nothing that x alone decides', async () => {
  const [batch, again] = [open(), open()];
  await Promise.all([batch.submit(), again.submit()]);
  const { store } = batch.sample;
  const stored = filesUnder(store).map((name) => name + readFileSync(join(store, name), 'latin1'));
  expect(stored.filter((text) => text.includes('patient-'))).toEqual([]);

  // With every public field the same, another secret gives other digests.
  const { jobIds, digests } = await readReceipt(batch.receipt);
  const [secret, another] = await Promise.all([batch, again].map((it) => readSecret(it.receipt)));
  const guess = (key) =>
    digestsOf(
      key,
      jobIds[0],
      batch.vectors.map((x) => Float64Array.from(x)),
      [],
    ).vectors;
  expect(guess(secret)).toBe(digests.vectors);
  expect(guess(another)).not.toBe(digests.vectors);
  for (const form of ['latin1', 'hex', 'base64']) {
    expect(readFileSync(batch.receipt, 'latin1')).not.toContain(Buffer.from(secret).toString(form));
  }
  if (process.platform !== 'win32') expect(statSync(`${batch.receipt}.secret`).mode & 0o77).toBe(0);
  rmSync(`${batch.receipt}.secret`);
  await batch.expectWhole(jobIds);
});

describe('a job that was removed', () => {
  test('is reported as gone and not sent again, and the others stay readable', async () => {
    const batch = open();
    const ids = await batch.submit();
    batch.removeJob(ids[1]);
    const written = watchWrites();
    const gone = { code: 'NOT_FOUND', message: expect.stringMatching(/"=1\+1"\) was removed/) };
    await expect(batch.submit()).rejects.toMatchObject(gone);
    await expect(batch.results()).rejects.toMatchObject(gone);
    expect(await batch.states()).toEqual(['done', 'gone', 'done']);
    expect(await retryBatch(batch.options)).toMatchObject([{}, { state: 'gone' }, {}]);
    expect(written).toEqual([]);

    const picked = await batch.results({ ids: [ids[2], ids[0]] });
    expect(picked.names).toEqual([NAMES[2], NAMES[0]]);
    batch.sample.expectRight(picked.vectors[0], batch.vectors[2]);
    await expect(batch.results({ ids: ['0'.repeat(32)] })).rejects.toThrow(/has no vector with/);
    await expect(statusBatch({ store: batch.sample.store, ids })).rejects.toThrow(
      /there is no job/,
    );
  });

  async function cutAt(stops) {
    const batch = open();
    watchWrites(stops);
    await expect(batch.submit()).rejects.toBe(DOWN);
    vi.restoreAllMocks();
    return batch;
  }

  function cutAtThirdRequest() {
    let requests = 0;
    return cutAt((name) => name.startsWith('requests/') && ++requests === 3);
  }

  test('before its submit could note it is known by its outcome or its admission', async () => {
    const batch = await cutAtThirdRequest();
    const [expired, removed] = await retryBatch(batch.options);
    // The first release's functions write no admission.
    batch.sample.remove(names.request(expired.id), names.admission(expired.matrixId, expired.id));
    batch.removeJob(removed.id);
    await expect(batch.submit()).rejects.toThrow(/2 of 3 vectors .* were removed/);
    expect(await batch.states()).toEqual(['gone', 'gone', 'done']);
  });

  test('before it could run or be noted is sent again, with a warning', async () => {
    const batch = await cutAtThirdRequest();
    const [, removed] = await statusBatch(batch.options);
    batch.removeJob(removed.id);
    const warnings = [];
    await batch.expectWhole(await batch.submit({ onWarning: (it) => warnings.push(it) }));
    expect(warnings).toEqual([expect.stringMatching(`job ${removed.id} .* it is sent again`)]);
  });

  test('is not sent again from an earlier copy of the receipt', async () => {
    const batch = await cutAt(() => true);
    const copy = readFileSync(batch.receipt);
    batch.removeJob((await batch.submit())[1]);
    writeFileSync(batch.receipt, copy);
    await expect(batch.submit()).rejects.toThrow(/1 of 3 vectors .* was removed/);
    expect(await batch.states()).toEqual(['done', 'gone', 'done']);
  });

  test('is not what a wrong store looks like', async () => {
    const batch = open();
    await batch.submit();
    const store = dirname(batch.receipt);
    await expect(statusBatch({ ...batch.options, store })).rejects.toThrow(/check `store`/);
    await expect(batch.results({ store })).rejects.toThrow(/check `store`/);
  });
});

test('a failed job that a submit runs again shows its new cause', async () => {
  const batch = open('integers', 1);
  const { store, matrixId } = batch.sample;
  const causeAfterSubmit = async () => {
    await batch.submit();
    return (await statusBatch(batch.options))[0].cause;
  };
  batch.sample.remove(names.matrixStack(matrixId, 0, 0));
  expect(await causeAfterSubmit()).toMatch('is missing');
  await remove([matrixId], { store });
  expect(await causeAfterSubmit()).toMatch('takes no more jobs');
});

test('two vectors of one name get a warning, and each its own result', async () => {
  const [batch, onWarning] = [open(), vi.fn()];
  await batch.submit({ names: ['ada', 'bob', 'ada'], onWarning });
  expect(onWarning.mock.calls).toEqual([
    [expect.stringMatching('vectors 1 and 3 are both called "ada"')],
  ]);
  (await batch.results()).vectors.forEach((y, at) =>
    batch.sample.expectRight(y, batch.vectors[at]),
  );
});

test('tidy drops the vector and partials of a finished job, and keeps those of a failed one', async () => {
  const batch = open();
  const { store, matrixId, pathOf, directory } = batch.sample;
  const left = () => filesUnder(store).filter((name) => /^(vectors|partials)/.test(name));
  const [stack, away] = [pathOf(names.matrixStack(matrixId, 0, 0)), join(directory, 'away')];
  renameSync(stack, away);
  const ids = await batch.submit({ tidy: true });
  expect(await batch.states()).toEqual(['failed', 'failed', 'failed']);
  await expect(batch.results()).rejects.toMatchObject({ code: 'JOB_FAILED' });
  renameSync(away, stack);

  await retryBatch({ store, ids: [ids[0]], threads: 1 });
  await retryBatch({ store, ids: [ids[1]], threads: 1, tidy: true });
  expect(new Set(left().map((name) => name.split('/')[1]))).toEqual(new Set([ids[0], ids[2]]));
  await batch.submit({ tidy: true });
  expect(left()).toEqual([]);
  await batch.expectWhole(ids);
  await expect(batch.submit({ store: 's3://bucket', tidy: true })).rejects.toThrow(
    /leave out `tidy: true`/,
  );
});

test.each(KEY_SETS)(
  '$numbers vectors that share jobs, key at the $holder owner',
  async (keySet) => {
    const random = seeded(3);
    const model = dense(3, 8, () => random.integer(-9, 9));
    const vectors = Array.from({ length: 7 }, () => random.integers(8, 99));
    const { publish, submit, store, keys, pattern } = await parties(keySet);
    const matrixId = await publish(model, { vectorsPerJob: 3 });
    const receipt = `${pattern}.receipt`;
    watchWrites((_, index) => index === 2);
    await expect(submit(vectors, { receipt })).rejects.toBe(DOWN);
    vi.restoreAllMocks();
    const ids = await submit(vectors, { receipt });
    expect(await statusBatch({ store, receipt })).toMatchObject(
      ids.map((id, at) => ({ id, name: `vector ${at + 1}`, state: 'done', matrixId })),
    );

    const ofJob = await statusBatch({ store, receipt, ids: [ids[3].split('.')[0]] });
    expect(ofJob.map(({ id }) => id)).toEqual(ids.slice(3, 6));

    const reads = vi.spyOn(DirectoryStore.prototype, 'get');
    const order = [6, 0, 4, 1, 0, 3];
    const shown = [];
    const found = await resultBatch({
      ...{ store, keys, pattern, ids: order.map((at) => ids[at]), threads: 1 },
      onProgress: ({ phase, done, total }) => shown.push(`${phase} ${done}/${total}`),
    });
    order.forEach((at, place) => expectRightAs(keySet, found.vectors[place], model, vectors[at]));
    expect(reads.mock.calls.filter(([name]) => name.includes('/blocks/'))).toHaveLength(3);
    expect(shown).toEqual([0, 1, 2, 3].map((done) => `decrypt ${done}/3`));
  },
);
