import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { snippets } from '../support/snippets.js';
import { outputs } from './outputs.js';

/** What a page shows in plain blocks, as the output of its commands. */
const shownOn = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```\n\n```\n(.*?)^```$/gms)].map(([, text]) => text);

/** For each recipe, (the largest 1-norm) × max|x|. The three steps of the last add their errors. */
const SCALES = [1.3 * 82.5, 8 * 1.25, 3 * 10_000 * 0.1, (1.1 + 1.1 ** 2 + 1.1 ** 3) * 1000];

test('the recipes give the results that they show', async () => {
  const shown = shownOn('docs/recipes.md');
  expect(shown).toHaveLength(SCALES.length);
  const printed = await outputs('sh', snippets('docs/recipes.md', 'sh'));
  expect(printed).toHaveLength(SCALES.length);
  SCALES.forEach((scale, at) => expectClose(printed[at], shown[at], scale));
});

test('the page on batches has commands and a program that work', async () => {
  const [first, second] = await outputs('sh', snippets('docs/batches.md', 'sh'));
  expect(first.endsWith(shownOn('docs/batches.md')[0])).toBe(true);
  expect(second).toBe('ada,bob,cy\n-2,-20,0\n29,290,4\n-20,-200,5\n');
  expect(await outputs('js', snippets('docs/batches.md', 'js'))).toEqual([
    'ada -2 29 -20\ncy 0 4 5\n',
  ]);
});

test('the page on operating has commands and a program that work', async () => {
  const printed = await outputs('sh', snippets('docs/operating.md', 'sh'));
  expect(printed.filter((text) => text.endsWith('100\n0\n0\n'))).toHaveLength(2);
  expect(await outputs('js', snippets('docs/operating.md', 'js'))).toEqual(['20\n']);
});

test('the page on several owners has commands and a program that work', async () => {
  expect(await outputs('sh', snippets('docs/shares.md', 'sh'))).toEqual(shownOn('docs/shares.md'));
  expect(await outputs('js', snippets('docs/shares.md', 'js'))).toEqual(['14 141\n']);
});

test('the page on an open matrix has a program that works', async () => {
  expect(await outputs('js', snippets('docs/open-matrix.md', 'js'))).toEqual(['-20 290 -200\n']);
});
