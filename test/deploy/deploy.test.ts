// The tests share one LocalStack and run in order: jobs, teardown, an upgrade, and the stop.
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFailed, vi } from 'vitest';
import { keygen, list, publish, result, retry, status, submit } from '../../client/index.js';
import { readPattern } from '../../client/local/pattern-file.js';
import { cdk, heSpmv } from '../../scripts/emulator-commands.js';
import { deploy } from '../../scripts/emulator-deployment.js';
import { S3Store } from '../../shared/aws/s3-store.js';
import { names } from '../../shared/protocol/names.js';
import { RELEASES } from '../released/support/releases.js';
import { DATA, marketText } from '../support/files.js';
import { coo, dense, expectAccurate, expectExact } from '../support/plain.js';
import { expectRightAs, seeded } from '../support/plain.js';
import { submitUnchecked } from '../support/unchecked-job.js';
import { listFunctions, PATIENCE, readLog, startCommand, subscribe } from './localstack.js';
import { wasteDelivery, whileDispatchRests } from './localstack.js';

if (!DATA) {
  throw new Error('set HE_SPMV_DATA to a directory with matrices/{as-caida,raefsky1}.mtx.gz');
}

const WAIT = ['--wait', '--timeout', '240'];

let command: ReturnType<typeof startCommand>;
let directory: string;
let endpoint: string;
let store: string;
let readEvents: () => Promise<string[]>;
/** What the topic must announce. */
const outcomes: string[] = [];

beforeAll(async () => {
  directory = await mkdtemp(join(tmpdir(), 'he-spmv-'));
  command = startCommand();
  const variables = await command.ready();
  Object.assign(process.env, variables);
  ({ AWS_ENDPOINT_URL: endpoint, HE_SPMV_STORE: store } = variables);
  readEvents = await subscribe('JobTopic');
});

beforeEach(() =>
  onTestFailed(async () => {
    const log = await readFile(command.logFile(), 'utf8').catch(() => '');
    console.error(log.replace(/^.* INFO .*\n/gm, '').slice(-5000));
  }),
);

afterAll(async () => {
  await command?.pressCtrlC();
  await rm(directory, { recursive: true });
});

const run = (...args: string[]): Promise<string> => heSpmv({ endpoint }, ...args, '--store', store);

/** A reader for these two files alone, so that the expected product owes nothing to ours. */
async function readPlainMatrix(path: string) {
  const text = gunzipSync(await readFile(path)).toString();
  const lines = text.trim().split('\n');
  expect(lines[0]).toMatch(/coordinate (integer|real) general/);
  const [[rowCount, columnCount], ...entries] = lines
    .filter((line) => !line.startsWith('%'))
    .map((line) => line.trim().split(/\s+/).map(Number));
  const triples = entries.map(([row, column, value]) => [row - 1, column - 1, value]);
  return coo(rowCount, columnCount, triples);
}

it.each([
  { name: 'as-caida', numbers: 'integer', holder: 'vector' },
  { name: 'raefsky1', numbers: 'real', holder: 'matrix' },
])(
  'multiplies $name, in $numbers numbers, for the $holder owner',
  async ({ name, numbers, holder }) => {
    const work = await mkdtemp(join(directory, 'job-'));
    const path = resolve(DATA, 'matrices', `${name}.mtx.gz`);
    const matrix = await readPlainMatrix(path);
    const random = seeded(7);
    const vectors = Array.from({ length: 2 }, () =>
      numbers === 'integer'
        ? random.integers(matrix.columnCount, 2 ** 18)
        : random.reals(matrix.columnCount),
    );
    const files = vectors.map((_, index) => join(work, `x${index}.txt`));
    await Promise.all(files.map((file, index) => writeFile(file, vectors[index].join('\n'))));

    const keys = ['--keys', join(work, 'keys')];
    const keysOf = (owner: string): string[] => (owner === holder ? keys : []);
    const pattern = ['--pattern', join(work, 'A.pattern')];
    const kind = ['--holder', holder, '--numbers', numbers];
    const keyId = await run('keygen', ...kind, ...keys);
    await run('publish', path, '--key-id', keyId, ...pattern, ...keysOf('matrix'));
    const jobIds = (await run('submit', ...files, ...pattern, ...keysOf('vector'))).split('\n');
    expect(jobIds).toHaveLength(2);

    for (const [index, jobId] of jobIds.entries()) {
      const lines = (await run('result', jobId, ...pattern, ...keys, ...WAIT)).split('\n');
      const x = vectors[index];
      if (numbers === 'integer') expectExact(BigInt64Array.from(lines, BigInt), matrix, x);
      else expectAccurate(Float64Array.from(lines, Number), matrix, x, holder);
    }
    expect(await run('status', jobIds[0])).toContain('done');
    outcomes.push(...jobIds.map(names.done));
  },
);

