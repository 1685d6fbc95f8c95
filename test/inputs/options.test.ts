import { once } from 'node:events';
import { expect, test } from 'vitest';
import { inspect, multiply, readMatrix, remove } from '../../client/index.js';
import { cli } from '../support/cli.js';
import { parties } from '../support/parties.js';
import { coo } from '../support/plain.js';

const matrix = coo(1, 1, [[0, 0, 2]]);

async function warningsOf(call, options) {
  const warnings = [];
  await call({ ...options, onWarning: (message) => warnings.push(message) });
  return warnings;
}

test.each([
  ['number', 'numbers', (options) => multiply(matrix, [3], options)],
  ['maxRowsum', 'maxRowSum', (options) => inspect(matrix, options)],
  [
    'max_vector',
    'maxVector',
    (options) => parties({ holder: 'matrix', numbers: 'integer', ...options }),
  ],
  ['indexbase', 'indexBase', (options) => readMatrix('examples/A.mtx', options)],
])('the unknown option %s gets one warning, which names %s', async (name, nearest, call) => {
  expect(await warningsOf(call, { [name]: 1 })).toEqual([
    expect.stringMatching(`"${name}" is unknown.* ${nearest}$`),
  ]);
});

test("another function's option gets no warning", async () => {
  const options = { store: 'elsewhere', wait: true, decimal: 'comma', keyId: 'a' };
  expect(await warningsOf((it) => multiply(matrix, [3], it), options)).toEqual([]);
});

test('an option that a call ignores gets a warning if it would have changed the outcome', async () => {
  const made = { holder: 'vector', numbers: 'integer', maxRowSum: 16, maxVector: 16n };
  const { publish, submit, store, keys, pattern, keyId } = await parties(made);
  const shared = { ...made, store, pattern, keyId, wait: true, threads: 1, transpose: false };
  const publishing = (options) => publish(matrix, options);
  const submitting = (options) => submit([[3]], options);
  const reading = (options) => readMatrix('examples/A.mtx', options);
  const removing = (options) => remove([], { ...options, keys, ended: true, olderThan: 1e6 });
  for (const [call, option, words] of [
    [publishing, { dryRun: true }, /publish ignores the option dryRun, which is for remove$/],
    [publishing, { numbers: 'real' }, /numbers is ignored: .* with numbers integer$/],
    [submitting, { bias: [1] }, /submit ignores the option bias, .* publish$/],
    [submitting, { maxVector: 99 }, /maxVector is ignored: .* with maxVector 16$/],
    [reading, { transpose: true }, /readMatrix ignores the option transpose/],
    [removing, { matrixId: 'a'.repeat(32) }, /remove ignores the option matrixId/],
  ]) {
    const warningsWith = async (options) =>
      (await warningsOf(call, options)).filter((it) => it.startsWith('warning'));
    expect(await warningsWith(shared)).toEqual([]);
    expect(await warningsWith({ ...shared, ...option })).toEqual([expect.stringMatching(words)]);
  }
});

test('without onWarning, the warning goes to the process and the call goes on', async () => {
  const warned = once(process, 'warning');
  expect([...(await multiply(matrix, [3], { thread: 1 }))]).toEqual([6n]);
  expect((await warned)[0]).toMatchObject({
    name: 'HeSpmvWarning',
    message: expect.stringContaining('threads'),
  });
});

test('a flag that is repeated with another value keeps the last, and says so', async () => {
  const run = (...flags) => cli(['inspect', 'examples/A.mtx', '--json', ...flags]);
  const twice = await run('--holder', 'matrix', '--holder', 'vector');
  expect(JSON.parse(twice.stdout).holder).toBe('vector');
  expect(twice.stderr).toMatch(/--holder matrix is ignored, as --holder vector comes after it/);
  expect((await run('--holder', 'matrix', '--holder', 'matrix')).stderr).toBe('');
});
