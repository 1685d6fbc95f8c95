/** Encryption is random, so a real result's last digit may differ from run to run. */
import { expect } from 'vitest';

/** A number that stands alone, and is not part of a name or an id. */
const NUMBER = /(?<![\w.-])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w.])/g;

/**
 * Holds the numbers of a text, or of arrays and objects, to the stated accuracy, and all else to
 * the letter. `scale` is (the row's 1-norm) × max|x|. Where the matrix is at hand, use
 * `expectAccurate`.
 */
export function expectClose(actual, expected, scale) {
  const [text, right] = [actual, expected].map((it) =>
    typeof it === 'string' ? it : JSON.stringify(it),
  );
  const numbers = right.match(NUMBER) ?? [];
  const forgiven = text.replace(NUMBER, (found) => {
    const number = numbers.shift();
    return Math.abs(found - number) <= 1e-11 * scale ? number : found;
  });
  expect(forgiven).toBe(right);
}
