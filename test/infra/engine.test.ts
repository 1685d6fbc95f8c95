import { existsSync, readdirSync } from 'node:fs';
import { App, Stack } from 'aws-cdk-lib';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { afterEach, expect, test, vi } from 'vitest';
import { HeSpmv } from '../../infra/index.js';
import { suitsLambdasGlibc } from '../../scripts/bundle-lambdas.js';
import { temporaryDirectory } from '../support/files.js';

const isBuilt = (platform) => existsSync(`dist/lambda/multiply/engine/linux-${platform}.node`);
afterEach(() => vi.unstubAllEnvs());

/** What synthesis says, and the engines in the assets that it stages. */
function synthesise(setting, architecture = Architecture.X86_64) {
  vi.stubEnv('HE_SPMV_ENGINE', setting);
  const outdir = temporaryDirectory();
  const app = new App({ outdir });
  new HeSpmv(new Stack(app, 'Stack'), 'Product', { architecture });
  const { messages } = app.synth().getStackByName('Stack');
  const files = readdirSync(outdir, { recursive: true }).filter((it) => it.endsWith('.node'));
  return {
    said: messages.map(({ entry }) => entry.data).filter((it) => /functions run on/.test(it)),
    engines: files.map((path) => path.replace(/.*[\\/]/, '')),
  };
}

test.skipIf(!isBuilt('x64'))('multiply and aggregate get the native engine', () => {
  expect(synthesise('')).toEqual({
    said: ['The functions run on the native engine, for x86_64.'],
    engines: ['linux-x64.node', 'linux-x64.node'],
  });
});

test('HE_SPMV_ENGINE=seal leaves it out', () => {
  expect(synthesise('seal')).toEqual({
    said: ['The functions run on SEAL, as HE_SPMV_ENGINE asks.'],
    engines: [],
  });
});

test.skipIf(isBuilt('arm64'))(
  'an architecture without one gets SEAL, or an error on request',
  () => {
    expect(synthesise('', Architecture.ARM_64)).toEqual({
      said: [expect.stringMatching(/on SEAL, .* HE_SPMV_LAMBDA=arm64/)],
      engines: [],
    });
    expect(() => synthesise('native', Architecture.ARM_64)).toThrow(
      'HE_SPMV_ENGINE is native, but',
    );
  },
);

test.each([
  ['\0GLIBC_2.2.5\0GLIBC_2.34\0', true],
  ['\0GLIBC_2.17\0GLIBC_2.39\0', false],
  ['\0libc.musl-x86_64.so.1\0', false],
])('a library that names %j suits Lambda: %s', (strings, suits) => {
  expect(suitsLambdasGlibc(Buffer.from(strings))).toBe(suits);
});
