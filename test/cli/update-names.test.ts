import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { parties } from '../support/parties.js';

test('an update of a named table is held to the saved names, or says that it is not', async () => {
  const { store, pattern, keyId, submit, result } = await parties({
    holder: 'vector',
    numbers: 'integer',
  });
  const [file, names] = ['A.csv', 'names.json'].map((it) => join(store, '..', it));
  const publish = (text, ...flags) => {
    writeFileSync(file, text);
    return cli(['publish', file, '--store', store, '--pattern', pattern, ...flags]);
  };
  const product = async () => [...(await result((await submit([[1, 10]]))[0]))];
  await publish('class,age,dose\nlow,1,2\nhigh,3,4\n', '--key-id', keyId, '--save-names', names);

  for (const [text, words] of [
    ['class,dose,age\nlow,6,5\nhigh,8,7\n', 'column 1 is "dose", but was published as "age"'],
    ['class,age,dose\nhigh,7,8\nlow,5,6\n', 'row 1 is "high", but was published as "low"'],
  ]) {
    const refused = await publish(text, '--update', '--matrix-names', names);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  }
  expect(await product()).toEqual([21n, 43n]);

  const same = 'class,age,dose\nlow,5,6\nhigh,7,8\n';
  expect(await publish(same, '--update', '--matrix-names', names)).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(await product()).toEqual([65n, 87n]);
  expect((await publish(same, '--update')).stderr).toMatch(/goes by position.*--matrix-names/);
  expect((await publish(same, '--update', '--save-names', names)).status).toBe(2);
});

test("saved names go with their own matrix's pattern file, and with no other", async () => {
  const { store, keyId } = await parties({ holder: 'vector', numbers: 'integer' });
  const cwd = join(store, '..');
  const run = (line) => cli(line.split(' '), { cwd, env: { HE_SPMV_STORE: store } });
  writeFileSync(join(cwd, 'A.csv'), 'class,age,dose\nlow,1,2\nhigh,3,4\n');
  writeFileSync(join(cwd, 'B.csv'), 'class,dose,age\nhigh,4,3\nlow,2,1\n');
  writeFileSync(join(cwd, 'x.csv'), 'id,age,dose\nada,1,10\n');
  const publish = (words) => run(`publish ${words} --key-id ${keyId} --pattern p --save-names n`);
  const first = (await publish('A.csv')).stdout.trim();
  await run('submit x.csv --pattern p --matrix-names n --keys keys --receipt r');

  const saved = readFileSync(join(cwd, 'n'));
  expect((await publish('B.csv --quota 0')).status).toBe(2);
  expect((await run('inspect B.csv --save-names n')).stderr).toMatch('has another use');
  expect(readFileSync(join(cwd, 'n'))).toEqual(saved);

  expect((await publish('B.csv')).stderr).toMatch(`the earlier names are kept as n.${first}`);
  const result = `result --receipt r --keys keys --pattern p.${first} --matrix-names`;
  for (const line of [
    `${result} n`,
    `submit x.csv --keys keys --pattern p --matrix-names n.${first}`,
    `publish A.csv --update --pattern p --matrix-names n.${first}`,
  ]) {
    const stderr = expect.stringMatching('the two files that one publish wrote');
    expect(await run(line)).toEqual({ status: 2, stdout: '', stderr });
  }
  expect((await run(`${result} n.${first}`)).stdout).toBe('name ada\nlow 21\nhigh 43\n');
});

test('entries with names keep their places in an update, or it is refused', async () => {
  const { store, keyId } = await parties({ holder: 'vector', numbers: 'integer' });
  const cwd = join(store, '..');
  const run = (line) => cli(line.split(' '), { cwd, env: { HE_SPMV_STORE: store } });
  for (const [name, text] of Object.entries({
    'A.csv': 'source,target,amount\nv2,v1,2\nv1,v3,3\n',
    'B.csv': 'source,target,amount\nv1,v2,5\nv3,v3,7\n',
    'more.csv': 'source,target,amount\nv1,v4,5\n',
    'x.csv': 'account,risk\nv1,1\nv2,10\nv3,100\n',
    'words.csv': 'account,risk\nwest,1\nnorth,10\nsouth,100\n',
    names: 'v2\nv1\nv3\n',
  }))
    writeFileSync(join(cwd, name), text);
  const named = '--pattern p --matrix-names names';
  await run(`publish A.csv --key-id ${keyId} --hide-pattern ${named}`);

  for (const [line, words] of [
    ['publish B.csv --update --pattern p', 'needs the order in which they were published'],
    [`publish more.csv --update ${named}`, '"v4" is not in --matrix-names'],
    ['inspect p words.csv --strict', 'the values go by position'],
  ])
    expect(await run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  expect(await run(`publish B.csv --update ${named}`)).toMatchObject({ status: 0, stderr: '' });
  expect((await run('inspect p x.csv --matrix-names names')).stdout).toContain(
    "3 of the matrix's 3",
  );
  const job = (await run(`submit x.csv --keys keys ${named}`)).stdout.trim();
  const { stdout } = await run(`result ${job} --keys keys --wait ${named}`);
  expect(stdout).toBe('v2 0\nv1 50\nv3 700\n');
});
