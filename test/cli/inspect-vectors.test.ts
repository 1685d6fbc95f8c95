import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { temporaryDirectory } from '../support/files.js';

function inspect(x, ...flags) {
  const cwd = temporaryDirectory();
  writeFileSync(join(cwd, 'A.csv'), 'class,age,dose\nlow,1.5,2\nhigh,3,4\n');
  writeFileSync(join(cwd, 'x.csv'), x);
  return cli(['inspect', 'A.csv', 'x.csv', ...flags], { cwd });
}

const WEIGHTS = 'feature,weight\ndose,1\nheight,5\nconst,7\nage,2\n';

test("inspect shows how a vector file is read, and how its names meet the matrix's", async () => {
  const { stdout, stderr } = await inspect(WEIGHTS);
  expect(stdout, stderr).toMatch(/x.csv, read as text table\n +vectors +1: "weight"/);
  expect(stdout).toMatch(/names matched +2 of the matrix's 2 columns/);
  expect(stdout).toMatch(/not in matrix +"height" \(/);
  expect(stdout).toMatch(/intercept +added to y/);
  const { vectorFiles } = JSON.parse((await inspect('age,dose\n1,2\n', '--json')).stdout);
  expect(vectorFiles).toMatchObject([
    { vectorCount: 1, reading: { vectorsIn: { value: 'rows' }, match: { value: 'names' } } },
  ]);
});

test('--strict refuses a doubt, after the report on the matrix', async () => {
  const { status, stdout, stderr } = await inspect(WEIGHTS, '--strict');
  expect([status, stdout, stderr]).toEqual([
    2,
    expect.stringContaining('Read as text table'),
    expect.stringMatching(/"height".*strict mode/),
  ]);
});
