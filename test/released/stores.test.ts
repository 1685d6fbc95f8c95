// What a release stored opens today, and a partner or a stack may stay on that release.
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { marketText } from '../support/files.js';
import { dense, expectAccurate, expectExact, expectRightAs } from '../support/plain.js';
import { seeded, withRowLengths } from '../support/plain.js';
import { RELEASES, TODAY } from './support/releases.js';
import { filesIn, interrupt, versionOf } from './support/stored.js';

/**
 * Both holders of each scheme, and every ring but the slowest. `bits` bound a row, then x. Every
 * release stores under all of them, but only the one of format `partner` goes on to use what is
 * published today, which takes far longer.
 */
const KEY_SETS = [
  { numbers: 'integer', layout: 'packed', holder: 'matrix', bits: [20, 18], partner: 1 },
  { numbers: 'integer', layout: 'packed', holder: 'vector', bits: [20, 18], partner: 2 },
  { numbers: 'integer', layout: 'packed', holder: 'vector', bits: [9, 5], partner: 1 },
  { numbers: 'integer', layout: 'packed', holder: 'matrix', bits: [14, 14], partner: 2 },
  { numbers: 'integer', layout: 'packed', holder: 'vector', bits: [29, 29], partner: 1 },
  { numbers: 'real', layout: 'packed', holder: 'matrix', partner: 2 },
  { numbers: 'real', layout: 'packed', holder: 'vector', partner: 1 },
  { numbers: 'integer', layout: 'paper', holder: 'matrix', bits: [14, 14], partner: 2 },
  { numbers: 'integer', layout: 'paper', holder: 'vector', bits: [20, 18], partner: 1 },
].map((it) => ({ ...it, title: [it.numbers, it.layout, it.holder, it.bits].join(' ').trim() }));

const COLUMNS = 128;
const RAGGED = Array.from({ length: 150 }, (_, row) => (row < 3 ? 40 : row % 7));
/** Full rows share gathers. The paper's layout has no sharing, and is slow. */
const ROW_LENGTHS = { packed: [...RAGGED, ...Array(256).fill(COLUMNS)], paper: RAGGED };

const TOO_NEW = { code: 'NEWER_FORMAT' };

