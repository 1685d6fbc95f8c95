// Deploys the stack to the emulator that AWS_ENDPOINT_URL names, runs one job, and prints the store.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deployAndCheck } from './emulator-deployment.js';

const endpoint = process.env.AWS_ENDPOINT_URL;
if (!endpoint || !/^https?:\/\//.test(endpoint)) {
  console.error(
    'AWS_ENDPOINT_URL must name an emulator, such as http://127.0.0.1:4566; for AWS itself, run "npx cdk deploy"',
  );
  process.exit(2);
}

const directory = await mkdtemp(join(tmpdir(), 'he-spmv-'));
try {
  const store = await deployAndCheck({ endpoint }, directory);
  console.error('The stack is deployed, and its result equals the plain product. Its store is:');
  console.log(store);
} finally {
  await rm(directory, { recursive: true });
}