it.each(['integer', 'real'])(
  'runs tiles of a hidden %s pattern, with a bias and several vectors in a job',
  async (numbers) => {
    const work = await mkdtemp(join(directory, 'job-'));
    const [matrixFile, biasFile, xFile] = ['A.mtx', 'b.txt', 'x.json'].map((it) => join(work, it));
    const random = seeded(8);
    const biased = dense(40, 301, () => random.integer(-99, 99));
    const entries = (isBias) =>
      biased.values.flatMap((value, at) =>
        (biased.columnIndices[at] === 300) === isBias
          ? [[biased.rowIndices[at], biased.columnIndices[at], value]]
          : [],
      );
    const vectors = Array.from({ length: 11 }, () => random.integers(300, 999));
    await writeFile(matrixFile, marketText(coo(40, 300, entries(false))));
    await writeFile(
      biasFile,
      entries(true)
        .map(([, , value]) => value)
        .join('\n'),
    );
    await writeFile(xFile, JSON.stringify(vectors));

    const [keys, pattern] = [
      ['--keys', join(work, 'keys')],
      ['--pattern', join(work, 'A.pattern')],
    ];
    const keyId = await run('keygen', '--holder', 'vector', '--numbers', numbers, ...keys);
    const plan = ['--hide-pattern', '--vectors-per-job', '8', '--bias', biasFile];
    await run('publish', matrixFile, '--key-id', keyId, ...pattern, ...plan);
    expect((await readPattern(pattern[1])).plan.blocks[0].tile).toBeGreaterThan(1);
    const ids = (await run('submit', xFile, ...pattern, ...keys)).split('\n');
    const rows = (await run('result', ...ids, ...pattern, ...keys, ...WAIT)).split('\n');
    vectors.forEach((x, at) => {
      const cells = rows.map((row) => row.split(' ')[at]);
      const y =
        numbers === 'real' ? Float64Array.from(cells, Number) : BigInt64Array.from(cells, BigInt);
      expectRightAs({ numbers, holder: 'vector' }, y, biased, [...x, 1]);
    });
    outcomes.push(...ids.map((id) => names.done(id.slice(0, 32))));
  },
);

/** A small integer matrix. Each call takes `by`, the command of the release that makes it. */
async function smallMatrix(...keyFlags: string[]) {
  const work = await mkdtemp(join(directory, 'job-'));
  const [matrixFile, xFile] = [join(work, 'A.mtx'), join(work, 'x.txt')];
  const pattern = ['--pattern', join(work, 'A.pattern')];
  const keys = ['--keys', join(work, 'keys')];
  const random = seeded(9);
  let matrix;
  const newValues = async (): Promise<string> => {
    matrix = dense(5, 7, () => random.integer(1, 99));
    await writeFile(matrixFile, marketText(matrix));
    return matrixFile;
  };
  return {
    pattern,
    async publish(by, ...flags: string[]) {
      const keyId = await by(
        'keygen',
        '--holder',
        'vector',
        '--numbers',
        'integer',
        ...keyFlags,
        ...keys,
      );
      await by('publish', await newValues(), '--key-id', keyId, ...pattern, ...flags);
    },
    update: async (by) => by('publish', await newValues(), '--update', ...pattern),
    async submit(by) {
      const [values, x] = [matrix, random.integers(7, 999)];
      await writeFile(xFile, x.join('\n'));
      const id = await by('submit', xFile, ...pattern, ...keys);
      async function expectProduct(by): Promise<void> {
        const lines = (await by('result', id, ...pattern, ...keys, ...WAIT)).split('\n');
        expectExact(BigInt64Array.from(lines, BigInt), values, x);
      }
      return { id, expectProduct };
    },
  };
}

