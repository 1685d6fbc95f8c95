import { expect, test } from 'vitest';
import { expectClose } from '../support/close.js';
import { snippets } from '../support/snippets.js';
import { outputs } from './outputs.js';

/** (The largest 1-norm + 1) × the intercept. */
const SCALE = 8 * 1.25;

test('the page on polygenic scores has a command and a program that work', async () => {
  const printed = [
    ...(await outputs('sh', snippets('docs/scores.md', 'sh'))),
    ...(await outputs('js', snippets('docs/scores.md', 'js'))),
  ];
  expect(printed).toHaveLength(2);
  expectClose(printed[0], 'name effect_weight\nP1 0.5625\nP2 0.5\nP3 0\n', SCALE);
  expectClose(printed[1], '3 0.5625 0.5 0\n', SCALE);
});
