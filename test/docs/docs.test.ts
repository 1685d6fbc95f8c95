import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { snippets } from '../support/snippets.js';
import { outputs } from './outputs.js';

const run = promisify(execFile);
const Y = '-20\n290\n-200\n';

describe('the README', () => {
  // The first block installs, so test/install runs it.
  test('has commands that work', async () => {
    expect(await outputs('sh', snippets('README.md', 'sh').slice(1))).toEqual([
      Y,
      expect.stringMatching(new RegExp(`^[0-9a-f]{32}\n${Y}$`)),
      expect.stringContaining('3 × 4, 6 entries'),
    ]);
  });

  test('has a program that works', async () => {
    expect(await outputs('js', snippets('README.md', 'js'))).toEqual(['-20, 290, -200\n']);
  });
});

describe('the usage page', () => {
  test('has commands that work', async () => {
    const printed = await outputs('sh', snippets('docs/usage.md', 'sh'));
    const results = printed.join('').replace(/^[0-9a-f]{32}\n(.* done .*\n){2}/, '');
    expectClose(results, '-3 -2\n23.5 29\n-17.5 -20\n', 11 * 4);
  });

  test('has a program that works', async () => {
    const printed = await outputs('js', snippets('docs/usage.md', 'js'));
    expectClose(printed.join(''), '3e+24\n', 1e12 * 3e12);
  });
});

test('the usage page lists every error code once', () => {
  const codes = readFileSync('shared/errors.ts', 'utf8').match(/(?<=\| ')[A-Z_]+/g);
  const listed = readFileSync('docs/usage.md', 'utf8').match(/(?<=^\| `)[A-Z_]+(?=` )/gm);
  expect(listed.toSorted()).toEqual(codes.toSorted());
});

test.each(['line-loads', 'three-parties', 'pagerank'])('the example %s runs', async (name) => {
  const { stdout } = await run(process.execPath, ['--import', 'tsx', `examples/${name}.ts`]);
  expect(stdout).toContain('All match the plain product');
});

const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));

test.each(['README.md', ...pages.map((name) => `docs/${name}`)])('%s has no dead link', (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g)];
  const dead = links.filter(([, file, anchor]) => {
    const path = file ? join(dirname(page), file) : page;
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(dead.map(([link]) => link)).toEqual([]);
});
