/** Data whose results keep the stated accuracy, but fewer digits than its owner would expect. */
import type { Shares } from '../../shared/plan/plan.js';
import { option } from '../../shared/spelling.js';
import type { NamedVector } from '../inputs/batch.js';
import type { Model } from '../inputs/model.js';
import { storedValues } from '../inputs/vector.js';
import type { Warn } from './encoding.js';
import {
  ACCURACY,
  exponentAbove,
  exponentsFor,
  rowExponents,
  toDoubles,
  vectorExponent,
  ZERO_EXPONENT,
} from './reals.js';

/** A value 2^20 times smaller than what sets its scale has lost half its digits. */
const isFarBelow = (exponent: number, other: number): boolean =>
  exponent !== ZERO_EXPONENT && exponent < other - 20;

const WITH_BIAS = `With a bias, a result is accurate only to ${ACCURACY} × (the row's 1-norm + |b|) × max(|x|, 1)`;

const WITH_INTERCEPT = `With an intercept c, a result is accurate only to ${ACCURACY} × (the row's 1-norm + 1) × max(|x|, |c|)`;

export function warnOfSmallRows({ matrix, name }: Model, warn: Warn): void {
  const exponents = rowExponents(matrix);
  const [largest] = exponentsFor('vector', exponents);
  const isSmall = (it: number): boolean => isFarBelow(it, largest);
  const row = exponents.findIndex(isSmall);
  if (row < 0) return;
  const small = `${exponents.filter(isSmall).length} of ${matrix.rowCount}, first row ${row + 1}`;
  warn(
    `${name} has rows over a million times smaller than its largest (${small}). While the vector owner holds the key, every result is accurate only to ${ACCURACY} × the largest row's 1-norm × max|x|; for accuracy by row, make keys with ${option('holder', 'matrix')}`,
  );
}

export function warnOfLooseBound(model: Model, { owners, bound }: Shares, warn: Warn): void {
  const [largest] = exponentsFor('vector', rowExponents(model.matrix));
  if (!isFarBelow(largest, exponentAbove(Number(bound)))) return;
  warn(
    `${model.name}: in every row the magnitudes add up to under a millionth of the share bound. Every result is accurate only to ${ACCURACY} × ${owners} × ${bound} × max|x|; for more digits, the first owner must publish with a smaller ${option('shareBound')}`,
  );
}

export function warnOfLargeBias({ matrix, bias, name }: Model, warn: Warn): void {
  if (!bias) return;
  const { rowPointers, values } = matrix;
  const row = toDoubles(bias).findIndex((b, at) => {
    let norm = 0;
    for (let entry = rowPointers[at]; entry < rowPointers[at + 1] - 1; entry++) {
      norm += Math.abs(Number(values[entry]));
    }
    return norm > 0 && Math.abs(b) > 2 ** 20 * norm;
  });
  if (row < 0) return;
  warn(
    `${name}, row ${row + 1}: its bias is over a million times its 1-norm. ${WITH_BIAS}; if x is large, choose units that bring it near 1`,
  );
}

export function warnOfSmallVectors(batch: readonly NamedVector[], warn: Warn): void {
  const small = batch.find(({ x }) => isFarBelow(vectorExponent(toDoubles(storedValues(x))), 0));
  if (!small) return;
  warn(
    `${small.name} has no entry above a millionth. ${WITH_BIAS}; choose units that bring x near 1`,
  );
}

/** The column of ones sets the scale of a row whose own entries are far smaller. */
export function warnOfRowsBelowOne({ matrix, columnCount, name }: Model, warn: Warn): void {
  const own = toDoubles(matrix.values).map((value, entry) =>
    matrix.columnIndices[entry] < columnCount ? value : 0,
  );
  const row = rowExponents({ ...matrix, values: own }).findIndex((it) => isFarBelow(it, 0));
  if (row < 0) return;
  warn(
    `${name}, row ${row + 1}: its 1-norm is under a millionth. ${WITH_INTERCEPT}; choose units that bring the rows near 1`,
  );
}

export function warnOfLargeIntercepts(batch: readonly NamedVector[], warn: Warn): void {
  const large = batch.find(({ x }) => {
    const values = toDoubles(storedValues(x));
    return isFarBelow(vectorExponent(values.subarray(0, -1)), vectorExponent(values.subarray(-1)));
  });
  if (!large) return;
  warn(
    `${large.name}: its intercept is over a million times its other values. ${WITH_INTERCEPT}; choose units that bring them nearer, or add the intercept to y yourself`,
  );
}
