import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, sep } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { result, retry, submit } from '../../client/index.js';
import { temporaryDirectory } from '../support/files.js';
import { expectAccurate, expectExact } from '../support/plain.js';
import { makeSample } from './make-sample.js';

/** The files at any depth, hidden ones too, named as in a store. */
export function filesUnder(directory) {
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => relative(directory, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
    .sort();
}

/** A copy of a sample for the current test to use and to spoil. */
export function openSample(source) {
  const directory = temporaryDirectory();
  cpSync(source, directory, { recursive: true });
  const facts = JSON.parse(readFileSync(join(directory, 'sample.json'), 'utf8'));
  const [store, keys, pattern] = ['store', 'keys', 'pattern'].map((it) => join(directory, it));
  const options = { store, pattern, threads: 1 };
  const vectorOptions = { ...options, keys: facts.holder === 'vector' ? keys : undefined };
  return {
    ...facts,
    // Tests pass a whole sample as options.
    onWarning: () => undefined,
    directory,
    store,
    keys,
    pattern,
    secretKey: join(keys, `${facts.keyId}.secret`),
    pathOf: (name) => join(store, name),
    remove: (...names) =>
      names.forEach((name) => rmSync(join(store, name), { recursive: true, force: true })),
    // A job of one vector answers to its own id too.
    async submit(given = facts.x, more = {}) {
      // A sample's x ends in its intercept, if it has one.
      const hasIntercept = facts.intercept && given.length === facts.x.length;
      const x = hasIntercept ? given.slice(0, -1) : given;
      const intercepts = hasIntercept ? given.slice(-1) : undefined;
      return (await submit([x], { ...vectorOptions, intercepts, ...more }))[0].split('.')[0];
    },
    retry: (jobId = facts.jobId) => retry(jobId, options),
    result: (jobId = facts.jobId, more = {}) => result(jobId, { ...options, keys, ...more }),
    expectRight(y, given = facts.x) {
      // A bias is the matrix's last column.
      const x = facts.biased ? [...given, 1] : given;
      if (facts.matrix.values.every(Number.isInteger)) expectExact(y, facts.matrix, x);
      else expectAccurate(y, facts.matrix, x, facts.holder);
    },
  };
}

/** Has this release make samples before a file's tests. Returns the function that opens a copy. */
export function freshSamples(...kinds) {
  let directory;
  beforeAll(async () => {
    directory = mkdtempSync(join(tmpdir(), 'he-spmv-test-'));
    for (const kind of kinds) await makeSample(kind, join(directory, kind));
  });
  afterAll(() => rmSync(directory, { recursive: true, force: true }));
  return (kind = kinds[0]) => openSample(join(directory, kind));
}
