import { expect, test } from 'vitest';
import { finiteElements, PAPER_LARGEST } from '../../bench/generate.js';
import { choosePlan, parametersForKeys } from '../../client/numbers/planning.js';
import { count } from '../../shared/plan/cost.js';

test('a round of pairing that just passes the limit on growth is not lost whole', () => {
  const matrix = finiteElements(PAPER_LARGEST.rows, PAPER_LARGEST.length);
  const sets = [parametersForKeys('packed', { rowSum: 2n ** 20n, vector: 2n ** 18n })];
  const countsAt = (maxGrowth) =>
    count(
      choosePlan({ matrix }, { layout: 'packed', sets, use: 'each later job', maxGrowth }).plan
        .blocks,
    );
  const [unshared, shared] = [countsAt(1), countsAt(3)];
  expect(shared.matrixCiphertexts).toBeLessThanOrEqual(3 * unshared.matrixCiphertexts);
  // Without that round it is 935.
  expect(shared.vectorCiphertexts).toBeLessThan(750);
});