describe.each(RELEASES)('stored by $name', (release) => {
  describe.each(KEY_SETS)('$title', ({ numbers, layout, holder, bits, partner }) => {
    const random = seeded(9);
    const [maxRowSum, maxVector] = bits?.map((bit) => 2 ** bit) ?? [];
    const values = (length, most) => (bits ? random.integers(length, most) : random.reals(length));
    const entry = () => values(1, maxRowSum / COLUMNS)[0];
    const matrix = withRowLengths(ROW_LENGTHS[layout], COLUMNS, random, entry);
    const [x, otherX] = [values(COLUMNS, maxVector), values(COLUMNS, maxVector)];
    const expectProduct = (y, vector) =>
      bits ? expectExact(y, matrix, vector) : expectAccurate(y, matrix, vector, holder);

    let home, store, keys, pattern, before, now, keyId, finished, unfinished;
    const as = (owner, file) => ({ store, pattern: file, ...(holder === owner && { keys }) });
    const resultBy = (library, job, file = pattern) =>
      library.result(job, { store, keys, pattern: file });

    beforeAll(async () => {
      home = mkdtempSync(join(tmpdir(), 'he-spmv-released-'));
      [store, keys, pattern] = ['store', 'keys', 'A.pattern'].map((name) => join(home, name));
      [before, now] = await Promise.all([release.library(), TODAY.library()]);
      writeFileSync(join(home, 'A.mtx'), marketText(matrix));
      writeFileSync(join(home, 'x.txt'), x.join('\n'));
      writeFileSync(join(home, 'other.txt'), otherX.join('\n'));

      const command = async (line) =>
        (await release.command(home, ...line.split(/ +/), '--store', 'store')).trim();
      const bounds = bits ? `--max-row-sum ${maxRowSum} --max-vector ${maxVector}` : '';
      const own = (owner) => (holder === owner ? '--keys keys' : '');
      keyId = await command(
        `keygen --holder ${holder} --numbers ${numbers} --layout ${layout} ${bounds} --keys keys`,
      );
      await command(`publish A.mtx --key-id ${keyId} ${own('matrix')} --pattern A.pattern`);
      const jobs = await command(`submit x.txt other.txt ${own('vector')} --pattern A.pattern`);
      [finished, unfinished] = jobs.split('\n');
      interrupt(store, unfinished);
    });
    afterAll(() => rmSync(home, { recursive: true, force: true }));

    if (release.format >= 2 && layout === 'packed') {
      test('its matrix has tiles, and pairs if it is real', () => {
        const manifest = filesIn(join(store, 'matrices')).find((it) =>
          it.endsWith('manifest.json'),
        );
        const { blocks } = JSON.parse(readFileSync(manifest, 'utf8'));
        expect(blocks.some(({ tile }) => tile > 1)).toBe(true);
        expect(blocks.some(({ paired }) => paired)).toBe(numbers === 'real');
      });
    }

    test('its jobs keep their states, and a finished one decrypts', async () => {
      const jobs = await before.listJobs({ store });
      expect(jobs.map(({ state }) => state).sort()).toEqual(['done', 'running']);
      expect(await now.listJobs({ store })).toMatchObject(jobs);
      expectProduct(await resultBy(now, finished), x);
    });

    test('an unfinished job, whose retry failed, is completed today', async () => {
      const [vector, away] = [join(store, 'vectors', unfinished), join(home, 'away')];
      renameSync(vector, away);
      const failed = await before.retry(unfinished, { store });
      renameSync(away, vector);
      expect(failed).toMatchObject({ state: 'failed', causeCode: 'EXPIRED' });
      expect(await now.status(unfinished, { store })).toMatchObject(failed);

      expect(await now.retry(unfinished, { store })).toMatchObject({ state: 'done', retries: 2 });
      expectProduct(await resultBy(now, unfinished), otherX);
      expectProduct(await resultBy(before, unfinished), otherX);
    });

    test("today's job on its matrix is in its format, so it can finish and decrypt it", async () => {
      const earlier = filesIn(store);
      const [job] = await now.submit([x], as('vector', pattern));
      const written = filesIn(store).filter((path) => !earlier.includes(path));
      expect(written).toContain(join(store, 'requests', `${job}.json`));
      const newest = Math.max(...earlier.map(versionOf));
      expect(written.filter((path) => !(versionOf(path) <= newest))).toEqual([]);
      expectProduct(await resultBy(now, job), x);
      expectProduct(await resultBy(before, job), x);

      interrupt(store, job);
      expect(await before.retry(job, { store })).toMatchObject({ state: 'done' });
      expectProduct(await resultBy(before, job), x);
      expectProduct(await resultBy(now, job), x);
    });

    if (partner !== release.format) return;

    const hasNewerFormat = () =>
      filesIn(home)
        .filter((path) => path.startsWith(store) || path.endsWith('.pattern'))
        .some((path) => versionOf(path) > release.format);

    /** The release does some work, which must be right unless a later format makes it refuse. */
    async function rightOrRefused(work, expectRight = (y) => expectProduct(y, x)) {
      const y = await work().catch((error) => {
        if (error.code !== 'NEWER_FORMAT' || !hasNewerFormat()) throw error;
      });
      if (y !== undefined) expectRight(y);
    }

    function requireDone({ state, cause, causeCode }) {
      if (state !== 'done') throw Object.assign(new Error(cause), { code: causeCode });
    }

    /** The release as a key holder, as the stack, and as a vector owner. */
    async function expectNeverWrong(file, expectRight = (y) => expectProduct(y, x)) {
      const [id] = await now.submit([x], as('vector', file));
      const [job] = id.split('.');
      expectRight(await resultBy(now, id, file));
      // Format 1 has no ids for the vectors of a shared job.
      const known = release.format === 1 ? job : id;
      await rightOrRefused(() => resultBy(before, known, file), expectRight);
      await rightOrRefused(async () => {
        interrupt(store, job);
        requireDone(await before.retry(job, { store }));
        return resultBy(now, id, file);
      }, expectRight);
      await rightOrRefused(() => runByRelease(file), expectRight);
    }

    async function runByRelease(file) {
      const [own] = await before.submit([x], { ...as('vector', file), threads: 1 });
      requireDone(await before.status(own, { store }));
      return resultBy(now, own, file);
    }

    test("today's matrix under its keys is right today; it computes it rightly or refuses", async () => {
      const file = join(home, 'today.pattern');
      await now.publish(matrix, { ...as('matrix', file), keyId });
      await expectNeverWrong(file);
    });

    const packedOnly = [{ hidePattern: true }, { vectorsPerJob: 2 }];
    test.each([{ quota: 2 }, ...(layout === 'packed' ? packedOnly : [])])(
      'so it is with %o',
      async (options) => {
        const file = join(home, 'today.pattern');
        await now.publish(matrix, { ...as('matrix', file), keyId, ...options, onWarning() {} });
        await expectNeverWrong(file);
        if (!options.quota) return;
        const refusal = release.format === 1 ? TOO_NEW : { code: 'QUOTA_EXCEEDED' };
        await expect(runByRelease(file)).rejects.toMatchObject(refusal);
      },
    );

    test('so it is with a bias', async () => {
      const file = join(home, 'biased.pattern');
      const small = dense(3, COLUMNS, () => (bits ? 1 : entry()));
      const bias = [7, 0, -5];
      const extended = dense(3, COLUMNS + 1, (row, column) =>
        column < COLUMNS ? small.values[row * COLUMNS + column] : bias[row],
      );
      await now.publish(small, { ...as('matrix', file), keyId, bias });
      await expectNeverWrong(file, (y) =>
        expectRightAs({ numbers, holder }, y, extended, [...x, 1]),
      );
    });

    test('it uses no old values once its own matrix is updated, even while it is warm', async () => {
      const file = join(home, 'updated.pattern');
      const ones = { ...matrix, values: matrix.values.map(() => 1) };
      await before.publish(ones, { ...as('matrix', file), keyId });
      expectRightAs({ numbers, holder }, await runByRelease(file), ones, x);
      const [begun] = await before.submit([x], { ...as('vector', file), threads: 1 });
      rmSync(join(store, 'results', begun), { recursive: true });

      await now.publish(matrix, { ...as('matrix', file), update: true });
      if (release.format === 1) await expect(runByRelease(file)).rejects.toMatchObject(TOO_NEW);
      else expectProduct(await runByRelease(file), x);
      await expectNeverWrong(file);
      // A job that it began ends with the values that it began with.
      requireDone(await now.retry(begun, { store }));
      expectRightAs({ numbers, holder }, await resultBy(now, begun, file), ones, x);
    });

    test("it publishes rightly under today's keys, or refuses", async () => {
      const file = join(home, 'new-keys.pattern');
      const options = { numbers, layout, holder, maxRowSum, maxVector, store, keys };
      const newKeyId = await now.keygen(options);
      await rightOrRefused(async () => {
        await before.publish(matrix, { ...as('matrix', file), keyId: newKeyId });
        const [job] = await now.submit([x], as('vector', file));
        return resultBy(now, job, file);
      });
    });
  });
});