const endOf = (jobId: string) =>
  vi.waitFor(async () => {
    const job = await status(jobId, { store });
    expect(['done', 'failed']).toContain(job.state);
    return job;
  }, PATIENCE);

it('holds two jobs to a quota of one, and after it is raised runs the other and an update', async () => {
  const matrix = await smallMatrix();
  await matrix.publish(run, '--quota', '1');
  // No ticket is taken yet, so submit sees room for each.
  const jobs = await whileDispatchRests(async () => [
    await matrix.submit(run),
    await matrix.submit(run),
  ]);
  const ends = await Promise.all(jobs.map(({ id }) => endOf(id)));
  const refused = ends.filter(({ state }) => state === 'failed');
  expect(refused).toMatchObject([{ causeCode: 'QUOTA_EXCEEDED' }]);

  await run('publish', '--update', '--quota', '3', ...matrix.pattern);
  await run('retry', refused[0].jobId);
  for (const job of jobs) await job.expectProduct(run);

  await matrix.update(run);
  jobs.push(await matrix.submit(run));
  await jobs[2].expectProduct(run);
  outcomes.push(names.failure(refused[0].jobId, 0), ...jobs.map(({ id }) => names.done(id)));
});

// Through the library, which saves starting the command for each step.
it('adds the shares of three owners, and answers no job before the last', async () => {
  const work = await mkdtemp(join(directory, 'job-'));
  const [pattern, keys] = [join(work, 'A.pattern'), join(work, 'keys')];
  const at = { store, pattern, threads: 1 };
  const random = seeded(10);
  const [first, third, ...rivals] = Array.from({ length: 4 }, () =>
    dense(5, 7, () => random.integer(1, 99)),
  );
  const x = random.integers(7, 60);
  const bounds = { maxRowSum: 2 ** 14, maxVector: 64 };
  const keyId = await keygen({ store, keys, holder: 'vector', numbers: 'integer', ...bounds });
  const matrixId = await publish(first, { ...at, keyId, owners: 3, quota: 1 });

  const ends = await Promise.allSettled(rivals.map((it) => publish(it, { ...at, share: 2 })));
  expect(ends.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['IN_USE']);
  const second = rivals[ends.findIndex((end) => end.status === 'fulfilled')];

  await expect(submit([x], { ...at, keys })).rejects.toMatchObject({ code: 'SHARES_MISSING' });
  const jobId = await submitUnchecked(
    new S3Store(store.slice('s3://'.length)),
    { pattern, keys },
    x,
  );
  expect(await endOf(jobId)).toMatchObject({ causeCode: 'SHARES_MISSING' });
  const listed = (await list({ store })).matrices.find((it) => it.matrixId === matrixId);
  expect(listed).toMatchObject({ missingShares: [3], quotaLeft: 1 });

  await publish(third, { ...at, share: 3 });
  await retry(jobId, { store });
  const values = first.values.map((value, i) => value + second.values[i] + third.values[i]);
  expectExact(await result(jobId, { ...at, keys, wait: true }), { ...first, values }, x);
  outcomes.push(names.failure(jobId, 0), names.done(jobId));
});

