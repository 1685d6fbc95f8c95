import { HeSpmvError } from '../../shared/errors.js';
import { rangeOf } from '../../shared/he/parameters.js';
import { sumsOf } from '../../shared/plan/plan.js';
import { damaged } from '../../shared/protocol/faults.js';
import { names } from '../../shared/protocol/names.js';
import type { KeySet } from '../../shared/protocol/objects.js';
import { option } from '../../shared/spelling.js';
import { placeInModel } from '../inputs/model.js';
import { ofOneKind, storedValues } from '../inputs/vector.js';
import { matrixStacks, vectorStacks, type Encoding } from './encoding.js';
import * as integers from './integers.js';
import { pastShareBound } from './shares.js';

/** Integers go into slots as they are. */
export function integerEncoding(keySet: KeySet): Encoding {
  const useReals = `make keys with ${option('numbers', 'real')}`;
  return {
    paired: false,
    checkMatrix(model, shares) {
      const bounds = boundsOfKeySet(keySet);
      integers.requireIntegerModel(model, useReals);
      const { index, magnitude } = integers.largestRowSum(model, bounds);
      if (magnitude <= BigInt(shares?.bound ?? bounds.rowSum)) return;
      const added = [
        ...(model.intercept ? ['1 for the intercept'] : []),
        ...(model.bias ? ['its bias divided by the vector bound'] : []),
      ];
      const what = `its magnitudes${added.length > 0 ? `, and ${added.join(' and ')},` : ''}`;
      const fault = `${placeInModel(model, index)}: ${what} add up to ${integers.shown(magnitude)}`;
      if (shares)
        throw pastShareBound(
          fault,
          shares,
          `, under keys whose ${option('maxRowSum')} is ${shares.owners} times that`,
        );
      throw new HeSpmvError(
        'OUT_OF_RANGE',
        `${fault}, which exceeds this key set's row bound of ${bounds.rowSum}; make keys with a larger ${option('maxRowSum')}, or with ${option('numbers', 'real')}`,
      );
    },
    checkVectors(batch) {
      const { vector } = boundsOfKeySet(keySet);
      for (const named of batch) {
        integers.requireIntegerVector(named, useReals);
        const x = storedValues(named.x);
        const { index, magnitude } = integers.largestEntry(x);
        if (magnitude <= vector) continue;
        throw new HeSpmvError(
          'OUT_OF_RANGE',
          `${integers.placeIn(named, index)}: ${x[index] < 0 ? 'the magnitude ' : ''}${integers.shown(magnitude)} exceeds this key set's vector bound of ${vector}; make keys with a larger ${option('maxVector')}, or with ${option('numbers', 'real')}`,
        );
      }
    },
    matrixUploads: matrixStacks,
    vectorUploads: (jobId, plan, vectors) => vectorStacks(jobId, plan, ofOneKind(vectors)),
    partsOf: sumsOf,
    Result: BigInt64Array,

    // The parameters rule out an overrun of the noise. This is the second line of defence.
    decode([{ slots, noiseBudget }], { height, masked, tile = 1 }) {
      // totalSum leaves copies of the sums in all the other slots, and a mask leaves zeros there.
      const bytes = Buffer.from(slots.buffer, slots.byteOffset, slots.byteLength);
      const rest = bytes.subarray(8 * height * tile);
      const due = masked ? Buffer.alloc(rest.length) : bytes.subarray(0, rest.length);
      if (noiseBudget! <= 0 || !rest.equals(due)) return undefined;
      return { valueAt: (slot) => slots[slot], isZero: (slot) => slots[slot] === 0n };
    },
  };
}

/** An owner's check against a bound means something only if both fit t. */
export function boundsOfKeySet({ keyId, bounds, parameters }: KeySet): integers.Bounds {
  const [rowSum, vector] = [BigInt(bounds?.rowSum ?? 0), BigInt(bounds?.vector ?? 0)];
  if (rowSum * vector > 0n && rowSum * vector <= rangeOf(parameters)) return { rowSum, vector };
  throw damaged(names.keySet(keyId), 'its bounds do not fit its parameters');
}
