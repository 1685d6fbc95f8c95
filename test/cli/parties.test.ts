import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { expectClose } from '../support/close.js';
import { marketText, temporaryDirectory } from '../support/files.js';
import { coo } from '../support/plain.js';

function workspace() {
  const cwd = temporaryDirectory();
  writeFileSync(
    join(cwd, 'A.mtx'),
    marketText(
      coo(2, 2, [
        [0, 0, 3],
        [0, 1, -1],
        [1, 1, 5],
      ]),
    ),
  );
  writeFileSync(join(cwd, 'x.csv'), 'first,second\n1,10\n2,20\n');
  writeFileSync(join(cwd, 'x.txt'), '0\n7\n');
  const run = (line) => cli(line.trim().split(/ +/), { cwd, env: { HE_SPMV_STORE: 'store' } });
  const ok = async (line) => {
    const { stdout, ...rest } = await run(line);
    expect(rest).toEqual({ status: 0, stderr: '' });
    return stdout.trim();
  };
  return { run, ok };
}

test.each([
  ['matrix', '--numbers integer'],
  ['vector', '--numbers integer --layout paper --max-row-sum 1e3 --max-vector 2^5'],
  ['vector', '--numbers real'],
])('a batch, with the key at the %s owner and %s', async (holder, kind) => {
  const { ok } = workspace();
  const keys = (owner) => (owner === holder ? '--keys keys' : '');
  const keyId = await ok(`keygen --holder ${holder} ${kind} --keys keys`);
  const matrixId = await ok(`publish A.mtx --key-id ${keyId} --pattern p ${keys('matrix')}`);
  const jobIds = (
    await ok(`submit x.csv x.txt --vectors-in columns --pattern p ${keys('vector')}`)
  ).split('\n');

  const { chunks } = JSON.parse(await ok(`inspect A.mtx --json ${kind}`));
  const jobs = jobIds.map((jobId) => ({
    jobId,
    matrixId,
    state: 'done',
    chunks,
    chunksDone: chunks,
    retries: 0,
    revision: 0,
    submitted: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/),
  }));
  expect(JSON.parse(await ok('status --json'))).toEqual(expect.arrayContaining(jobs));
  expect(await ok(`status ${jobIds[2]}`)).toMatch(
    new RegExp(`^${jobIds[2]}  done     1/1 chunks  [\\d-]{10}T[\\d:]{8}Z  matrix ${matrixId}$`),
  );
  expect(JSON.parse(await ok(`status ${jobIds[2]} --json`))).toEqual(jobs[2]);
  const scale = kind.includes('real') ? 5 * 20 : 0;
  expectClose(await ok(`result ${jobIds[0]} --pattern p --keys keys --wait`), '1\n10', scale);
  const all = await ok(`result ${jobIds.join(' ')} --pattern p --keys keys`);
  expectClose(all, '1 10 -7\n10 100 35', scale);
});

test('mistakes between the parties are named, with exit code 2', async () => {
  const { run, ok } = workspace();
  const refused = async (line, message) =>
    expect(await run(line)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  await refused('status', /the store store is not a directory/);
  await refused('keygen --holder matrix --numbers real --keys store/keys', /inside the store/);
  await refused('keygen --holder matrix --numbers real --keys k --max-vector 5', /no bounds/);
  await refused('keygen --holder matrix --numbers integer --keys k --max-vector 2^39', /2\^58/);
  const keyId = await ok('keygen --holder matrix --numbers integer --keys keys --max-vector 10');
  await refused(`publish A.mtx --key-id ${keyId} --pattern p`, /matrix owner holds the key/);
  await refused(`publish A.mtx --key-id ${keyId} --pattern x.txt --keys keys`, /x\.txt exists/);
  await refused(`publish A.mtx --key-id ${'0'.repeat(64)} --pattern p --keys keys`, /no key set/);
  await refused(
    `publish A.mtx --key-id ${keyId} --pattern store/p --keys keys`,
    /inside the store/,
  );
  await refused(`publish A.mtx --key-id ${keyId} --pattern - --keys keys`, /a file, not -/);
  await refused(`publish A.mtx --key-id ${keyId} --pattern A.mtx --keys keys`, /A\.mtx exists/);
  await ok(`publish A.mtx --key-id ${keyId} --pattern p --keys keys`);
  const secret = `keys/${keyId}.secret`;
  await refused(`result ${'0'.repeat(32)} --pattern p --keys keys -o ${secret}`, /key or pattern/);
  await refused(`inspect A.mtx --svg ${secret}`, /key or pattern/);
  await refused('multiply A.mtx x.txt --stats p', /key or pattern/);
  await refused('submit x.txt --pattern p --keys keys', /leave out --keys/);
  await refused('submit x.txt x.csv --pattern p', /x\.csv, vector 2, entry 2: 20 exceeds/);
  expect(await ok('status --json')).toBe('[]');
});