it('fails a job whose message uses up its deliveries, and finishes it on retry', async () => {
  const matrix = await smallMatrix(
    '--layout',
    'paper',
    '--max-row-sum',
    '700',
    '--max-vector',
    '999',
  );
  await matrix.publish(run);
  const job = await whileDispatchRests(async (queueUrl) => {
    const job = await matrix.submit(run);
    await vi.waitFor(async () => {
      await wasteDelivery(queueUrl);
      expect(await status(job.id, { store })).toMatchObject({
        state: 'failed',
        cause: expect.stringContaining('dispatch used up its tries'),
      });
    }, PATIENCE);
    return job;
  });
  await run('retry', job.id);
  await job.expectProduct(run);
  outcomes.push(names.failure(job.id, 0), names.done(job.id));
});

it('did the work in the deployed bundles, on Node 24', async () => {
  for (const step of ['dispatch', 'multiply', 'aggregate']) {
    const done = (await readLog(step)).filter(({ message }) => message === 'task done');
    const seen = new Set(done.map((task) => `${task.step} on ${parseInt(task.node)}`));
    expect([...seen]).toEqual([`${step} on 24`]);
  }
});

it.runIf(process.env.HE_SPMV_ENGINE === 'native')('multiplied with the native engine', async () => {
  // The functions must have chosen it by themselves. LocalStack passes on none of our variables.
  expect(JSON.stringify(await listFunctions())).not.toContain('HE_SPMV_ENGINE');
  const engines = (await readLog('multiply')).flatMap(({ engine }) => engine ?? []);
  expect([...new Set(engines)]).toEqual([expect.stringMatching(/^native/)]);
});

it("announced each job's end on the topic, and nothing else", async () => {
  const announced = new Set();
  expect(new Set(outcomes).size).toBe(16);
  await vi.waitFor(async () => {
    for (const { s3 } of (await readEvents()).flatMap((body) => JSON.parse(body).Records ?? [])) {
      announced.add(`s3://${s3.bucket.name}/${decodeURIComponent(s3.object.key)}`);
    }
    expect(announced).toEqual(new Set(outcomes.map((name) => `${store}/${name}`)));
  }, PATIENCE);
});

it('can be torn down, which leaves the bucket', async () => {
  expect(await listFunctions()).toHaveLength(4);
  await cdk({ endpoint }, 'destroy', '--force', '--output', join(directory, 'cdk.out'));
  expect(await listFunctions()).toEqual([]);
  expect(await run('status')).toContain('done');
});

it("upgrades the last release's stack, and goes on with its matrix, quota and jobs", async () => {
  const release = { endpoint, root: RELEASES.at(-1).root };
  store = await deploy(release, directory);
  const released = (...args: string[]) => heSpmv(release, ...args, '--store', store);
  const codeOf = async () => (await listFunctions()).map(({ CodeSha256 }) => CodeSha256);

  const matrix = await smallMatrix();
  await matrix.publish(released, '--quota', '3');
  const before = await matrix.submit(released);
  await before.expectProduct(released);
  const releasedCode = await codeOf();

  expect(await deploy({ endpoint }, directory)).toBe(store);
  expect(await codeOf()).not.toEqual(releasedCode);
  await before.expectProduct(run);
  for (const by of [released, run]) await (await matrix.submit(by)).expectProduct(by);
  expect(JSON.parse(await run('list', '--json')).matrices).toMatchObject([{ quotaLeft: 0 }]);
});

it('kept to loopback, and leaves nothing behind after Ctrl-C', async () => {
  const refused = (await readFile(command.logFile(), 'utf8')).match(/^Kept to loopback.*/gm) ?? [];
  // LocalStack asks whether buckets have host names, and does without them.
  expect(refused.filter((line) => !line.endsWith("'s3.127.0.0.1'"))).toEqual([]);
  expect(await command.pressCtrlC()).toBe(0);
  await expect(fetch(endpoint)).rejects.toThrow('fetch failed');
  expect(existsSync(dirname(command.logFile()))).toBe(false);
});
