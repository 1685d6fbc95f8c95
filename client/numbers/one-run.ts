/** With both inputs at hand, `multiply` derives the kind of numbers and the range from the data. */
import { integerParameters, MAX_RANGE, type Numbers } from '../../shared/he/parameters.js';
import { option } from '../../shared/spelling.js';
import type { NamedVector } from '../inputs/batch.js';
import { letSignalsIn } from '../inputs/long-loops.js';
import type { Model } from '../inputs/model.js';
import type { PlanOptions } from '../inputs/options.js';
import { storedValues, toDense, withOne } from '../inputs/vector.js';
import { firstFraction, largestEntry, largestRow, pastExactRange } from './integers.js';
import { placeIn, requireIntegerModel, requireIntegerVector } from './integers.js';
import { planBatch } from './packing.js';
import { realParameters, type Planned } from './planning.js';
import { warnOfLargeBias, warnOfSmallVectors } from './real-warnings.js';
import { warnOfLargeIntercepts, warnOfRowsBelowOne } from './real-warnings.js';
import type { Warn } from './encoding.js';

export async function planOneRun(
  model: Model,
  batch: readonly NamedVector[],
  options: PlanOptions & { signal?: AbortSignal },
  warn: Warn,
): Promise<Planned & { numbers: Numbers }> {
  const [{ matrix }, { layout = 'packed', maxGrowth }] = [model, options];
  const integral = [matrix.values, ...batch.map(({ x }) => storedValues(x))].every(
    (it) => firstFraction(it) < 0,
  );
  const numbers = options.numbers ?? (integral || layout === 'paper' ? 'integer' : 'real');
  if (numbers === 'integer' && !integral) {
    const wayOut =
      layout === 'paper'
        ? `the paper layout holds integers only, so use ${option('layout', 'packed')} and ${option('numbers', 'real')}`
        : `use ${option('numbers', 'real')}`;
    requireIntegerModel(model, wayOut);
    for (const vector of batch) requireIntegerVector(vector, wayOut);
  }
  const paired = numbers === 'real';
  const sets = paired
    ? [realParameters(layout)]
    : integerParameters(layout, await rangeOfData(model, batch, options.signal));
  if (paired && model.bias) {
    warnOfLargeBias(model, warn);
    warnOfSmallVectors(batch, warn);
  }
  if (paired && model.intercept) {
    warnOfRowsBelowOne(model, warn);
    warnOfLargeIntercepts(batch, warn);
  }
  return { ...planBatch(model, { layout, sets, maxGrowth, paired }, batch.length), numbers };
}

/** The largest magnitude among the values and the rows' sums of |a·x|. */
async function rangeOfData(
  { matrix, bias, name: matrixName }: Model,
  batch: readonly NamedVector[],
  signal?: AbortSignal,
): Promise<bigint> {
  let range = 1n;
  const include = (what: string, magnitude: bigint): void => {
    if (magnitude > MAX_RANGE) throw pastExactRange(what, magnitude);
    if (magnitude > range) range = magnitude;
  };
  include(`${matrixName} holds an integer of magnitude`, largestEntry(matrix.values).magnitude);
  for (const vector of batch) {
    await letSignalsIn();
    signal?.throwIfAborted();
    const { x, name } = vector;
    const entry = largestEntry(storedValues(x));
    include(`${placeIn(vector, entry.index)}: its magnitude is`, entry.magnitude);
    const row = largestRow(matrix, toDense(bias ? withOne(x) : x));
    include(`${matrixName}, row ${row.index + 1}, times ${name} can reach`, row.magnitude);
  }
  return range;
}
