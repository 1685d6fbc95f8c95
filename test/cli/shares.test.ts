import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { keygen } from '../../client/index.js';
import { cli } from '../support/cli.js';
import { temporaryDirectory } from '../support/files.js';

async function folderWith(files) {
  const cwd = temporaryDirectory();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const [store, keys] = [join(cwd, 'store'), join(cwd, 'keys')];
  const bounds = { maxRowSum: 2 ** 14, maxVector: 2 ** 7 };
  const keyId = await keygen({ store, keys, holder: 'vector', numbers: 'integer', ...bounds });
  const run = (line) => cli(line.split(' '), { cwd, env: { HE_SPMV_STORE: store } });
  const passes = async (line) => {
    const { status, stdout, stderr } = await run(line);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const fails = async (line, message) =>
    expect(await run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  return { keyId, passes, fails };
}

test('tables in any order, with names left out and a bias each, are added by name', async () => {
  const { keyId, passes, fails } = await folderWith({
    'names.txt': 'age\ndose\nmass\n',
    'other.txt': 'dose\nage\nmass\n',
    'one.csv': ',mass,age\nage,1,2\nmass,3,4\n',
    'one-bias.txt': '1000\n2000\n',
    'two.csv': 'from,to,amount\ndose,mass,5\nage,dose,6\n',
    'two-bias.csv': 'name,bias\ndose,7000\n',
    'x.csv': 'name,x\ndose,10\nmass,100\nage,1\n',
  });
  const all = '--strict --pattern P --matrix-names';
  await passes(
    `publish one.csv ${all} names.txt --bias one-bias.txt --owners 2 --hide-pattern --key-id ${keyId} --save-names names.json`,
  );
  expect(await passes('list')).toContain('share 2 of 2 is missing');
  expect(await passes('inspect P')).toContain('share 2 of 2 is missing');
  await fails(`submit x.csv ${all} names.txt --keys keys`, 'share 2 of 2 is missing');

  const second = 'publish two.csv --share 2 --bias two-bias.csv';
  await fails(`${second} ${all} other.txt`, 'or with these in another order');
  await passes(`${second} ${all} names.json`);
  await fails(`${second} ${all} names.txt`, 'give --update if the share is yours');

  await fails(`submit x.csv ${all} other.txt --keys keys`, 'or with these in another order');
  const id = (await passes(`submit x.csv ${all} names.txt --keys keys`)).trim();
  const result = `result ${id} --pattern P --keys keys --matrix-names`;
  await fails(`${result} other.txt`, 'or with these in another order');
  expect(await passes(`${result} names.txt`)).toBe('age 1162\ndose 7500\nmass 2304\n');
});

test('account numbers are never taken for positions without a word', async () => {
  const { keyId, passes, fails } = await folderWith({
    'x.csv': 'id,x\n1,1\n2,10\n3,100\n',
    'ids.txt': '3\n1\n2\n',
    'one.csv': 'from,to,amount\n1,2,5\n3,3,6\n',
  });
  const line = `publish one.csv --owners 2 --index-base 1 --matrix-names ids.txt --pattern P --key-id ${keyId}`;
  await fails(line, 'pass --entry-ids names, or --entry-ids positions');
  await passes(line.replace('--index-base 1', '--entry-ids names --hide-pattern'));
  await fails('submit x.csv --pattern P --keys keys --strict', 'the values go by position');
});

test("a single owner's update is refused once its list of names has been reordered", async () => {
  const { keyId, passes, fails } = await folderWith({
    'names.txt': 'north\nsouth\n',
    'other.txt': 'south\nnorth\n',
    'x.txt': '1\n2\n',
    'flows.csv': 'from,to,amount\nnorth,south,5\nsouth,north,6\n',
  });
  await passes(`publish flows.csv --matrix-names names.txt --pattern P --key-id ${keyId}`);
  const id = (await passes('submit x.txt --pattern P --keys keys')).trim();
  await fails(`result ${id} --pattern P --keys keys --matrix-names other.txt`, 'another order');
  await fails('publish flows.csv --update --matrix-names other.txt --pattern P', 'another order');
  await passes('publish flows.csv --update --matrix-names names.txt --pattern P');
});

test('a share that goes the other way than the first is noticed, and one may have no entries', async () => {
  const { keyId, passes, fails } = await folderWith({
    'firms.txt': 'A\nB\n',
    'first.csv': 'payer,payee,amount\nA,B,1\n',
    'turned.csv': 'amount,payee,payer,remark\n20,B,A,late\n',
    'vague.csv': 'creditor,debtor,amount\nB,A,20\n',
    'usual.csv': 'from,to,amount\nB,A,300\n',
    'none.csv': 'payer,payee,amount\n',
    'x.txt': '1\n2\n',
  });
  const all = '--strict --pattern P --matrix-names firms.txt';
  const first = `publish first.csv ${all} --owners 4 --hide-pattern --key-id ${keyId}`;
  await passes(first);
  await fails(
    `publish turned.csv ${all.replace('--strict ', '')} --share 2`,
    'pass --entry-columns payer,payee,amount',
  );
  await fails(`publish vague.csv ${all} --share 2`, 'or --entry-columns debtor,creditor,amount');
  await passes(`publish turned.csv ${all} --share 2 --entry-columns payer,payee,amount`);
  await passes(`publish usual.csv ${all} --share 3`);
  await passes(`publish none.csv ${all} --share 4`);
  const id = (await passes(`submit x.txt ${all} --keys keys`)).trim();
  expect(await passes(`result ${id} --pattern P --keys keys`)).toBe('42\n300\n');

  await passes(`${first} --undirected`);
  await fails(`publish usual.csv ${all} --share 2`, 'pass --undirected, or --no-undirected');
});
