import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { afterEach, describe, expect, test } from 'vitest';
import { DirectoryStore } from '../../client/hosts/embedded/directory-store.js';
import { readMatrix, readVectors, result, retry, status } from '../../client/index.js';
import { names } from '../../shared/protocol/names.js';
import { writeDocument } from '../../shared/protocol/objects.js';
import { option, spellFor } from '../../shared/spelling.js';
import { saved } from '../files/support/read.js';
import { cli } from '../support/cli.js';
import { parties } from '../support/parties.js';

afterEach(() => spellFor('library'));

const FRONT_ENDS = ['command', 'library', 'python'] as const;
const SMALL = { numbers: 'integer', holder: 'vector', maxRowSum: 100, maxVector: 100 };

/** What `say` resolves to, or the message that it rejects with, in each front end. */
async function inEach(say) {
  const said = [];
  for (const frontEnd of FRONT_ENDS) {
    spellFor(frontEnd);
    said.push(await say().catch(({ message }) => message));
  }
  return said;
}

const endingIn = (...endings) =>
  endings.map((ending) => expect.toSatisfy((it) => it.endsWith(ending), ending));

// prettier-ignore
test.each([
  ['maxVector', undefined, ['--max-vector', '`maxVector`', '`max_vector`']],
  ['update', true, ['--update', '`update: true`', '`update=True`']],
  ['dropZeros', false, ['--no-drop-zeros', '`dropZeros: false`', '`drop_zeros=False`']],
  ['indexBase', 0, ['--index-base 0', '`indexBase: 0`', '`index_base=0`']],
  ['layout', 'packed', ['--layout packed', '`layout: "packed"`', '`layout="packed"`']],
  ['shape', [3, 4], ['--shape 3x4', '`shape: [3, 4]`', '`shape=[3, 4]`']],
  ['columns', ['1', 'netLoad'], ['--columns 1,netLoad', '`columns: ["1", "netLoad"]`', '`columns=["1", "netLoad"]`']],
])('%s with the value %j', (name, value, spellings) => {
  expect(FRONT_ENDS.map((frontEnd) => option(name, value, frontEnd))).toEqual(spellings);
});

test("errors name each front end's options, and leave the user's words alone", async () => {
  const { publish, submit } = await parties(SMALL);
  await publish([[1, 2]]);
  const fault = `--max-vector maxVector, entry 2: 101 exceeds this key set's vector bound of 100`;
  expect(
    await inEach(() => submit([[1, 101]], { vectorNames: ['--max-vector maxVector'] })),
  ).toEqual([
    `${fault}; make keys with a larger --max-vector, or with --numbers real`,
    `${fault}; make keys with a larger \`maxVector\`, or with \`numbers: "real"\``,
    `${fault}; make keys with a larger \`max_vector\`, or with \`numbers="real"\``,
  ]);
  expect(await inEach(() => publish([[1, 2]], { vectorsPerJob: 0 }))).toEqual(
    ['vectorsPerJob', 'vectorsPerJob', 'vectors_per_job'].map((name) =>
      expect.stringMatching(`^${name} must be`),
    ),
  );
});

test('so do warnings', async () => {
  const path = saved('5 2\n3 4.5\n', '--vectors-in.csv');
  const said = await inEach(async () => {
    let warning;
    await readVectors(path, { length: 2, onWarning: (message) => (warning = message) });
    return warning;
  });
  expect(said).toEqual(Array(3).fill(expect.stringContaining(`warning: ${path}: `)));
  expect(said).toEqual(
    endingIn('--vectors-in columns', '`vectorsIn: "columns"`', '`vectors_in="columns"`'),
  );
});

test.each([
  ['u,v,edge\n0,1,7\n1,0,9\n', /`entryColumns: (\[.*?\])`/, 'entryColumns'],
  ['row,col,value\n1,1,5\n2,2,6\n', /`indexBase: (1)`/, 'indexBase'],
])('the value that a message gives for %j can be pasted', async (text, advice, name) => {
  const path = saved(text);
  const message = await readMatrix(path, { strict: true }).catch((error) => error.message);
  const value = JSON.parse(advice.exec(message)[1]);
  expect(await readMatrix(path, { strict: true, [name]: value })).toMatchObject({ rowCount: 2 });
});

test('a thread spells as the process that starts it', async () => {
  const source = `import('tsx/esm/api')
    .then(({ tsImport }) => tsImport('./shared/spelling.ts', '${pathToFileURL('.')}/'))
    .then(({ option }) => require('node:worker_threads').parentPort.postMessage(option('maxVector')))`;
  spellFor('python');
  expect(await once(new Worker(source, { eval: true }), 'message')).toEqual(['`max_vector`']);
});

describe("a failed job's cause", () => {
  const jobId = 'a'.repeat(32);

  test.each([
    ['library', 1, '`raiseQuota()`'],
    ['python', 2, '`raise_quota()`'],
  ] as const)(
    "is stored in the command's words by the %s, on %i threads",
    async (by, threads, call) => {
      const { store, publish, submit } = await parties(SMALL);
      const matrixId = await publish([[1, 2]], { quota: 1 });
      const [id] = await submit([[3, 4]]);
      // The job starts afresh, and another has taken the only ticket.
      const ledger = dirname(dirname(names.ticket(matrixId, 0)));
      for (const folder of ['results', 'partials', `${ledger}/jobs`, `${ledger}/claims`]) {
        rmSync(join(store, folder), { recursive: true });
      }
      rmSync(join(store, names.ticket(matrixId, 0)));
      await writeDocument(new DirectoryStore(store), names.ticket(matrixId, 0), { jobId });

      spellFor(by);
      expect((await retry(id, { store, threads })).cause).toContain(call);
      expect(JSON.parse(readFileSync(join(store, names.failure(id, 1)), 'utf8')).message).toBe(
        `matrix ${matrixId} has used up its quota of 1 vectors; ask the matrix owner to raise it with publish --update --quota, then retry the job`,
      );
    },
  );

  // As the releases store them.
  test.each([
    ['there is no matrix 1 in --store; check the id and ', ['--store', '`store`', '`store`']],
    [
      'matrix 1 has used up its quota of 3 vectors; ask the matrix owner to raise it with ',
      ['publish --update --quota', '`raiseQuota()`', '`raise_quota()`'].map(
        (call) => `${call}, then retry the job`,
      ),
    ],
    ['a later release says ', Array(3).fill('--this')],
  ])('is read in the words of each front end: %s…', async (start, endings) => {
    const { store, keys, pattern, keyId, publish } = await parties(SMALL);
    const matrixId = await publish([[1, 2]]);
    const objects = new DirectoryStore(store);
    const causes = endings.map((ending) => start + ending);
    await writeDocument(objects, names.request(jobId), { keyId, matrixId, chunkCount: 1 });
    await writeDocument(objects, names.failure(jobId, 0), {
      code: 'JOB_FAILED',
      message: causes[0],
    });

    expect(await inEach(async () => (await status(jobId, { store })).cause)).toEqual(causes);
    expect(await inEach(() => result(jobId, { store, keys, pattern }))).toEqual(
      causes.map((cause) => `job ${jobId} failed: ${cause}`),
    );
    expect((await cli(['status', jobId, '--store', store])).stdout).toContain(causes[0]);
  });
});
