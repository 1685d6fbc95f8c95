import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { CLI } from '../support/cli.js';
import { Cloud } from './support/cloud.js';

const PYTHON = process.env.HE_SPMV_PYTHON;

const PROGRAM = `
import os, sys
import he_spmv

place = {"store": sys.argv[1], "pattern": "A.pattern"}
os.environ["AWS_ACCESS_KEY_ID"] = "Regulator"
key_id = he_spmv.keygen(**place, keys="keys", holder="vector", numbers="integer")
os.environ["AWS_ACCESS_KEY_ID"] = "MatrixOwner"
he_spmv.publish([[1, 2], [3, 4]], **place, key_id=key_id, owners=2)
he_spmv.publish([[10, 0], [0, 20]], **place, share=2)
os.environ["AWS_ACCESS_KEY_ID"] = "Regulator"
with he_spmv.open_matrix(**place, keys="keys") as M:
    print((M @ [1, 100]).tolist())
`;

test.skipIf(!PYTHON)('Python works on a bucket, with each party under its own policy', async () => {
  const cloud = await Cloud.start();
  onTestFinished(() => cloud.stop());
  cloud.admit('Regulator', 'VectorOwner', 'KeyHolder');
  const env = {
    ...process.env,
    AWS_ENDPOINT_URL: cloud.endpoint,
    PYTHONPATH: resolve('python/src'),
    HE_SPMV_COMMAND: `"${process.execPath}" "${CLI}"`,
  };
  const args = ['-B', '-c', PROGRAM, `s3://${cloud.bucket}`];
  const { stdout } = await promisify(execFile)(PYTHON, args, { env, cwd: cloud.directory });
  expect(stdout).toBe('[211, 2403]\n');
  expect(cloud.gateway.refused).toEqual([]);
});
