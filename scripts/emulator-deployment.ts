import { readFile, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { cdk, heSpmv, type Target } from './emulator-commands.js';

const MATRIX = `%%MatrixMarket matrix coordinate integer general
3 3 4
1 1 2
1 3 -1
2 2 5
3 1 7
`;
const VECTOR = '10\n20\n30\n';
const PRODUCT = '-10\n100\n70';

/** An emulator's functions share this machine. With many to a core, they would all time out. */
const MAX_CONCURRENCY = Math.max(2, availableParallelism());

/** Bootstraps, deploys, checks one job and returns the store. Its files go into `directory`. */
export async function deployAndCheck(target: Target, directory: string): Promise<string> {
  // This names the credentials' own account and region, so that the CDK need not synthesise the app.
  await cdk(target, 'bootstrap', 'aws://unknown-account/unknown-region', '--app=');
  const store = await deploy(target, directory);
  await checkJob(target, directory, store);
  return store;
}

/** Deploys the stack, or upgrades the one that is there. Returns its store. */
export async function deploy(target: Target, directory: string): Promise<string> {
  const outputs = join(directory, 'outputs.json');
  const files = ['--output', join(directory, 'cdk.out'), '--outputs-file', outputs];
  const settings = ['--context', `maxConcurrency=${MAX_CONCURRENCY}`, '--require-approval=never'];
  await cdk(target, 'deploy', ...files, ...settings, '--progress=errors-only');
  return JSON.parse(await readFile(outputs, 'utf8')).HeSpmv.Store;
}

async function checkJob(target: Target, directory: string, store: string): Promise<void> {
  const [matrix, vector] = [join(directory, 'A.mtx'), join(directory, 'x.txt')];
  await writeFile(matrix, MATRIX);
  await writeFile(vector, VECTOR);
  const keys = ['--keys', join(directory, 'keys')];
  const pattern = ['--pattern', join(directory, 'A.pattern')];
  const run = (...args: string[]): Promise<string> => heSpmv(target, ...args, '--store', store);

  const keyId = await run('keygen', '--holder', 'vector', '--numbers', 'integer', ...keys);
  await run('publish', matrix, '--key-id', keyId, ...pattern);
  const jobId = await run('submit', vector, ...pattern, ...keys);
  const result = await run('result', jobId, ...pattern, ...keys, '--wait', '--timeout', '300');
  if (result !== PRODUCT) throw new Error(`the result is\n${result}\nand should be\n${PRODUCT}`);
}
